// Imports another log's history, or adopts a portal's rows, in as many short requests as that needs.
tallystick.each('.tallystick-earlier', (root) => {
	const button = tallystick.find(root, '[type=submit]', HTMLButtonElement);
	const bar = tallystick.find(root, 'progress', HTMLProgressElement);

	root.addEventListener('submit', async (event) => {
		event.preventDefault();
		const choices = Object.fromEntries(new FormData(button.form ?? undefined));
		[button.disabled, bar.hidden] = [true, false];
		tallystick.say(root, wp.i18n.__('If you leave this page, you can go on from here later.', 'tallystick'));
		try {
			/** @type {{passed: number, outcome: string | null, progress: string}} */
			let slice = { passed: 0, outcome: null, progress: '' };
			while (slice.outcome === null) {
				slice = await wp.apiFetch({ path: `/tallystick-screens/v1/history/${root.dataset.source}`, method: 'POST', data: { ...choices, progress: slice.progress } });
				bar.value = slice.passed;
			}
			tallystick.say(root, slice.outcome);
			button.hidden = true;
		} catch (error) {
			tallystick.fail(root, error);
		}
		[button.disabled, bar.hidden] = [false, true];
	});
});
