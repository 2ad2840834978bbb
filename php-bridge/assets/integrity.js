// "Verify now": as many short requests as the log needs. The page then shows the stored result.
tallystick.each('.tallystick-verify', (root) => {
	const { __, sprintf } = wp.i18n;
	const button = tallystick.find(root, 'button', HTMLButtonElement);
	const bar = tallystick.find(root, 'progress', HTMLProgressElement);

	// How the log compares with a checkpoint is only for the person who asked, so it is not stored on the site.
	const comparison = JSON.parse(sessionStorage.getItem('tallystick-comparison') ?? 'null');
	sessionStorage.removeItem('tallystick-comparison');
	if (comparison?.matches) {
		tallystick.say(root, comparison.message);
	} else if (comparison) {
		tallystick.fail(root, comparison);
	}

	button.addEventListener('click', async () => {
		button.disabled = true;
		bar.hidden = false;
		tallystick.say(root, __('Verifying…', 'tallystick'));
		try {
			/** @type {string | undefined} */
			let cursor;
			const checkpoint = tallystick.find(document, '#tallystick-checkpoint', HTMLTextAreaElement).value.trim() || undefined;
			do {
				/** @type {{cursor: string | null, entries: number, last_seq: number, checkpoint: {is_extended: boolean} | null, checkpoint_message: string | null}} */
				const step = await wp.apiFetch({ path: '/tallystick/v1/verify', method: 'POST', data: { seconds: 0, cursor, checkpoint } });
				cursor = step.cursor ?? undefined;
				if (step.checkpoint_message) {
					sessionStorage.setItem('tallystick-comparison', JSON.stringify({ matches: step.checkpoint?.is_extended, message: step.checkpoint_message }));
				}
				bar.max = Math.max(1, step.last_seq);
				bar.value = step.entries;
				/* translators: 1 and 2: numbers of entries. */
				tallystick.say(root, sprintf(__('Checked %1$s of %2$s entries', 'tallystick'), tallystick.number(step.entries), tallystick.number(step.last_seq)));
			} while (cursor);
			location.reload();
		} catch (error) {
			tallystick.fail(root, error);
			button.disabled = false;
			bar.hidden = true;
		}
	});
});

// "Compare now": as many short requests as the records need. The page then shows the stored result.
tallystick.each('.tallystick-drift', (root) => {
	const { __, sprintf } = wp.i18n;
	const button = tallystick.find(root, 'button', HTMLButtonElement);

	button.addEventListener('click', async () => {
		button.disabled = true;
		tallystick.say(root, __('Comparing…', 'tallystick'));
		try {
			/** @type {{done: boolean, checked: number}} */
			let slice;
			while (!(slice = await wp.apiFetch({ path: '/tallystick-screens/v1/drift', method: 'POST' })).done) {
				/* translators: %s: a number of records. */
				tallystick.say(root, sprintf(__('Records compared so far: %s', 'tallystick'), tallystick.number(slice.checked)));
			}
			location.reload();
		} catch (error) {
			tallystick.fail(root, error);
			button.disabled = false;
		}
	});
});
