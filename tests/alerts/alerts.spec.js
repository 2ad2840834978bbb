import fs from 'node:fs';
import { expect, expectUsable, save, test } from '../support/fixtures.js';

const ALERTS = 'admin.php?page=tallystick-alerts';

test('a view of the log becomes a rule, and a file a destination', async ({ page, site, visit }) => {
	await visit('admin', 'admin.php?page=tallystick&family=setting&actor=!0');
	await page.getByRole('link', { name: 'Create an alert from these filters' }).click();
	await page.waitForURL(/tallystick-alerts/);
	await expectUsable(page);
	await expect(page.getByLabel('Filter', { exact: true }).last()).toHaveValue('family=setting&not_actor=0');
	await page.getByLabel('Name', { exact: true }).last().fill('Settings <changed>');
	await page.getByRole('textbox', { name: 'Forwarding' }).fill(`file://${site.dir}/tmp/audit.jsonl`);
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

	await expect(page.getByText('whsec_')).toHaveCount(0);
	await page.getByRole('button', { name: 'Show the signing secret' }).click();
	await expect(page.getByText(site.wp('tallystick', 'alert', 'secret'))).toBeVisible();
});

test('a mistyped rule or address is refused by name, and stays in the form', async ({ page, site, visit }) => {
	await visit('admin', ALERTS);
	await page.getByLabel('Filter', { exact: true }).last().fill('outcome=bad');
	await page.getByRole('textbox', { name: 'Recipients' }).fill('ops.example.test');
	await save(page);

	await expect(page.getByText('“Rules” was not saved. outcome=bad: Outcome must be one of success, failure')).toBeVisible();
	await expect(page.getByText('ops.example.test: This is neither an e-mail address nor a web address.')).toBeVisible();
	await expect(page.getByLabel('Filter', { exact: true }).nth(2)).toHaveValue('outcome=bad');
	expect(site.events('--action=setting_changed', '--actor=admin')).toEqual([]);
	await visit('demo-editor', 'profile.php');
	expect((await page.request.get(`${site.url}/wp-admin/${ALERTS}`)).status()).toBe(403);
});
