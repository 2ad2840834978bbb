import fs from 'node:fs';
import { expect, expectUsable, test } from '../support/fixtures.js';

test('an owner activates the plugin and is led through the first run', async ({ page, site, visit }) => {
	site.wp('plugin', 'deactivate', 'tallystick');
	site.wp('option', 'delete', 'tallystick_first_run');
	await visit('admin', 'plugins.php');
	await page.getByRole('link', { name: 'Activate Tallystick' }).click();
	const step = (name) => page.locator('section', { hasText: name });
	await expect(step('Check that it works')).toContainText('It works.');
	await expectUsable(page);

	const backup = step('Back up the key');
	await expect(backup.getByText('Done')).toBeHidden();
	await page.getByLabel('Your WordPress password').fill('wrong');
	await page.getByRole('button', { name: 'Download the key backup' }).click();
	await expect(backup).toContainText('That is not your password');
	await page.getByLabel('Your WordPress password').fill(site.password);
	const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name: 'Download the key backup' }).click()]);
	expect(fs.readFileSync(await download.path(), 'utf8')).toBe(site.read('wordpress/wp-content/tallystick-data/.htkey.php'));
	await expect(backup.getByText('Done')).toBeVisible();

	await page.getByLabel('E-mail addresses').fill('not an address');
	await page.getByRole('button', { name: 'Save and send a test' }).click();
	await expect(page.locator('.tallystick-said')).toContainText('Nothing was saved.');
	await page.getByLabel('E-mail addresses').fill('ops@example.test');
	await page.getByRole('button', { name: 'Save and send a test' }).click();
	await expect(page.locator('.tallystick-said')).toHaveText('Saved. A test alert was sent to ops@example.test.');
	await expect(page.getByText('Done').filter({ visible: true })).toHaveCount(3);
	for (const link of await step('What to do next').getByRole('link').all()) {
		expect((await page.request.get(await link.getAttribute('href'))).status()).toBe(200);
	}

	await visit('admin', 'plugins.php');
	await page.getByRole('link', { name: 'Get started', exact: true }).click();
	await page.getByRole('button', { name: 'Finish and open the log' }).click();
	await expect(page.getByText('made a backup of the key')).toBeVisible();
	await expect(page.getByText('Take a minute')).toHaveCount(0);
});
