// Finishes what the Audit Log page had no time for, the search and then the count, and loads more on request.
tallystick.each('.tallystick-log', async (root) => {
	const { __, _n, sprintf } = wp.i18n;
	const { find } = tallystick;
	/** @type {{filters: Query, size: number, count: number, next: number | null, folded: string}} */
	const { filters, size, count, ...place } = JSON.parse(root.dataset.state ?? '');
	const state = { ...place, missing: size - count };
	const list = find(root, '[data-list]', HTMLElement);
	const more = find(root, '[data-more]', HTMLButtonElement);

	more.addEventListener('click', async () => {
		[more.disabled, state.missing] = [true, size];
		try {
			// The button may go, so the keyboard moves on to what it brought.
			(await tallystick.extend(list, 'rows', filters, state))?.focus();
		} catch (error) {
			tallystick.fail(root, error);
		}
		[more.disabled, more.hidden] = [false, state.next === null];
	});

	try {
		if (state.missing > 0 && state.next !== null) {
			tallystick.say(root, __('Searching…', 'tallystick'));
			await tallystick.extend(list, 'rows', filters, state);
		}
		more.hidden = state.next === null;
		find(root, '[data-empty]', HTMLElement).hidden = list.children.length > 0;
		tallystick.say(root, '');
		let total = 0;
		/** @type {number | null} */
		let cursor = null;
		while (list.children.length > 0) {
			const slice = await tallystick.screen('count', { ...filters, cursor });
			[total, cursor] = [total + slice.count, slice.next];
			if (cursor === null) {
				/* translators: %s: a number of entries. */
				return tallystick.say(root, sprintf(_n('%s entry', '%s entries', total, 'tallystick'), tallystick.number(total)));
			}
			tallystick.say(root, __('Counting…', 'tallystick'));
		}
	} catch (error) {
		tallystick.fail(root, error);
	}
});
