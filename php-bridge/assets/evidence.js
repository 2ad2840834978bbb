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
