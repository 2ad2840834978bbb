import { expect, expectUsable, submit, test } from '../support/fixtures.js';

test('a change has its reason, is undone after a question, and the record goes back as a whole', async ({ page, site, visit }) => {
	const edit = `post.php?post=${site.switchId}&action=edit`;
	const meta = (key) => site.wp('post', 'meta', 'get', String(site.switchId), key);
	const newest = page.locator('.tallystick-act').first();
	const before = site.php("sleep(1); echo wp_date('Y-m-d\\TH:i:s'); sleep(1);");
	await visit('demo-editor', edit);
	await page.locator('[name="tallystick[ip_address]"]').fill('192.0.2.50');
	await page.locator('#title').fill('Edge Switch');
	await page.getByLabel('Reason for this change').fill('New <subnet>');
	await submit(page, page.locator('#publish'));
	await expect(newest).toContainText(/Title.*IP Address.*Reason: New <subnet>/);

	site.php(`update_post_meta(${site.switchId}, 'ip_address', '192.0.2.51');`);
	await submit(page, newest.getByRole('link', { name: 'Undo the change of IP Address' }));
	await expect(page.locator('.tallystick td')).toHaveText(['IP Address', '192.0.2.51', '192.0.2.10']);
	await expectUsable(page);
	await page.getByLabel('Go ahead anyway').check();
	site.php(`update_post_meta(${site.switchId}, 'ip_address', '192.0.2.52'); update_post_meta(${site.switchId}, 'condition', 'Poor');`);
	await submit(page, page.getByRole('button', { name: 'Put back' }));
	await expect(page.getByText('the record has just been changed')).toBeVisible();
	await page.getByLabel('Go ahead anyway').check();
	await page.getByLabel('Reason for this change').fill('Wrong switch');
	await submit(page, page.getByRole('button', { name: 'Put back' }));
	await expect(newest).toContainText(/192.0.2.52192.0.2.10.*This undoes entry \d+\. Reason: Wrong switch/);

	await page.getByText('See the record as it was').click();
	await page.getByLabel('Date and time').fill(before.replace(/:00$/, ''));
	await page.getByRole('button', { name: 'Compare with now' }).click();
	await submit(page, page.getByRole('link', { name: 'Put the record back as it was' }));
	await submit(page, page.getByRole('button', { name: 'Put back' }));
	await expect(page.locator('#title')).toHaveValue('Core Switch');
	expect([meta('ip_address'), meta('condition')]).toEqual(['192.0.2.10', 'Good']);
	await expect(newest).toContainText('This puts the record back as it was at');
});
