import { expect, expectUsable, save, test } from '../support/fixtures.js';

const SETTINGS = 'admin.php?page=tallystick-settings';

test('each changed setting is logged once, and takes effect', async ({ page, site, visit }) => {
	await visit('admin', SETTINGS);
	await expectUsable(page);
	await save(page);
	expect(site.events('--action=setting_changed', '--not-actor=0')).toEqual([]);

	await page.getByLabel('Page', { exact: true }).check();
	await page.getByLabel('Comments', { exact: true }).and(page.getByRole('checkbox')).check();
	await page.getByLabel('Ignored keys').fill('last_ping*\n');
	await page.getByLabel('Redacted keys').fill('door_code');
	await page.getByRole('textbox', { name: 'Statuses' }).fill('Active\nOn loan');
	await page.getByLabel('Store only its network').check();
	await page.getByLabel('Trusted proxies').fill('192.0.2.0/24\n2001:db8::1');
	await page.getByLabel('Keep the entries').check();
	await save(page);

	await expect(page.getByText('Settings saved.')).toBeVisible();
	expect(site.events('--action=setting_changed', '--not-actor=0').sort()).toEqual([
		'admin changed the setting “Categories left out”: added comment',
		'admin changed the setting “IP addresses” from full to masked',
		'admin changed the setting “Ignored keys”: added last_ping*',
		'admin changed the setting “Keep history” from 0 to 1',
		'admin changed the setting “Redacted keys”: added door_code',
		'admin changed the setting “Statuses”: added Active and On loan',
		'admin changed the setting “Tracked post types”: added page',
		'admin changed the setting “Trusted proxies”: added 192.0.2.0/24 and 2001:db8::1',
	]);
	site.php("update_post_meta(2, 'door_code', '4711'); update_post_meta(2, 'last_ping_at', '1');");
	expect(site.events('--type=page')).toEqual(['admin changed Door Code']);
});

test('a mistyped proxy is refused by name', async ({ page, site, visit }) => {
	await visit('admin', SETTINGS);
	await page.getByLabel('Trusted proxies').fill('192.0.2.1\n<b>192.0.2.0/33');
	await save(page);

	await expect(page.getByText('“<b>192.0.2.0/33” is neither')).toBeVisible();
	expect(site.events('--action=setting_changed', '--not-actor=0')).toEqual([]);
});

test('an editor manages the statuses, and no other setting', async ({ page, site, visit }) => {
	await visit('demo-editor', 'edit.php?post_type=asset&page=tallystick-statuses');
	const box = page.getByRole('textbox', { name: 'Statuses' });
	await box.fill(`${await box.inputValue()}\nIn repair, off site`);
	await page.locator('.tallystick form').evaluate((form) => form.insertAdjacentHTML('beforeend', '<input name="tallystick_ip_mode" value="hashed">'));
	await save(page);

	expect(site.events('--action=setting_changed', '--not-actor=0')).toEqual([expect.stringContaining('changed the setting “Statuses”')]);
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	await expect(page.locator('[name="tallystick[status]"] option')).toHaveText(['— None —', 'Active', 'Inactive', 'Maintenance', 'Decommissioned', 'Pending', 'In repair, off site']);
});

test('no text of a screen is left out of translation', async ({ page, site, visit }) => {
	// Marks what went through gettext, in PHP and in the scripts.
	site.plugin(`foreach (['gettext', 'ngettext', 'gettext_with_context'] as $hook) { add_filter("{$hook}_tallystick", fn($text) => "⟦{$text}⟧"); }
		add_action('admin_enqueue_scripts', fn() => wp_add_inline_script('wp-i18n', "['gettext', 'ngettext'].forEach((hook) => wp.hooks.addFilter('i18n.' + hook + '_tallystick', 'test', (text) => '⟦' + text + '⟧'))"));`);
	const stored = /^(admin|demo-|Demo |[a-z_]+$|[a-f0-9]{16,}$|[\d,.]+$|[a-zA-Z]{1,2}$|https:|wp eval|[\da-f-]{36}$|Patch plan$|Admin Password$|[–·]$|.*\(([a-z_-]+) #\d+\)$)/;
	const fromCore = /^(Post|Page|Media|Pattern|Navigation Menu|Category|Administrator|Editor|Author|Contributor|Subscriber|Auditor|Representative|Technician|Client|Save Changes|Settings saved\.)$/;
	for (const address of ['admin.php?page=tallystick', 'admin.php?page=tallystick-statistics', 'admin.php?page=tallystick-integrity', SETTINGS, 'admin.php?page=tallystick-alerts', `post.php?post=${site.switchId}&action=edit`]) {
		await visit('admin', address);
		await page.waitForLoadState('networkidle');
		const texts = await page.locator('.tallystick').evaluateAll((parts) =>
			parts.flatMap((part) => [part, ...part.querySelectorAll(':not(textarea, .tallystick-act :is(b, del, ins, time, small a), .tallystick-day-heading *, [name*="action"] *, [name=event] *, [name*="location"] *)')]).flatMap((element) => [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.textContent.trim())),
		);
		expect(texts.filter((text) => text.includes('⟦')).length, address).toBeGreaterThan(5);
		expect(texts.filter((text) => text !== '' && !/[⟦⟧]/.test(text) && !stored.test(text) && !fromCore.test(text)), address).toEqual([]);
	}
});
