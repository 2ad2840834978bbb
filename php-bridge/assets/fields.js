// Keeps the Details box from saving more, or less, than was changed in it.
tallystick.each('.tallystick-details', (root) => {
	// Core's Custom Fields box sends every value as it was loaded, even while it is hidden, and would
	// undo what others have changed since.
	root.closest('form#post')?.addEventListener('submit', (event) => {
		for (const row of event.defaultPrevented ? [] : document.querySelectorAll('#postcustom #the-list tr')) {
			const inputs = /** @type {HTMLInputElement[]} */ ([...row.querySelectorAll('[name^="meta["]')]);
			if (inputs.every((input) => input.value === input.defaultValue)) {
				inputs.forEach((input) => (input.disabled = true));
				setTimeout(() => inputs.forEach((input) => (input.disabled = false)));
			}
		}
	});

	const client = root.querySelector('[name="tallystick[client]"]');
	const shownClient = root.querySelector('[name="tallystick_shown[client]"]');
	const move = root.querySelector('[data-confirm="confirm_move"]');
	if (client && 'value' in client && shownClient instanceof HTMLInputElement && move instanceof HTMLElement) {
		client.addEventListener('change', () => {
			const box = tallystick.find(move, 'input', HTMLInputElement);
			move.hidden = shownClient.value === '' || ['', shownClient.value].includes(String(client.value));
			box.required = !move.hidden;
			box.checked = false;
		});
	}

	// The block editor saves without loading the page again, so what the Details box was "shown with"
	// must follow each save, and a refusal must be asked for.
	tallystick.afterBlockEditorSave(async () => {
		/** @type {string} */
		const refusal = await wp.apiFetch({ path: `/tallystick-screens/v1/refusal/${root.dataset.record}`, method: 'POST' });
		tallystick.say(root, refusal, true);
		root.querySelectorAll('[data-confirm]').forEach((box) => box.toggleAttribute('hidden', refusal === ''));
		for (const box of refusal === '' ? root.querySelectorAll('[data-confirm] input') : []) {
			Object.assign(box, { checked: false, required: false });
		}
		for (const shown of refusal === '' ? root.querySelectorAll('input[name^="tallystick_shown["]') : []) {
			const control = root.querySelector(`[name="${shown.getAttribute('name')?.replace('_shown', '')}"]`);
			if (shown instanceof HTMLInputElement && control && 'value' in control) {
				shown.value = String(control.value);
			}
		}
	});
});
