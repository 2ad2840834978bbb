import fs from 'node:fs';
import { test } from '@playwright/test';
import { expect, expectUsable, pick, submit } from '../support/fixtures.js';
import { BareSite } from '../support/site.js';

const INVENTORY = [
	'ID,Name,Company,Site,Type,Serial,IP,Status,Technician,Supplier',
	'1,Demo firewall,Demo Bakery,Back office,Firewall,FW-100,192.0.2.1,Deployed,,Demo Supplies',
	'2,Demo till,Demo Bakery,Shop floor,Point of sale,PS-200,n/a,Deployed,Demo Contractor,Demo Supplies',
	'3,Demo scanner,Demo Clinic,Back office,Scanner,SC-300,192.0.2.3,In repair,,',
].join('\r\n');

test('a firm’s first day, from activation to a client who sees a technician’s edit', async ({ page }) => {
	const site = new BareSite('--plugin=none');
	const logIn = async (user) => {
		await page.context().clearCookies();
		await page.goto(`${site.url}/wp-login.php`);
		await expect(page.locator('#user_login')).toBeFocused();
		await page.locator('#user_login').fill(user);
		await page.locator('#user_pass').fill(site.password);
		await submit(page, page.locator('#wp-submit'));
	};
	const admin = (address) => page.goto(`${site.url}/wp-admin/${address}`);
	const addUser = async (login, role) => {
		await page.locator('#user_login').fill(login);
		await page.locator('#email').fill(`${login}@example.test`);
		await expect(page.locator('#pass1')).not.toHaveValue('');
		await page.locator('#pass1').fill(site.password);
		await page.locator('#role').selectOption(role);
		await submit(page, page.locator('#createusersub'));
	};
	try {
		site.start();
		fs.cpSync(`${import.meta.dirname}/../../php-bridge`, `${site.dir}/wordpress/wp-content/plugins/tallystick`, { recursive: true });
		await logIn('admin');
		await admin('plugins.php');
		await page.getByRole('link', { name: 'Activate Tallystick' }).click();
		await expect(page.getByText('It works.')).toBeVisible();

		await admin('edit.php?post_type=asset&page=tallystick-import-asset');
		await page.getByLabel('File', { exact: true }).setInputFiles({ name: 'inventory.csv', mimeType: 'text/csv', buffer: Buffer.from(INVENTORY) });
		await submit(page, page.getByRole('button', { name: 'Upload' }));
		await page.getByText('Change 2 unknown values').last().click();
		await page.getByLabel('In place of “Deployed”').selectOption('Active');
		await submit(page, page.getByRole('button', { name: 'Check again' }));
		await expect(page.locator('[data-result] .notice').first()).toContainText(/2 clients.*3 locations.*3 fields.*1 choice for Status: In repair/);
		await expect(page.getByText('not users of this site: “Demo Contractor”')).toBeVisible();
		await page.getByRole('button', { name: 'Import', exact: true }).click();
		await expect(page.getByText('Created: 3. Updated: 0. Unchanged: 0.')).toBeVisible();

		await admin('user-new.php');
		await addUser('demo-technician', 'technician');
		await admin('edit.php?post_type=client');
		await page.getByRole('link', { name: 'Demo Bakery' }).first().click();
		await expect(page.locator('#tallystick-related-asset tbody a')).toHaveText(['Demo firewall', 'Demo till']);
		await submit(page, page.getByRole('link', { name: 'Add a person' }));
		await addUser('demo-client', 'client');
		await expect(page.getByRole('row', { name: 'demo-client' })).toContainText('Demo Bakery');

		await admin('edit.php?post_type=asset');
		await page.getByLabel('Select Demo firewall').check();
		await page.getByLabel('Select Demo scanner').check();
		await page.locator('#bulk-action-selector-top').selectOption({ label: 'Change details' });
		await submit(page, page.locator('#doaction'));
		await pick(page, page.getByRole('combobox', { name: 'Assigned To' }), 'demo-technician');
		await expectUsable(page);
		await submit(page, page.getByRole('button', { name: 'Change these records' }));
		await expect(page.getByText('2 records were updated.')).toBeVisible();

		await page.setViewportSize({ width: 375, height: 700 });
		await logIn('demo-technician');
		await expect(page.locator('.tallystick-cards h3')).toHaveText(['Demo firewall', 'Demo scanner']);
		await page.getByRole('link', { name: 'Demo firewall' }).click();
		await expect(page.locator('.tallystick-page')).toContainText('Demo Supplies');
		await submit(page, page.getByRole('link', { name: 'Edit details' }));
		await page.getByRole('combobox', { name: 'Status' }).selectOption('In repair');
		await page.getByRole('textbox', { name: 'Service Notes' }).fill('The fan is noisy.');
		await expectUsable(page);
		await submit(page, page.getByRole('button', { name: 'Save changes' }));
		await expect(page.locator('.tallystick-timeline')).toContainText('The fan is noisy.');

		await logIn('demo-client');
		await expect(page.locator('.tallystick-cards h3')).toHaveText(['Demo firewall', 'Demo till', 'Back office', 'Shop floor']);
		await expectUsable(page);
		await page.getByRole('link', { name: 'Demo firewall' }).click();
		await expect(page.locator('.tallystick dd')).toHaveText(['In repair', 'Firewall', 'demo-technician']);
		expect(await page.content()).not.toMatch(/noisy|FW-100|Demo Supplies|192\.0\.2\.1/);
	} finally {
		site.stop();
	}
});
