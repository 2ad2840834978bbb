import fs from 'node:fs';
import { expect, expectUsable, pick, submit, test } from '../support/fixtures.js';

test('an owner adds, renames, orders and removes fields', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(400);
	await visit('admin', 'edit.php?post_type=asset&page=tallystick-fields-asset');
	const row = (name) => page.locator(`li[data-name="${name}"]`);
	await row('asset_type').getByLabel('Label').fill('Kind of device');
	await row('condition').getByRole('button', { name: 'Move up' }).click();
	await row('ip_address').getByRole('button', { name: 'Remove' }).click();
	await page.getByRole('button', { name: 'Add a field' }).click();
	await page.keyboard.type('Rack password');
	await row('').getByLabel('Kind').selectOption('choice');
	await row('').getByLabel('Choices').fill('Left\nRight');
	await row('').getByLabel('Group').selectOption('overview');
	await page.getByRole('button', { name: 'Save fields' }).click();
	await expect(page.getByText('Keep secrets in the vault')).toBeVisible();
	await row('').getByLabel('Label').fill('Rack');
	await submit(page, page.getByRole('button', { name: 'Save fields' }));
	await expectUsable(page);

	await visit('admin', `post.php?post=${site.switchId}&action=edit`);
	await expect(page.getByRole('group', { name: 'Overview' }).locator('.tallystick-labelled > span:first-child')).toHaveText(['Client', 'Location', 'Condition', 'Status', 'Rack']);
	await expect(page.getByLabel('IP Address')).toHaveCount(0);
	await page.getByRole('textbox', { name: 'Kind of device' }).fill('Core');
	await page.getByRole('combobox', { name: 'Rack' }).selectOption('Right');
	await submit(page, page.locator('#publish'));
	expect(site.events('--limit=2').join()).toMatch(/changed Kind of device from Switch to Core.*set Rack to Right/);
});

test('a status and a date are changed in their cells, and what is due is listed', async ({ page, site, visit }) => {
	await visit('demo-editor', 'edit.php?post_type=asset');
	const row = page.getByRole('row', { name: 'Till 1' });
	await row.getByTitle('Change Status').click();
	await row.getByLabel('Status').selectOption('Pending');
	await row.getByRole('button', { name: 'Save' }).click();
	await expect(row.getByTitle('Change Status')).toHaveText('Pending');
	await row.getByTitle('Change Next Service Date').click();
	await row.getByLabel('Next Service Date').fill('2020-01-31');
	await page.keyboard.press('Enter');
	await expect(row).toContainText('Overdue');
	expect(site.events('--limit=2').join()).toMatch(/Next Service Date.*Status from Active to Pending/);

	await visit('demo-editor', 'edit.php?post_type=asset&page=tallystick-due&days=7');
	await expect(page.locator('.tallystick tbody a')).toHaveText(['Till 1']);
	await expectUsable(page);
	await visit('demo-technician-b', 'admin.php?page=tallystick-due&days=90');
	await expect(page.locator('.tallystick tbody a')).toHaveText(['Core Switch']);
});

test('a user’s clients are chosen on the profile, and deleting a client says what depends on it', async ({ page, site, visit }) => {
	await visit('admin', `user-edit.php?user_id=${site.wp('user', 'get', 'demo-client', '--field=ID')}`);
	await page.getByLabel('Demo Dental Clinic').uncheck();
	await pick(page, page.getByLabel('Add a client'), 'Demo Bakery');
	await submit(page, page.locator('#submit'));
	await expect(page.locator('.tallystick-clients label')).toHaveText(['Demo Bakery']);

	await visit('admin', 'edit.php?post_type=client');
	await page.getByRole('row', { name: 'Demo Bakery' }).hover();
	await page.getByRole('link', { name: 'Move “Demo Bakery” to the Trash' }).click();
	await expect(page.getByText('is in use by 2 assets (Old Router, Till 1), 1 location (Shop Floor), and 1 person (Demo Client).')).toBeVisible();
	await page.getByRole('link', { name: 'Move to the trash anyway' }).click();
	await expect(page.getByText('moved to the Trash')).toBeVisible();
	await visit('demo-client', '/?tallystick=records');
	await expect(page.getByText('There are no assets or locations for you yet.')).toBeVisible();
});

test('the list and a record’s page work in a classic theme', async ({ page, site, visit }) => {
	const theme = `${site.dir}/wordpress/wp-content/themes/demo-classic`;
	fs.mkdirSync(theme, { recursive: true });
	const files = {
		'style.css': '/* Theme Name: Demo classic */',
		'header.php': '<!DOCTYPE html><html lang="en"><head><meta name="viewport" content="width=device-width"><?php wp_head(); ?></head><body><header>Demo header</header>',
		'footer.php': '<?php wp_footer(); ?></body></html>',
		'index.php': '<?php get_header(); the_post(); the_content(); get_footer();',
	};
	Object.entries(files).forEach(([name, text]) => fs.writeFileSync(`${theme}/${name}`, text));
	const id = site.php(`switch_theme('demo-classic'); echo wp_insert_post(['post_type' => 'page', 'post_status' => 'publish', 'post_content' => '<!-- wp:tallystick/records {"type":"location"} /--> [tallystick_records type="asset"]']);`);

	await visit('demo-representative', `/?page_id=${id}`);
	await expect(page.locator('.tallystick-cards h3')).toHaveText(['Front Office', 'Server Room', 'Backup NAS', 'Core Switch', 'Reception Printer']);
	await page.getByRole('link', { name: 'Core Switch' }).click();
	await expect(page.getByText('Demo header')).toBeVisible();
	await expect(page.getByRole('link', { name: 'Patch plan' })).toBeVisible();
	await page.getByRole('button', { name: 'Request a PIN' }).click();
	await expect(page.getByLabel('PIN from your e-mail')).toBeVisible();
	await page.getByLabel('PIN from your e-mail').fill(site.mailedPin());
	await page.getByRole('button', { name: 'Unlock' }).click();
	await expect(page.getByRole('button', { name: 'Lock', exact: true })).toBeVisible();
	await expectUsable(page);
});
