import fs from 'node:fs';
import { expect, expectUsable, test } from '../support/fixtures.js';

const IMPORT = 'edit.php?post_type=asset&page=tallystick-import-asset';

async function upload(page, name, buffer) {
	await page.getByLabel('File', { exact: true }).setInputFiles({ name, mimeType: 'application/octet-stream', buffer });
	await page.getByRole('button', { name: 'Upload' }).click();
	await page.waitForURL(/upload=/);
}

async function download(page, control) {
	const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
	return fs.readFileSync(await file.path());
}

test('a file is mapped, previewed and imported', async ({ page, site, visit }) => {
	await visit('demo-editor', IMPORT);
	await expectUsable(page);
	const rows = ['Title;Host address;Client;Warranty expiry', 'Demo printer;10.0.0.31;Demo Bakery;03/04/2028', 'Demo <b>till</b>;10.0.0.32;demo bakery;05/06/2028'];
	await upload(page, 'scan.csv', Buffer.from(rows.join('\r\n')));
	await expect(page.locator('.tallystick')).toContainText('Choose the date order');

	await page.getByLabel('2. Host address').selectOption('ip_address');
	await page.getByLabel('Date order').selectOption('dmy');
	await page.getByRole('button', { name: 'Check again' }).click();
	await expect(page.getByText('To create: 2. To update: 0. Unchanged: 0.')).toBeVisible();
	await expect(page.getByRole('row', { name: 'Demo printer' })).toContainText('10.0.0.31');
	await expect(page.locator('.tallystick b')).toHaveCount(0);
	await expectUsable(page);
	expect(site.events('--action=records_import_started')).toEqual([]);

	await page.getByRole('button', { name: 'Import', exact: true }).click();
	await expect(page.getByText('Created: 2. Updated: 0. Unchanged: 0.')).toBeVisible();
	expect(site.sql("SELECT meta_value FROM wp_postmeta JOIN wp_posts ON ID = post_id WHERE post_title = 'Demo printer' AND meta_key = 'warranty_expiry'")).toBe('2028-04-03');
	expect(site.events('--action=records_imported', '--actor=demo-editor')).toHaveLength(1);
});

test('errors are told by row and column, and nothing can be imported', async ({ page, visit }) => {
	await visit('demo-editor', IMPORT);
	await upload(page, 'bad.csv', Buffer.from('Title,IP address\nDemo one,10.0.0.1\nDemo two,10.0.0.256\n'));

	await expect(page.getByText('Row 3, column “IP address”')).toBeVisible();
	await expect(page.getByRole('button', { name: 'Import', exact: true })).toBeDisabled();
	await expectUsable(page);
});

test('the directory’s export imports again without a change', async ({ page, visit }) => {
	await visit('demo-editor', 'edit.php?post_type=asset');
	const count = await page.locator('#the-list tr').count();
	const workbook = await download(page, page.getByRole('link', { name: /Excel/ }));
	await visit('demo-editor', IMPORT);
	await upload(page, 'assets.xlsx', workbook);

	await expect(page.getByText(`To create: 0. To update: 0. Unchanged: ${count}.`)).toBeVisible();
});

test('the log’s current view downloads as a table and as a bundle', async ({ page, site, visit }) => {
	await visit('admin', `admin.php?page=tallystick&type=asset&object=${site.switchId}`);
	await expectUsable(page);
	const count = site.events('--log=asset', `--object=${site.switchId}`).length;
	const lines = async (format) => {
		await page.getByLabel('Export these entries as').selectOption(format);
		return (await download(page, page.getByRole('button', { name: 'Download' }))).toString().trim().split('\n').map((line) => JSON.parse(line));
	};

	expect((await lines('jsonl')).map((entry) => entry.object_id)).toEqual(Array(count).fill(site.switchId));
	expect((await lines('bundle')).filter((line) => line.proof)).toHaveLength(count);
	expect(site.events('--action=log_exported,bundle_exported', '--actor=admin')).toHaveLength(2);
});
