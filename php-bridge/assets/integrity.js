// "Verify now": as many short requests as the log needs. The page then shows the stored result.
tallystick.each('.tallystick-verify', (root) => {
	const { __, sprintf } = wp.i18n;
	const button = tallystick.find(root, 'button', HTMLButtonElement);
	const bar = tallystick.find(root, 'progress', HTMLProgressElement);

	button.addEventListener('click', async () => {
		button.disabled = true;
		bar.hidden = false;
		tallystick.say(root, __('Verifying…', 'tallystick'));
		try {
			/** @type {string | undefined} */
			let cursor;
			const checkpoint = tallystick.find(document, '#tallystick-checkpoint', HTMLTextAreaElement).value.trim() || undefined;
			do {
				/** @type {{cursor: string | null, entries: number, last_seq: number}} */
				const step = await wp.apiFetch({ path: '/tallystick/v1/verify', method: 'POST', data: { seconds: 0, cursor, checkpoint } });
				cursor = step.cursor ?? undefined;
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
