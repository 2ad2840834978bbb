// The Fields screen. All of it is sent at once, so a refusal loses nothing that was typed.
tallystick.each('.tallystick-field-settings', (root) => {
	/**
	 * @param {Element} row
	 * @param {string} key
	 */
	const control = (row, key) => /** @type {HTMLInputElement} */ (tallystick.find(row, `[data-key=${key}]`, HTMLElement));
	/** @param {string} name */
	const group = (name) => tallystick.find(root, `[data-group=${name}]`, HTMLElement);

	function add() {
		group('more').append(tallystick.find(root, 'template', HTMLTemplateElement).content.cloneNode(true));
		control(tallystick.find(group('more'), 'li:last-child', HTMLElement), 'label').focus();
	}

	root.addEventListener('click', ({ target }) => {
		if (!(target instanceof HTMLElement)) {
			return;
		}
		const row = target.closest('li');
		/** @type {Record<string, () => unknown>} */
		const actions = {
			add,
			up: () => row?.previousElementSibling && row.after(row.previousElementSibling),
			down: () => row?.nextElementSibling && row.before(row.nextElementSibling),
			remove: () => (row?.dataset.name === '' ? row.remove() : row?.classList.add('is-removed')),
			restore: () => row?.classList.remove('is-removed'),
		};
		actions[target.dataset.do ?? '']?.();
	});

	root.addEventListener('change', ({ target }) => {
		const row = target instanceof HTMLSelectElement ? target.closest('li') : null;
		if (row && target === control(row, 'kind')) {
			tallystick.find(row, '[data-choices]', HTMLElement).hidden = control(row, 'kind').value !== 'choice';
		} else if (row && target === control(row, 'group')) {
			group(control(row, 'group').value).append(row);
			control(row, 'group').focus();
		}
	});

	root.addEventListener('submit', async (event) => {
		event.preventDefault();
		const fields = [...root.querySelectorAll('li')].map((row) => ({
			name: row.dataset.name,
			removed: row.classList.contains('is-removed'),
			choices: control(row, 'choices').value.split('\n'),
			...Object.fromEntries(['label', 'kind', 'group'].map((key) => [key, control(row, key).value])),
			...Object.fromEntries(['client', 'technician'].map((key) => [key, control(row, key).value === '1'])),
		}));
		try {
			await wp.apiFetch({ path: `/tallystick-screens/v1/fields/${root.dataset.type}`, method: 'POST', data: { fields } });
			const address = new URL(location.href);
			address.searchParams.set('saved', '1');
			history.scrollRestoration = 'manual';
			location.assign(address);
		} catch (error) {
			tallystick.fail(root, error);
		}
	});
});
