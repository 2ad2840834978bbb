// A record's files, through core's media routes.
tallystick.each('.tallystick-files', (root) => {
	const { __, sprintf } = wp.i18n;
	const { element } = tallystick;
	const list = tallystick.find(root, '[data-list]', HTMLElement);
	const picker = root.querySelector('input');
	/** @typedef {{id: number, source_url: string, title: {rendered: string}}} Attachment */

	async function refresh() {
		/** @type {Attachment[]} */
		const files = await wp.apiFetch({ path: `/wp/v2/media?parent=${root.dataset.record}&per_page=-1&_fields=id,title,source_url` });
		list.replaceChildren(...files.map(row));
		tallystick.say(root, files.length === 0 ? __('No files yet.', 'tallystick') : '');
	}

	/** @param {() => Promise<unknown>} work */
	async function change(work) {
		tallystick.say(root, __('Saving…', 'tallystick'));
		try {
			await work().finally(refresh);
			picker?.focus();
		} catch (error) {
			tallystick.fail(root, error);
		}
		document.dispatchEvent(new Event('tallystick:changed'));
	}

	/** @param {Attachment} file */
	function row(file) {
		const name = new DOMParser().parseFromString(file.title.rendered, 'text/html').body.textContent ?? '';
		const path = `/wp/v2/media/${file.id}`;
		const item = element('li', {}, element('a', { href: file.source_url }, name));
		if (root.dataset.editable === undefined) {
			return item;
		}
		const rename = () => {
			const title = prompt(__('New name', 'tallystick'), name);
			return title && change(() => wp.apiFetch({ path, method: 'POST', data: { title } }));
		};
		/* translators: %s: a file's name. */
		const question = sprintf(__('Delete %s permanently?', 'tallystick'), name);
		const remove = () => confirm(question) && change(() => wp.apiFetch({ path: `${path}?force=true`, method: 'DELETE' }));
		item.append(
			tallystick.button(__('Rename', 'tallystick'), sprintf(/* translators: %s: a file's name. */ __('Rename %s', 'tallystick'), name), rename),
			tallystick.button(__('Delete', 'tallystick'), sprintf(/* translators: %s: a file's name. */ __('Delete %s', 'tallystick'), name), remove),
		);
		return item;
	}

	picker?.addEventListener('change', () =>
		change(async () => {
			const files = [...(picker.files ?? [])];
			picker.value = '';
			for (const file of files) {
				const body = new FormData();
				body.append('file', file);
				await wp.apiFetch({ path: `/wp/v2/media?post=${root.dataset.record}`, method: 'POST', body });
			}
		}),
	);
	refresh().catch((error) => tallystick.fail(root, error));
});
