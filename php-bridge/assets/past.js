// Shows a record as it stood at a chosen time.
tallystick.each('.tallystick-past', (root) => {
	const time = tallystick.find(root, 'input', HTMLInputElement);
	const result = tallystick.find(root, '[data-result]', HTMLElement);

	async function show() {
		try {
			// The input drops zero seconds, and a time without any stands for the end of its minute.
			const at = time.value.replace(/T\d\d:\d\d$/, '$&:00') || 'now';
			result.innerHTML = (await tallystick.screen(`state/${root.dataset.record}`, { at })).html;
			tallystick.say(root, '');
		} catch (error) {
			result.replaceChildren();
			tallystick.fail(root, error);
		}
	}

	tallystick.find(root, 'button', HTMLButtonElement).addEventListener('click', show);
	// Enter would send the post's form.
	time.addEventListener('keydown', (event) => {
		if (event.key === 'Enter') {
			event.preventDefault();
			show();
		}
	});
});
