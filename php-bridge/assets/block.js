// The timeline block in the editor: a placeholder, since what it shows depends on who looks.
(() => {
	const { __ } = wp.i18n;
	const { createElement } = wp.element;
	const title = __('Record Timeline', 'tallystick');
	const description = __("Shows a record's activity to those who may read its history, and nothing to others.", 'tallystick');

	wp.blocks.registerBlockType('tallystick/timeline', {
		apiVersion: 3,
		title,
		description,
		icon: 'backup',
		category: 'widgets',
		attributes: { id: { type: 'integer', default: 0 } },
		/** @param {{attributes: {id: number}, setAttributes(attributes: {id: number}): void}} props */
		edit: ({ attributes, setAttributes }) =>
			createElement(
				'div',
				wp.blockEditor.useBlockProps(),
				createElement(
					wp.components.Placeholder,
					{ icon: 'backup', label: title, instructions: description },
					createElement(wp.components.TextControl, {
						type: 'number',
						label: __('Record ID', 'tallystick'),
						help: __('Leave empty for the post that is being shown.', 'tallystick'),
						value: attributes.id || '',
						onChange: (/** @type {string} */ value) => setAttributes({ id: parseInt(value, 10) || 0 }),
						__next40pxDefaultSize: true,
						__nextHasNoMarginBottom: true,
					}),
				),
			),
		save: () => null,
	});
})();
