// Gets a reason into the forms that have no hook for it.

// The block editor saves a post through the REST API, and its meta boxes apart from that. Both get the reason.
tallystick.each('#tallystick-reason', (root) => {
	const input = tallystick.find(root, 'input', HTMLInputElement);

	wp.apiFetch.use((options, next) => {
		const isSave = input.value !== '' && options.data !== undefined && /^\/wp\/v2\/[\w-]+\/\d+(\?|$)/.test(options.path ?? '');
		return next(isSave ? { ...options, data: { ...options.data, [input.name]: input.value } } : options);
	});
	tallystick.afterBlockEditorSave(() => (input.value = ''));
});

tallystick.each('#tallystick-list-reason', (template) => {
	document.querySelectorAll(':is(#bulk-edit, #inline-edit) .inline-edit-save').forEach((buttons) => buttons.insertAdjacentHTML('beforebegin', template.innerHTML));
});
