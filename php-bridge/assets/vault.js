// The vault card. The token and the sets live in this closure only, and a secret enters the page
// only when it is revealed or edited.
tallystick.each('.tallystick-vault', (root) => {
	const { __, sprintf } = wp.i18n;
	const { element, find } = tallystick;
	const MASK = '••••••••';
	const HIDDEN_FIELDS = ['password', 'api_key', 'notes'];
	const list = find(root, '[data-list]', HTMLElement);
	const pin = find(root, '[data-pin]', HTMLInputElement);
	const inputs = /** @type {(HTMLInputElement | HTMLTextAreaElement)[]} */ ([...root.querySelectorAll('[data-field]')]);
	/** @typedef {Record<string, string>} Credentials */

	let token = '';
	let timer = 0;
	let isBusy = false;
	/** @type {string | null} The id of the set being edited, or null for a new one. */
	let editing = null;
	/** @type {string[]} The inputs' values when the editing began. */
	let opened = [];
	/** @type {Credentials[]} */
	let known = [];

	/**
	 * @param {string} method
	 * @param {string} path
	 * @param {object} [data]
	 */
	const call = (method, path, data) => wp.apiFetch({ path: root.dataset.path + path, method, data, headers: { 'X-Vault-Token': token } });

	/** @param {string} name */
	function showStep(name) {
		const hadFocus = root.contains(document.activeElement) || document.activeElement === document.body;
		root.querySelectorAll('[data-step]').forEach((step) => step.toggleAttribute('hidden', step.getAttribute('data-step') !== name));
		pin.value = '';
		if (name !== 'edit') {
			inputs.forEach((input) => (input.value = ''));
			opened = [];
		}
		if (hadFocus) {
			find(root, `[data-step="${name}"] :is(input, button)`, HTMLElement).focus({ preventScroll: name === 'locked' });
		}
	}

	/** @param {string} reason */
	function forget(reason) {
		token = '';
		known = [];
		clearTimeout(timer);
		list.replaceChildren();
		showStep('locked');
		tallystick.say(root, reason);
	}

	/**
	 * Each reading of the vault is logged as a view. So the page reads it once, and then follows its own changes.
	 *
	 * @param {Credentials[]} sets
	 */
	function show(sets) {
		// It may have locked while the answer was on its way.
		if (token !== '') {
			known = sets;
			list.replaceChildren(...sets.map(card));
			showStep('open');
			tallystick.say(root, sets.length === 0 ? __('This vault holds no credentials yet.', 'tallystick') : '');
		}
	}

	/** @param {Credentials | null} set */
	function edit(set) {
		editing = set?.id ?? null;
		showStep('edit');
		inputs.forEach((input) => (input.value = set?.[input.dataset.field ?? ''] ?? ''));
		opened = inputs.map((input) => input.value);
		tallystick.say(root, '');
	}

	/** @param {Credentials} set */
	function card(set) {
		const label = set.label ?? '';
		const heading = element('div', { className: 'tallystick-set-heading' }, element('strong', {}, label));
		if (root.dataset.editable !== undefined) {
			/* translators: %s: the label of a credential set. */
			const question = sprintf(__('Remove the credentials %s permanently?', 'tallystick'), label);
			heading.append(
				/* translators: %s: the label of a credential set. */
				tallystick.button(__('Edit', 'tallystick'), sprintf(__('Edit %s', 'tallystick'), label), () => edit(set)),
				tallystick.button(__('Remove', 'tallystick'), sprintf(/* translators: %s: the label of a credential set. */ __('Remove %s', 'tallystick'), label), () => confirm(question) && run(() => call('DELETE', `/credentials/${set.id}`).then(() => show(known.filter((other) => other !== set))))),
			);
		}
		const rows = inputs.slice(1).flatMap(({ dataset: { field = '', label: name = '' } }) => {
			const value = set[field];
			return value ? [element('dt', {}, name), valueCell(value, `${name}, ${label}`, HIDDEN_FIELDS.includes(field))] : [];
		});
		return element('li', {}, heading, element('dl', { className: 'tallystick-facts' }, ...rows));
	}

	/**
	 * @param {string} value
	 * @param {string} name
	 * @param {boolean} isMasked
	 */
	function valueCell(value, name, isMasked) {
		const text = element('code', {}, isMasked ? MASK : value);
		const cell = element('dd', {}, text);
		if (isMasked) {
			const toggle = tallystick.button(__('Reveal', 'tallystick'), sprintf(/* translators: %s: a field, and the label of its credential set. */ __('Reveal %s', 'tallystick'), name), () => {
				isMasked = !isMasked;
				text.textContent = isMasked ? MASK : value;
				toggle.textContent = isMasked ? __('Reveal', 'tallystick') : __('Hide', 'tallystick');
				toggle.setAttribute('aria-label', `${toggle.textContent} ${name}`);
			});
			cell.append(toggle);
		}
		cell.append(tallystick.button(__('Copy', 'tallystick'), sprintf(/* translators: %s: a field, and the label of its credential set. */ __('Copy %s', 'tallystick'), name), () => copy(value)));
		return cell;
	}

	/** @param {string} value */
	async function copy(value) {
		try {
			await navigator.clipboard.writeText(value);
			tallystick.say(root, __('Copied.', 'tallystick'));
		} catch {
			tallystick.say(root, __('The browser allows copying only over HTTPS. Reveal the value and select it.', 'tallystick'), true);
		}
	}

	/** @param {() => Promise<unknown> | void} work */
	async function run(work) {
		if (isBusy) {
			return;
		}
		isBusy = true;
		try {
			await work();
		} catch (error) {
			explain(/** @type {RestError} */ (error));
		}
		isBusy = false;
		document.dispatchEvent(new Event('tallystick:changed'));
	}

	/** @param {RestError} error */
	function explain(error) {
		if (error.code === 'tallystick_vault_locked' && token !== '') {
			forget(__('The vault has locked itself. Request a new PIN.', 'tallystick'));
			return;
		}
		/** @type {Record<string, string>} */
		const messages = {
			tallystick_vault_locked: __('That PIN is wrong, or no longer valid. After five wrong tries you need a new one.', 'tallystick'),
			tallystick_rate_limited: __('Too many PINs were requested and not used. Try again later.', 'tallystick'),
			rest_invalid_param: __('Give the credentials a label of up to 255 characters, and keep each field under 64 KB.', 'tallystick'),
		};
		tallystick.fail(root, { message: messages[error.code] ?? error.message });
	}

	/** @type {Record<string, () => Promise<unknown> | void>} */
	const actions = {
		async request() {
			await call('POST', '/pin');
			showStep('pin');
			tallystick.say(root, __('A PIN is on its way to your e-mail address.', 'tallystick'));
		},
		async unlock() {
			/** @type {{token: string, expires_in: number, sets: number}} */
			const granted = await call('POST', '/unlock', { pin: pin.value.replace(/\s/g, '') });
			token = granted.token;
			timer = setTimeout(() => forget(__('The vault has locked itself. Request a new PIN.', 'tallystick')), granted.expires_in * 1000);
			// The buttons come last, since a click on one is dropped while this is under way.
			await (granted.sets === 0 ? Promise.resolve([]) : call('GET', '')).then(show).finally(() => token !== '' && showStep('open'));
		},
		// Only what was changed here is sent, so that someone else's edit of another field stands.
		async save() {
			const changed = inputs.filter((input, index) => input.value !== opened[index]);
			const fields = Object.fromEntries(changed.map((input) => [input.dataset.field, input.value]));
			/** @type {Credentials} */
			const saved = await call('POST', editing === null ? '/credentials' : `/credentials/${editing}`, fields);
			const isEdited = (/** @type {Credentials} */ set) => set.id === saved.id;
			show(known.some(isEdited) ? known.map((set) => (isEdited(set) ? { ...set, ...fields, ...saved } : set)) : [...known, { ...fields, ...saved }]);
		},
		add: () => edit(null),
		cancel: () => showStep('open'),
	};

	root.addEventListener('click', ({ target }) => {
		const name = target instanceof HTMLElement ? (target.dataset.do ?? '') : '';
		const action = actions[name];
		if (name === 'lock') {
			// The page forgets first, whatever else is under way and whatever the server says.
			forget(__('Locked.', 'tallystick'));
			isBusy = false;
			run(() => call('POST', '/lock'));
		} else if (action) {
			run(action);
		}
	});
	// Enter would send the post's form.
	root.addEventListener('keydown', (event) => {
		const action = actions[event.target === pin ? 'unlock' : 'save'];
		const isOneLine = event.target instanceof HTMLInputElement || (event.target instanceof HTMLTextAreaElement && event.target.rows === 1 && !event.shiftKey);
		if (event.key === 'Enter' && isOneLine && action) {
			event.preventDefault();
			run(action);
		}
	});
	const isHalfTyped = () => opened.some((value, index) => inputs[index]?.value !== value);
	root.closest('form')?.addEventListener('submit', (event) => {
		if (isHalfTyped()) {
			event.preventDefault();
			tallystick.say(root, __('These credentials have not been saved. Click “Save credentials” or “Cancel” first.', 'tallystick'), true);
			find(root, '[data-do="save"]', HTMLElement).focus();
		}
	});
	addEventListener('beforeunload', (event) => isHalfTyped() && event.preventDefault());
	// The request outlives the page. The Back button could bring the page back from memory, so it forgets too.
	addEventListener('pagehide', () => {
		if (token !== '') {
			forget('');
			wp.apiFetch({ path: `${root.dataset.path}/lock`, method: 'POST', keepalive: true }).catch(() => {});
		}
	});
});
