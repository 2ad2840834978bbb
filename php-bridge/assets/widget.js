tallystick.each('.tallystick-widget', async (root) => {
	tallystick.say(root, wp.i18n.__('Loading…', 'tallystick'));
	try {
		tallystick.find(root, '[data-body]', HTMLElement).innerHTML = (await tallystick.screen('widget')).html;
		tallystick.say(root, '');
	} catch (error) {
		tallystick.fail(root, error);
	}
});
