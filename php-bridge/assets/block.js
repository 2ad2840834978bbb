// The blocks in the editor: placeholders, since what they show depends on who looks.
(() => {
	const { __ } = wp.i18n;
	const { createElement } = wp.element;
	/** @typedef {{attributes: {id: number, type: string}, setAttributes(attributes: object): void}} Props */

	/**
	 * @param {string} name
	 * @param {{title: string, description: string, icon: string, attributes: object}} block
	 * @param {unknown} control
	 * @param {(props: Props) => object} settings Of the control.
	 */
	function register(name, block, control, settings) {
		wp.blocks.registerBlockType(`tallystick/${name}`, {
			...block,
			apiVersion: 3,
			category: 'widgets',
			edit: (/** @type {Props} */ props) =>
				createElement(
					'div',
					wp.blockEditor.useBlockProps(),
					createElement(
						wp.components.Placeholder,
						{ icon: block.icon, label: block.title, instructions: block.description },
						createElement(control, { ...settings(props), __next40pxDefaultSize: true, __nextHasNoMarginBottom: true }),
					),
				),
			save: () => null,
		});
	}

	register(
		'timeline',
		{
			title: __('Record Timeline', 'tallystick'),
			description: __("Shows a record's activity to those who may read its history, and nothing to others.", 'tallystick'),
			icon: 'backup',
			attributes: { id: { type: 'integer', default: 0 } },
		},
		wp.components.TextControl,
		({ attributes, setAttributes }) => ({
			type: 'number',
			label: __('Record ID', 'tallystick'),
			help: __('Leave empty for the post that is being shown.', 'tallystick'),
			value: attributes.id || '',
			onChange: (/** @type {string} */ value) => setAttributes({ id: parseInt(value, 10) || 0 }),
		}),
	);

	register(
		'records',
		{
			title: __('My Assets and Locations', 'tallystick'),
			description: __('Shows each person who is logged in the records that they may see. Visitors are asked to log in.', 'tallystick'),
			icon: 'laptop',
			attributes: { type: { type: 'string', default: '' } },
		},
		wp.components.SelectControl,
		({ attributes, setAttributes }) => ({
			label: __('Show', 'tallystick'),
			options: [
				{ value: '', label: __('Assets and locations', 'tallystick') },
				{ value: 'asset', label: __('Assets', 'tallystick') },
				{ value: 'location', label: __('Locations', 'tallystick') },
			],
			value: attributes.type,
			onChange: (/** @type {string} */ type) => setAttributes({ type }),
		}),
	);
})();
