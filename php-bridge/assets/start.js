// A download leaves the page as it is, so the key backup is fetched here, and its step is marked as done.
tallystick.each('.tallystick-key-backup', (root) => {
	const { __ } = wp.i18n;
	const form = tallystick.find(root, 'form', HTMLFormElement);

	form.addEventListener('submit', async (event) => {
		event.preventDefault();
		const body = new FormData(form);
		form.reset();
		try {
			const response = await fetch(form.action, { method: 'POST', body });
			const name = /filename="(.+)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1];
			if (!name) {
				const page = new DOMParser().parseFromString(await response.text(), 'text/html');
				throw new Error(page.querySelector('.tallystick-said')?.textContent ?? __('The key was not downloaded. Reload this page, and try again.', 'tallystick'));
			}
			const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(await response.blob()), download: name });
			link.click();
			root.closest('section')?.querySelector('[data-done]')?.removeAttribute('hidden');
			tallystick.say(root, __('The backup is in your downloads. Move it to a safe place.', 'tallystick'));
		} catch (error) {
			tallystick.fail(root, error);
		}
	});
});
