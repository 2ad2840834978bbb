// Edits a choice or a date in its cell of a list.
document.addEventListener('click', ({ target }) => {
	const { __ } = wp.i18n;
	const { element } = tallystick;
	const button = target instanceof Element ? target.closest('.tallystick-inline') : null;
	if (!(button instanceof HTMLElement)) {
		return;
	}
	const { record, field, value = '', options, label = '' } = button.dataset;
	/** @type {[string, string][]} */
	const choices = [['', __('— None —', 'tallystick')], ...JSON.parse(options ?? '[]')];
	const odd = choices.some(([known]) => known === value) ? [] : [new Option(value)];
	const control = options ? element('select', {}, ...choices.map(([known, text]) => new Option(text, known)), ...odd) : element('input', { type: 'date' });
	Object.assign(control, { value, ariaLabel: label });
	const message = element('p', { className: 'tallystick-message', role: 'alert' });
	message.dataset.message = '';
	const saver = element('button', { type: 'button', className: 'button button-small button-primary', onclick: save }, __('Save', 'tallystick'));
	const editor = element('div', { className: 'tallystick-inline-editor' }, control, saver, tallystick.button(__('Cancel', 'tallystick'), __('Cancel', 'tallystick'), () => close(button)), message);

	/** @param {Element | null} cell */
	function close(cell) {
		editor.replaceWith(cell ?? '');
		return cell instanceof HTMLElement && cell.focus();
	}

	async function save() {
		// A date that is half typed has no value, and would empty the field.
		if (!control.reportValidity()) {
			return;
		}
		saver.disabled = true;
		try {
			/** @type {{html: string}} */
			const { html } = await wp.apiFetch({ path: `/tallystick-screens/v1/cell/${record}`, method: 'POST', data: { field, value: control.value } });
			close(element('template', { innerHTML: html }).content.firstElementChild);
		} catch (error) {
			tallystick.fail(editor, error);
			saver.disabled = false;
		}
	}

	editor.addEventListener('keydown', (event) => {
		if (event.key === 'Escape' || (event.key === 'Enter' && event.target === control)) {
			event.preventDefault();
			return event.key === 'Escape' ? close(button) : save();
		}
	});
	button.replaceWith(editor);
	control.focus();
});
