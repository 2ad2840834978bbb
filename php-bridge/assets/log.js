// Finishes what the Audit Log page had no time for: the search, and then the count.
tallystick.each('.tallystick-log', async (root) => {
	const { __, _n, sprintf } = wp.i18n;
	const { find, number } = tallystick;
	/** @type {{filters: Query, skipped: number, shown: number, wanted: number, next: number | null, older: string}} */
	const state = JSON.parse(root.dataset.state ?? '');
	const older = find(root, '[data-older]', HTMLAnchorElement);

	try {
		while (state.shown < state.wanted && state.next !== null) {
			older.hidden = true;
			/* translators: %s: a number of entries. */
			tallystick.say(root, sprintf(__('Searching… %s entries to go', 'tallystick'), number(state.next - 1)));
			const slice = await tallystick.screen('rows', { ...state.filters, cursor: state.next, limit: state.wanted - state.shown });
			find(root, '[data-rows]', HTMLElement).insertAdjacentHTML('beforeend', slice.html);
			state.shown += slice.count;
			state.next = slice.next;
		}
		older.hidden = state.next === null;
		older.href = state.older + state.next;
		find(root, '[data-empty]', HTMLElement).hidden = state.shown > 0;
		if (state.shown === 0) {
			tallystick.say(root, '');
			return;
		}

		const range = [number(state.skipped + 1), number(state.skipped + state.shown)];
		/* translators: 1 and 2: the first and last place in a list. */
		tallystick.say(root, sprintf(__('Showing %1$s–%2$s, counting…', 'tallystick'), ...range));
		let total = 0;
		/** @type {number | null} */
		let cursor = null;
		do {
			const slice = await tallystick.screen('count', { ...state.filters, cursor });
			total += slice.count;
			cursor = slice.next;
		} while (cursor !== null);
		/* translators: 1 and 2: the first and last place in a list, 3: its length. */
		const format = _n('Showing %1$s–%2$s of %3$s entry', 'Showing %1$s–%2$s of %3$s entries', total, 'tallystick');
		tallystick.say(root, sprintf(format, ...range, number(total)));
	} catch (error) {
		tallystick.fail(root, error);
	}
});
