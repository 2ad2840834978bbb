// What the screens' scripts share.
window.tallystick = {
	find(root, selector, kind) {
		const found = root.querySelector(selector);
		if (!(found instanceof kind)) {
			throw new TypeError(`Tallystick: no ${selector}`);
		}
		return found;
	},

	element(tag, properties = {}, ...children) {
		const element = Object.assign(document.createElement(tag), properties);
		element.append(...children);
		return element;
	},

	button(text, name, onClick) {
		const button = this.element('button', { type: 'button', className: 'button-link', onclick: onClick }, text);
		button.setAttribute('aria-label', name);
		return button;
	},

	say(root, text, isError = false) {
		const message = this.find(root, '[data-message]', HTMLElement);
		message.textContent = text;
		message.classList.toggle('is-error', isError);
	},

	fail(root, error) {
		const { message } = /** @type {Partial<RestError>} */ (error ?? {});
		this.say(root, message || wp.i18n.__('Something went wrong. Reload the page and try again.', 'tallystick'), true);
	},

	screen(path, query = {}) {
		const given = Object.entries(query).filter(([, value]) => (value ?? '') !== '');
		const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
		return wp.apiFetch({ path: `/tallystick-screens/v1/${path}?${search}` });
	},

	async extend(list, path, query, state, isWanted = () => true) {
		const first = list.children.length;
		/** @type {Slice} */
		let slice;
		do {
			slice = await this.screen(path, { ...query, cursor: state.next, folded: state.folded, limit: state.missing });
			if (!isWanted()) {
				break;
			}
			const lastDay = [...list.querySelectorAll('[data-day]')].at(-1)?.getAttribute('data-day');
			const before = list.children.length;
			list.insertAdjacentHTML('beforeend', slice.html);
			if (list.children[before]?.getAttribute('data-day') === lastDay) {
				list.children[before]?.remove();
			}
			Object.assign(state, { next: slice.next, folded: slice.folded, missing: state.missing - slice.count, users: state.users ?? slice.users });
		} while (state.missing > 0 && slice.next !== null);

		return /** @type {HTMLElement | undefined} */ ([...list.children].slice(first).find((item) => item.matches('.tallystick-act')));
	},

	number(value) {
		return value.toLocaleString(document.documentElement.lang || undefined);
	},

	afterBlockEditorSave(listener) {
		let wasSaving = false;
		wp.data?.subscribe(() => {
			const isSaving = wp.data?.select('core/edit-post')?.isSavingMetaBoxes() ?? false;
			if (wasSaving && !isSaving) {
				listener();
			}
			wasSaving = isSaving;
		});
	},

	each(selector, start) {
		const run = () => document.querySelectorAll(selector).forEach((root) => root instanceof HTMLElement && start(root));
		if (document.readyState === 'loading') {
			document.addEventListener('DOMContentLoaded', run);
		} else {
			run();
		}
	},
};
