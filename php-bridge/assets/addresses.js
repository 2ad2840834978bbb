// A row of the Alerts screen shows an example of its kind of address. Typing in the last row adds another.
tallystick.each('.tallystick-address', function start(root) {
	const kind = tallystick.find(root, 'select', HTMLSelectElement);
	const input = tallystick.find(root, ':scope > [type=text]', HTMLInputElement);

	function follow() {
		input.placeholder = kind.selectedOptions[0]?.dataset.example ?? '';
		root.querySelector('details')?.toggleAttribute('hidden', !['tls://', 'tcp://'].includes(kind.value));
	}

	function addRow() {
		const next = /** @type {HTMLElement} */ (root.cloneNode(true));
		next.querySelectorAll('[name]').forEach((field) => field.setAttribute('name', (field.getAttribute('name') ?? '').replace(/\d+/, (place) => String(Number(place) + 1))));
		next.querySelectorAll('input').forEach((field) => (field.value = ''));
		root.after(next);
		start(next);
	}

	kind.addEventListener('change', follow);
	input.addEventListener('input', () => root.nextElementSibling?.matches('.tallystick-address') || addRow());
	follow();
});
