// Each client that is picked for a user becomes a ticked box.
tallystick.each('.tallystick-clients', (root) => {
	const picker = tallystick.find(root, '.tallystick-picker', HTMLElement);
	// Someone who is added from a client's screen is most likely one of its people.
	const role = document.querySelector('#createuser #role option[value=client]');
	if (role instanceof HTMLOptionElement && new URLSearchParams(location.search).has('tallystick_client')) {
		role.selected = true;
	}
	picker.addEventListener('change', () => {
		const { value } = tallystick.find(picker, '[type=hidden]', HTMLInputElement);
		const name = tallystick.find(picker, '[role=combobox]', HTMLInputElement).value;
		const list = tallystick.find(root, '[data-list]', HTMLElement);
		list.querySelector(`[value="${value}"]`)?.parentElement?.remove();
		list.append(tallystick.element('label', {}, tallystick.element('input', { type: 'checkbox', name: 'tallystick_clients[]', value, checked: true }), ` ${name}`));
		picker.dispatchEvent(new Event('tallystick:reset'));
	});
});
