// Checks an uploaded file, shows the preview, and imports it on request: each in as many short requests as it needs.
tallystick.each('.tallystick-import', (root) => {
	const { __, sprintf } = wp.i18n;
	// The columns of another sheet, header or delimiter are other columns.
	root.querySelectorAll('[data-rereads]').forEach((input) => input.addEventListener('input', () => root.querySelectorAll('[data-column]').forEach((column) => column.removeAttribute('name'))));
	if (root.dataset.options === undefined) {
		return;
	}
	const options = JSON.parse(root.dataset.options);
	const button = tallystick.find(root, '[data-write]', HTMLButtonElement);
	const bar = tallystick.find(root, 'progress', HTMLProgressElement);
	const reason = tallystick.find(root, '.tallystick-reason input', HTMLInputElement);
	let isOutdated = false;

	/** @param {'check' | 'write'} step */
	async function run(step) {
		button.disabled = true;
		bar.hidden = false;
		tallystick.say(root, step === 'check' ? __('Checking…', 'tallystick') : __('Importing…', 'tallystick'));
		try {
			/** @type {{done: boolean, passed: number, rows: number, may_write: boolean, html: string}} */
			let slice;
			do {
				slice = await wp.apiFetch({ path: `/tallystick-screens/v1/import/${root.dataset.upload}/${step}`, method: 'POST', data: { ...options, [reason.name]: reason.value } });
				bar.max = Math.max(1, slice.rows);
				bar.value = slice.passed;
				/* translators: 1 and 2: numbers of rows. */
				tallystick.say(root, sprintf(__('Row %1$s of %2$s', 'tallystick'), tallystick.number(slice.passed), tallystick.number(slice.rows)));
			} while (!slice.done);
			tallystick.find(root, '[data-result]', HTMLElement).innerHTML = slice.html;
			tallystick.say(root, '');
			button.disabled = !slice.may_write || isOutdated;
			button.hidden = step === 'write';
		} catch (error) {
			tallystick.fail(root, error);
			button.disabled = step === 'check';
		}
		bar.hidden = true;
	}

	reason.addEventListener('input', (event) => event.stopPropagation());
	root.addEventListener('input', () => {
		isOutdated = button.disabled = true;
		tallystick.say(root, __('Click “Check again” to see what these choices would do.', 'tallystick'));
	});
	button.addEventListener('click', () => run('write'));
	run('check');
});
