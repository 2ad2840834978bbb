// Inputs that find a user or a post by name. The id goes into the hidden input beside each, which then fires `change`.
(() => {
	const { __ } = wp.i18n;
	const { element } = tallystick;
	const PAUSE_MS = 150;
	/** @typedef {{value: string, text: string, hint: string}} Option */
	const list = element('ul', { id: 'tallystick-picker-list', role: 'listbox' });
	const note = element('p', { role: 'status' });
	const popup = element('div', { className: 'tallystick-picker-popup', hidden: true }, list, note);
	// A click on an option must not take the focus from the input first.
	popup.addEventListener('mousedown', (event) => event.preventDefault());
	const started = new WeakSet();

	/** @param {HTMLElement} root */
	function start(root) {
		const input = tallystick.find(root, '[role=combobox]', HTMLInputElement);
		const hidden = tallystick.find(root, '[type=hidden]', HTMLInputElement);
		/** @type {Option[]} */
		let options = [];
		let [chosenText, active, newest, timer] = [input.value, -1, 0, 0];

		/** @param {string} words */
		async function search(words) {
			const asked = ++newest;
			const client = input.form?.elements.namedItem('tallystick[client]');
			const query = new URLSearchParams({ search: words, client: client instanceof HTMLInputElement ? client.value : '' });
			const source = root.dataset.source ?? '';
			try {
				/** @type {{options: Option[], has_more: boolean}} */
				const found = await wp.apiFetch({ path: `/tallystick-screens/v1/pick/${source}${source.includes('?') ? '&' : '?'}${query}` });
				const empty = found.options.length === 0 ? __('Nothing was found.', 'tallystick') : '';
				return asked === newest && show(found.options, found.has_more ? __('Type more to narrow the list.', 'tallystick') : empty, words !== '');
			} catch {
				return asked === newest && show([], __('The search failed. Reload the page and try again.', 'tallystick'), false);
			}
		}

		/**
		 * @param {Option[]} found
		 * @param {string} remark
		 * @param {boolean} marksFirst
		 */
		function show(found, remark, marksFirst) {
			options = found;
			list.ariaLabel = input.labels?.[0]?.textContent ?? input.ariaLabel;
			list.replaceChildren(...found.map((option, place) => element('li', { id: `${list.id}-${place}`, role: 'option', onclick: () => choose(option) }, option.text, ' ', element('small', {}, option.hint))));
			note.textContent = remark;
			const box = input.getBoundingClientRect();
			document.body.append(popup);
			popup.hidden = false;
			const origin = popup.offsetParent === document.body && getComputedStyle(document.body).position === 'static' ? { top: -scrollY, left: -scrollX } : popup.offsetParent?.getBoundingClientRect();
			const width = Math.min(Math.max(box.width, 240), innerWidth - 16);
			const left = Math.min(box.left, innerWidth - width - 8);
			Object.assign(popup.style, { top: `${box.bottom - (origin?.top ?? 0)}px`, left: `${left - (origin?.left ?? 0)}px`, width: `${width}px` });
			input.ariaExpanded = 'true';
			input.setAttribute('aria-controls', list.id);
			mark(marksFirst && found.length > 0 ? 0 : -1);
		}

		/** @param {number} place */
		function mark(place) {
			active = place;
			[...list.children].forEach((item, index) => (item.ariaSelected = String(index === place)));
			list.children[place]?.scrollIntoView({ block: 'nearest' });
			input.setAttribute('aria-activedescendant', list.children[place]?.id ?? '');
		}

		function close() {
			clearTimeout(timer);
			[newest, active, options, popup.hidden, input.ariaExpanded, input.value] = [newest + 1, -1, [], true, 'false', chosenText];
			input.removeAttribute('aria-activedescendant');
		}

		/** @param {Option} option */
		function choose(option) {
			const isNew = hidden.value !== option.value;
			[hidden.value, chosenText] = [option.value, option.text];
			close();
			if (isNew) {
				hidden.dispatchEvent(new Event('change', { bubbles: true }));
			}
		}

		/** What was typed counts only where it is an option's whole name, or nothing. The log's filters take any name. */
		function settle() {
			const typed = input.value.trim().toLowerCase();
			const named = options.filter((option) => option.text.toLowerCase() === typed);
			const takesText = typed === '' || root.dataset.source?.startsWith('log/');
			const option = named.length === 1 && typed !== '' ? named[0] : takesText && { value: input.value.trim(), text: input.value.trim(), hint: '' };
			return option && input.value !== chosenText ? choose(option) : close();
		}

		root.addEventListener('tallystick:reset', () => ([chosenText, hidden.value, input.value] = ['', '', '']));
		input.addEventListener('change', (event) => event.stopPropagation());
		input.addEventListener('click', () => input.ariaExpanded === 'false' && (input.select(), search('')));
		input.addEventListener('blur', settle);
		input.addEventListener('input', () => {
			clearTimeout(timer);
			mark(-1);
			timer = setTimeout(() => search(input.value.trim()), PAUSE_MS);
		});
		input.addEventListener('keydown', (event) => {
			const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
			const option = options[active];
			if (step !== undefined) {
				event.preventDefault();
				return input.ariaExpanded === 'false' ? search('') : mark(Math.max(0, Math.min(options.length - 1, active + step)));
			}
			if (event.key === 'Enter' && (option || input.value !== chosenText)) {
				event.preventDefault();
				return option ? choose(option) : (input.value === '' || root.dataset.source?.startsWith('log/')) && settle();
			}
			return event.key === 'Escape' && close();
		});
	}

	// Some pickers come onto the page later.
	/** @param {EventTarget | null} target */
	function startAround(target) {
		const root = target instanceof Element ? target.closest('.tallystick-picker') : null;
		if (root instanceof HTMLElement && !started.has(root)) {
			started.add(root);
			start(root);
		}
	}
	document.addEventListener('focusin', (event) => startAround(event.target));
	startAround(document.activeElement);
})();
