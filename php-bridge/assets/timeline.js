// Fills a record's timeline, and follows its filters.
tallystick.each('.tallystick-timeline', (root) => {
	const { __ } = wp.i18n;
	const list = tallystick.find(root, '[data-list]', HTMLElement);
	const more = tallystick.find(root, '[data-more]', HTMLButtonElement);
	const users = root.querySelector('select[data-filter="actor"]');
	const filters = /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...root.querySelectorAll('[data-filter]')]);
	/** @type {number | null} */
	let next = null;
	let newestLoad = 0;

	/** @param {number | null} cursor Null starts again. */
	async function load(cursor) {
		const thisLoad = ++newestLoad;
		const query = Object.fromEntries(filters.map((filter) => [filter.dataset.filter, filter.value]));
		tallystick.say(root, __('Loading…', 'tallystick'));
		try {
			let slice = await tallystick.screen(`timeline/${root.dataset.record}`, { ...query, cursor });
			const known = slice.users ?? [];
			while (slice.count === 0 && slice.next !== null && thisLoad === newestLoad) {
				slice = await tallystick.screen(`timeline/${root.dataset.record}`, { ...query, cursor: slice.next });
			}
			if (thisLoad === newestLoad) {
				show(slice, cursor === null);
				known.forEach(offerUser);
			}
		} catch (error) {
			tallystick.fail(root, error);
		}
	}

	/**
	 * @param {Slice} slice
	 * @param {boolean} isFirst
	 */
	function show(slice, isFirst) {
		const before = isFirst ? 0 : list.children.length;
		if (isFirst) {
			list.replaceChildren();
		}
		list.insertAdjacentHTML('beforeend', slice.html);
		// The button may go, so the keyboard moves on to what it brought.
		const arrival = list.children[before];
		if (!isFirst && arrival instanceof HTMLElement) {
			arrival.focus();
		}
		next = slice.next;
		more.hidden = next === null;
		const isFiltered = filters.some((filter) => filter.value !== '');
		const empty = isFiltered ? __('Nothing matches these filters.', 'tallystick') : __('No activity yet.', 'tallystick');
		tallystick.say(root, list.children.length === 0 ? empty : '');
	}

	/** @param {[number, string | null]} user */
	function offerUser([id, login]) {
		if (users && !users.querySelector(`option[value="${id}"]`)) {
			users.append(new Option(login ?? `#${id}`, String(id)));
		}
	}

	root.addEventListener('change', () => load(null));
	// Enter in a filter would send the post's form.
	root.addEventListener('keydown', (event) => event.key === 'Enter' && event.target instanceof HTMLInputElement && event.preventDefault());
	more.addEventListener('click', () => load(next));
	document.addEventListener('tallystick:changed', () => load(null));
	tallystick.afterBlockEditorSave(() => load(null));
	load(null);
});
