// The block editor saves a post through the REST API, and its meta boxes apart from that. Both get the reason.
tallystick.each('#tallystick-reason', (root) => {
	const input = tallystick.find(root, 'input', HTMLInputElement);

	wp.apiFetch.use((options, next) => {
		const isSave = input.value !== '' && options.data !== undefined && /^\/wp\/v2\/[\w-]+\/\d+(\?|$)/.test(options.path ?? '');
		return next(isSave ? { ...options, data: { ...options.data, [input.name]: input.value } } : options);
	});
	tallystick.afterBlockEditorSave(() => (input.value = ''));
});
