// The row with search, period and the Filters button. In a form of its own, choosing a period sends it.
tallystick.each('.tallystick-filter-bar', (root) => {
	const toggle = tallystick.find(root, '[data-toggle]', HTMLButtonElement);
	const panel = tallystick.find(root, '[data-panel]', HTMLElement);
	const days = tallystick.find(root, '[data-days]', HTMLElement);
	const period = tallystick.find(root, ':scope > select', HTMLSelectElement);
	const form = period.name === '' ? null : period.form;
	const dates = [...days.querySelectorAll('input')];

	toggle.addEventListener('click', () => {
		panel.hidden = !panel.hidden;
		toggle.ariaExpanded = String(!panel.hidden);
	});
	period.addEventListener('change', () => {
		days.hidden = period.value !== 'other';
		if (days.hidden) {
			dates.forEach((date) => (date.value = ''));
			form?.requestSubmit();
		}
	});
	// A year that is being typed is a valid one from its first digit on.
	days.addEventListener('change', () => dates.every((date) => date.value >= '1970') && form?.requestSubmit());
	// The address is for sharing, so it has only the filters that are set.
	form?.addEventListener('formdata', ({ formData }) => [...formData].forEach(([name, value]) => value === '' && formData.delete(name)));
});
