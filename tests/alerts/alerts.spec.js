import fs from 'node:fs';
import { expect, expectUsable, pick, save, submit, test } from '../support/fixtures.js';

const ALERTS = 'admin.php?page=tallystick-alerts';

test('a view of the log becomes a rule, and a file a destination', async ({ page, site, visit }) => {
	await visit('admin', 'admin.php?page=tallystick&family=setting&actor=!0');
	await page.getByRole('link', { name: 'Create an alert from these filters' }).click();
	await page.waitForURL(/tallystick-alerts/);
	await expectUsable(page);
	const rule = page.locator('#tallystick-new-rule');
	await expect(rule.locator('.tallystick-chip')).toHaveText(['User: all except No user', 'Category: Settings']);
	await rule.getByLabel('Name', { exact: true }).fill('Settings <changed>');
	await page.getByLabel('Forwarding: kind of address').selectOption({ label: 'File on this server' });
	await page.getByRole('textbox', { name: 'Forwarding' }).fill(`${site.dir}/tmp/audit.jsonl`);
	await save(page);
	expect(site.events('--action=setting_changed', '--actor=admin').map((event) => event.split(':')[0])).toEqual(['admin changed the setting “Forwarding”', 'admin changed the setting “Rules”']);

	site.php("update_option('blogdescription', 'New');");
	site.wp('cron', 'event', 'run', 'tallystick_replay');
	await visit('admin', ALERTS);
	const lines = site.read('tmp/audit.jsonl').trim().split('\n').length;
	await expect(page.getByText(`audit.jsonl has received the log up to entry ${lines}.`)).toBeVisible();
	await page.getByRole('button', { name: 'Send a test alert' }).click();
	await expect(page.getByText('admin@example.test: Sent.')).toBeVisible();
	const subjects = fs.readdirSync(`${site.dir}/mail`).map((file) => JSON.parse(site.read(`mail/${file}`)).subject);
	expect(subjects.slice(-3)).toEqual(['[Tallystick demo portal] Settings <changed>', expect.stringContaining('Audit log checkpoint'), '[Tallystick demo portal] A test of the audit log’s alerts']);

	await submit(page, page.getByRole('button', { name: /^Test file:/ }));
	await expect(page.getByText('audit.jsonl: Sent.')).toBeVisible();
	expect(site.read('tmp/audit.jsonl').trim().split('\n').at(-1)).toContain('destination_tested');
	await expect(page.getByText('whsec_')).toHaveCount(0);
	await page.getByRole('button', { name: 'Show the signing secret' }).click();
	await expect(page.getByText(site.wp('tallystick', 'alert', 'secret'))).toBeVisible();
});

test('a mistyped rule or address is refused by name, and stays in the form', async ({ page, site, visit }) => {
	await visit('admin', ALERTS);
	await page.getByText('Add a rule of your own').click();
	await page.locator('#tallystick-new-rule').getByLabel('User’s IP address').first().fill('nowhere');
	await page.getByRole('textbox', { name: 'Recipients' }).fill('ops.example.test');
	await save(page);

	await expect(page.getByText('“Rules” was not saved. User’s IP address: nowhere: Address must be an IP address')).toBeVisible();
	await expect(page.getByText('ops.example.test: This is neither an e-mail address nor a web address.')).toBeVisible();
	await expect(page.locator('.tallystick-rule .tallystick-chip').nth(2)).toHaveText('User’s IP address: nowhere');
	expect(site.events('--action=setting_changed', '--actor=admin')).toEqual([]);
	await visit('demo-editor', 'profile.php');
	expect((await page.request.get(`${site.url}/wp-admin/${ALERTS}`)).status()).toBe(403);
});

test('rules come from presets and pickers, and saving the screen again changes nothing', async ({ page, site, visit }) => {
	const syslog = 'tls://127.0.0.1:1?name=logs.example.test&max=2048';
	site.wp('option', 'update', 'tallystick_forwarding', JSON.stringify([syslog]), '--format=json');
	const option = (name) => JSON.parse(site.wp('option', 'get', name, '--format=json'));
	await visit('admin', ALERTS);

	await page.getByLabel('A vault was opened').check();
	await page.getByText('Repeated wrong vault PINs').click();
	await page.getByRole('checkbox', { name: 'Remove this rule' }).check();
	await page.getByText('Add a rule of your own').click();
	await pick(page, page.locator('#tallystick-new-rule').getByRole('combobox', { name: 'Field' }), 'IP Address');
	await page.getByRole('textbox', { name: 'Weekly digest' }).fill('owner@example.test');
	await page.getByRole('textbox', { name: 'Weekly digest' }).nth(1).fill('auditor@example.test');
	await save(page);
	const saved = site.events('--action=setting_changed');
	await save(page);

	expect(site.events('--action=setting_changed')).toEqual(saved);
	expect(option('tallystick_alerts').map(({ name, filter }) => `${name} ${filter}`)).toEqual(['A new administrator action=administrator_granted', 'Field: IP Address field_name=ip_address', 'A vault was opened action=vault_access']);
	expect([option('tallystick_digest_recipients'), option('tallystick_forwarding')]).toEqual([['owner@example.test', 'auditor@example.test'], [syslog]]);
	await submit(page, page.getByRole('button', { name: 'Test auditor@example.test' }));
	await expect(page.getByText(/: Sent\./)).toHaveText(['auditor@example.test: Sent.']);
});
