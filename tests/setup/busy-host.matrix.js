import { expect, submit, test as base } from '../support/fixtures.js';
import { BareSite } from '../support/site.js';

// The upload limits are all that an owner has to change in an ordinary php.ini.
const HOST = ['--db=mysql-8.4', '--workers=12', '--plugin=none', '--ini=stock', '--ini=upload_max_filesize=16M', '--ini=post_max_size=16M'];
const CONNECTIONS = 10;
const VISITORS = 4;
const ROWS = 600;

const test = base.extend({ newSite: [({ browserName: _ }, use) => use(() => new BareSite(...HOST)), { scope: 'worker' }] });

/** Each column is empty in a rhythm of its own, and names repeat. */
const inventory = Array.from({ length: ROWS }, (_, row) => ({
	Name: ['Urn', 'Écran', 'AT&T modem', '打印机'][row % 4] + (row % 7 === 0 ? '' : ` ${row}`),
	Description: row % 3 === 1 ? `Floor ${row % 5}, by the "old" door` : '',
	'Asset Tag': `T-${row}`,
	'Serial Number': row % 2 === 0 ? '' : `S${row}`,
	Categories: row % 5 === 0 ? 'Kitchen' : '',
}));

const csv = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join()).join('\n');

/** Loads pages, and mistypes a password, until it is stopped. It then gives how often each status came. */
function startVisitors(site) {
	const statuses = {};
	let isStopped = false;
	const visitors = Array.from({ length: VISITORS }, async (_, visitor) => {
		while (!isStopped) {
			const login = { method: 'POST', body: new URLSearchParams({ log: 'admin', pwd: 'mistyped' }) };
			const response = await (visitor === 0 ? fetch(`${site.url}/wp-login.php`, login) : fetch(`${site.url}/?p=1`));
			await response.text();
			statuses[response.status] = (statuses[response.status] ?? 0) + 1;
			await new Promise((resolve) => setTimeout(resolve, 200));
		}
	});
	return async () => {
		isStopped = true;
		await Promise.all(visitors);
		return statuses;
	};
}

test('on a host with few connections, an uneven inventory is imported, edited, listed and verified while visitors are served', async ({ page, site, visit }) => {
	test.setTimeout(600_000);
	for (const account of site.sql("SELECT CONCAT(QUOTE(user), '@', QUOTE(host)) FROM mysql.user WHERE user = 'wordpress'").split('\n')) {
		site.sql(`ALTER USER ${account} WITH MAX_USER_CONNECTIONS ${CONNECTIONS}`);
	}
	const stopVisitors = startVisitors(site);

	await visit('admin', 'plugin-install.php?tab=upload');
	await page.locator('#pluginzip').setInputFiles(process.env.TALLYSTICK_ZIP);
	await submit(page, page.getByRole('button', { name: 'Install Now' }));
	await submit(page, page.getByRole('link', { name: 'Activate Plugin' }));

	await visit('admin', 'edit.php?post_type=asset&page=tallystick-import-asset');
	await page.getByLabel('File', { exact: true }).setInputFiles({ name: 'inventory.csv', mimeType: 'text/csv', buffer: Buffer.from(csv(inventory)) });
	await submit(page, page.getByRole('button', { name: 'Upload' }));
	await expect(page.getByText(`To create: ${ROWS}. To update: 0. Unchanged: 0.`)).toBeVisible();
	await page.getByRole('button', { name: 'Import', exact: true }).click();
	await expect(page.getByText(`Created: ${ROWS}. Updated: 0. Unchanged: 0.`)).toBeVisible({ timeout: 180_000 });

	const field = (key) => `COALESCE((SELECT meta_value FROM wp_postmeta WHERE post_id = ID AND meta_key = '${key}'), '')`;
	const categories = "IF(ID IN (SELECT object_id FROM wp_term_relationships), 'Kitchen', '')";
	const stored = site.sql(`SELECT CONCAT_WS('|', post_title, post_content, ${field('asset_tag')}, ${field('serial_number')}, ${categories}) FROM wp_posts WHERE post_type = 'asset' ORDER BY ID`);
	expect(stored.split('\n')).toEqual(inventory.map((row) => Object.values(row).join('|')));

	// More edits than the account has connections.
	const edited = site.sql(`SELECT ID FROM wp_posts WHERE post_type = 'asset' ORDER BY ID LIMIT ${CONNECTIONS + 4}`).split('\n');
	for (const id of edited) {
		await visit('admin', `post.php?post=${id}&action=edit`);
		await page.locator('#tallystick-fields').getByLabel(/^Status/).selectOption('Maintenance');
		await submit(page, page.locator('#publish'));
	}

	await visit('admin', 'edit.php?post_type=asset');
	await expect(page.locator('.displaying-num').first()).toHaveText(`${ROWS} items`);
	await visit('admin', 'admin.php?page=tallystick&search=Maintenance');
	await expect(page.locator('.tallystick-act').filter({ hasText: 'Maintenance' })).toHaveCount(edited.length);
	await visit('admin', 'admin.php?page=tallystick-integrity');
	await page.getByRole('button', { name: 'Verify now' }).click();
	await expect(page.getByText('The log is intact.')).toBeVisible();

	expect(await stopVisitors()).toEqual({ 200: expect.any(Number) });
	await page.goto('about:blank');
	await expect.poll(() => site.sql("SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress'")).toBe('0');
});
