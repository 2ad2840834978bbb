// Fills a record's timeline, and follows its filters.
tallystick.each('.tallystick-timeline', (root) => {
	const { __, sprintf } = wp.i18n;
	const PAGE = 15;
	const list = tallystick.find(root, '[data-list]', HTMLElement);
	const more = tallystick.find(root, '[data-more]', HTMLButtonElement);
	const users = root.querySelector('select[data-filter="actor"]');
	const filters = /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...root.querySelectorAll('[data-filter]')]);
	/** @type {FeedState} */
	let state;

	/** @param {FeedState} mine It is out of date once a filter has changed. */
	async function load(mine) {
		const query = Object.fromEntries(filters.map((filter) => [filter.dataset.filter, filter.value]));
		const isFirst = mine.next === null;
		[state, more.disabled] = [mine, true];
		tallystick.say(root, __('Loading…', 'tallystick'));
		try {
			const arrival = await tallystick.extend(list, `timeline/${root.dataset.record}`, query, mine, () => state === mine);
			if (state !== mine) {
				return;
			}
			// The button may go, so the keyboard moves on to what it brought.
			(isFirst ? undefined : arrival)?.focus();
			mine.users?.forEach(([id, name]) => users?.querySelector(`option[value="${id}"]`) ?? users?.append(new Option(name, String(id))));
			const empty = filters.some((filter) => filter.value !== '') ? __('Nothing matches these filters.', 'tallystick') : __('No activity yet.', 'tallystick');
			tallystick.say(root, list.children.length === 0 ? empty : '');
		} catch (error) {
			tallystick.fail(root, error);
		}
		[more.disabled, more.hidden] = [false, state.next === null];
	}

	/** @param {HTMLSelectElement} select */
	function chip(select) {
		const text = `${select.labels[0]?.firstElementChild?.textContent}: ${select.selectedOptions[0]?.text}`;
		/* translators: %s: such as "User: admin". */
		const button = tallystick.button(text, sprintf(__('Remove the filter %s', 'tallystick'), text), () => ((select.value = ''), restart()));
		button.className = 'tallystick-chip';
		return button;
	}

	function restart() {
		const chosen = [...root.querySelectorAll('select')].filter((select) => select.closest('[data-panel]') && select.value !== '');
		tallystick.find(root, '[data-chips]', HTMLElement).replaceChildren(...chosen.map(chip));
		list.replaceChildren();
		return load({ next: null, missing: PAGE });
	}

	root.addEventListener('change', restart);
	root.addEventListener('keydown', (event) => {
		// Enter in a filter would send the post's form.
		if (event.key === 'Enter' && event.target instanceof HTMLInputElement) {
			event.preventDefault();
			restart();
		}
	});
	more.addEventListener('click', () => load({ ...state, missing: PAGE }));
	document.addEventListener('tallystick:changed', restart);
	tallystick.afterBlockEditorSave(restart);
	restart();
});
