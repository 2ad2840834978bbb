import { expect, submit, test as base } from '../support/fixtures.js';
import { BareSite } from '../support/site.js';

const SERVERS = [
	'--db=mariadb-10.11 --php=8.2 --web=nginx',
	'--db=mysql-5.7 --php=8.2 --web=apache',
	'--db=mysql-8.0 --php=8.2 --web=nginx',
	'--db=mysql-8.4 --php=8.2 --web=nginx',
	'--db=mariadb-11.8 --php=8.4 --web=apache',
	'--db=mysql-9.7 --php=8.4 --web=nginx',
	'--db=mysql-9.7 --php=8.5 --web=nginx',
];

// The two limits are all that an owner has to change in an ordinary php.ini.
const HOST = ['--plugin=none', '--ini=stock', '--ini=upload_max_filesize=16M', '--ini=post_max_size=16M'];

for (const servers of SERVERS) {
	const test = base.extend({ newSite: [({ browserName: _ }, use) => use(() => new BareSite(...HOST, ...servers.split(' '))), { scope: 'worker' }] });

	test(`the zip records, lists and verifies an edit: ${servers}`, async ({ page, visit }) => {
		await visit('admin', 'plugin-install.php?tab=upload');
		await page.locator('#pluginzip').setInputFiles(process.env.TALLYSTICK_ZIP);
		await submit(page, page.getByRole('button', { name: 'Install Now' }));
		await submit(page, page.getByRole('link', { name: 'Activate Plugin' }));

		const status = page.locator('#tallystick-fields').getByLabel(/^Status/);
		await visit('admin', 'post-new.php?post_type=asset');
		await status.selectOption('Active');
		await page.locator('#title').fill('Firewall');
		await submit(page, page.locator('#publish'));
		await status.selectOption('Maintenance');
		await submit(page, page.locator('#publish'));

		await visit('admin', 'admin.php?page=tallystick');
		await expect(page.getByRole('row', { name: /^Status Active.*Maintenance/ })).toBeVisible();
		await visit('admin', 'admin.php?page=tallystick-integrity');
		await page.getByRole('button', { name: 'Verify now' }).click();
		await expect(page.getByText('The log is intact.')).toBeVisible();
	});
}
