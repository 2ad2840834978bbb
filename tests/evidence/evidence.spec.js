import fs from 'node:fs';
import { expect, expectUsable, test } from '../support/fixtures.js';

const EVIDENCE = 'admin.php?page=tallystick-evidence';

test('drift is found, named and acknowledged', async ({ page, site, visit }) => {
	await visit('admin', EVIDENCE);
	site.wp('tallystick', 'checkpoint', '--send');
	site.sql(`UPDATE wp_postmeta SET meta_value = 'Decommissioned' WHERE post_id = ${site.switchId} AND meta_key = 'status'`);
	await page.getByRole('button', { name: 'Compare now' }).click();
	await expect(page.locator('.tallystick-finding')).toContainText('status is “Decommissioned”, and the log has “Active”');
	await expectUsable(page);

	await page.locator('.tallystick-finding').getByLabel('Reason').fill('A demo script');
	await page.getByRole('button', { name: 'Acknowledge' }).click();
	await expect(page.getByText('The finding is sealed into the log')).toBeVisible();
	await expect(page.locator('.tallystick-finding')).toHaveCount(0);
	expect(site.events('--action=drift_acknowledged', '--actor=admin', '--search=A demo script')).toHaveLength(1);
});

test('a checkpoint is compared with the log, and a copy starts a new series', async ({ page, site, visit }) => {
	await visit('admin', EVIDENCE);
	const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name: 'Download a checkpoint' }).click()]);
	const verify = async () => {
		await visit('admin', 'admin.php?page=tallystick-integrity');
		await page.getByText('Also compare the log with a checkpoint').click();
		await page.getByLabel('Paste a checkpoint, or the e-mail that contains it').fill(fs.readFileSync(await file.path(), 'utf8'));
		await page.getByRole('button', { name: 'Verify now' }).click();
	};
	await verify();
	await expect(page.getByText('The log matches the checkpoint')).toBeVisible();
	await expectUsable(page);

	site.reset();
	// That ended the session.
	await visit('demo-editor', 'profile.php');
	site.wp('tallystick', 'checkpoint');
	await verify();
	await expect(page.getByText('The log does not match the checkpoint')).toBeVisible();
	// It is of another series, so it says nothing to those who did not ask.
	await expect(page.getByText('The log is intact.')).toBeVisible();

	site.sql("UPDATE wp_options SET option_value = CONCAT(option_value, '/staging') WHERE option_name = 'home'");
	await visit('admin', EVIDENCE);
	await expect(page.locator('.tallystick')).toContainText('it is a copy, or the site has moved');
	await expectUsable(page);
	await page.getByLabel('Reason').fill('Staging');
	await page.getByRole('button', { name: 'Start a new checkpoint series' }).click();
	await expect(page.getByText('A new checkpoint series has started.')).toBeVisible();
	await expect(page.getByText(site.wp('tallystick', 'key', 'show', '--format=vkey'), { exact: true })).toContainText('/staging/tallystick/');
});

test('the Activity card shows a record as it stood', async ({ page, site, visit }) => {
	await visit('demo-editor', 'profile.php');
	const then = site.php(`echo wp_date('Y-m-d\\\\TH:i:s', time() + 1); sleep(3); update_post_meta(${site.switchId}, 'status', 'Inactive');`);
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	await page.getByText('See the record as it was at an earlier time').click();
	// The input drops zero seconds, which fill() would take for a refusal.
	await page.getByLabel('Date and time').fill(then.replace(/:00$/, ''));
	await page.getByLabel('Date and time').press('Enter');

	await expect(page.locator('.tallystick-past del')).toHaveText(['Active']);
	await expect(page.locator('.tallystick-past ins')).toHaveText(['Inactive']);
	await expectUsable(page, '.tallystick-past');
});

test('expired entries are archived and removed, and the triggers switched on', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	site.daysAgo(30, 'eval', "tallystick_log(['action' => 'demo.old']);");
	site.php("update_option('tallystick_retention_days', '7'); update_option('tallystick_retention_archive', '1');");
	await visit('admin', 'admin.php?page=tallystick-retention');
	await page.getByRole('button', { name: 'Turn on database protection' }).click();
	await expect(page.getByRole('button', { name: 'Turn off database protection' })).toBeVisible();
	expect(() => site.sql('DELETE FROM wp_audit_logs')).toThrow('Tallystick refuses DELETE');

	await page.getByRole('button', { name: 'Remove expired entries now' }).click();
	await expect(page.getByText('Removed 1 expired entry.')).toBeVisible();
	await expectUsable(page);
	const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: /^Entries \d+ to/ }).click()]);
	expect(fs.readFileSync(await file.path(), 'utf8')).toContain('"action":"demo.old"');
	expect(site.events('--action=demo.old')).toEqual([]);
});

test('an altered entry is marked, and its damage acknowledged', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	site.php(`update_post_meta(${site.switchId}, 'notes', 'Poor'); update_post_meta(${site.switchId}, 'status', 'Inactive');`);
	site.sql("UPDATE wp_asset_activity_log SET new_value = 'Excellent' WHERE field_name = 'notes' AND new_value = 'Poor'");
	await visit('admin', 'admin.php?page=tallystick');
	await expect(page.locator('.tallystick-act', { hasText: 'Excellent' })).toContainText('Altered');
	await expectUsable(page);
	await visit('admin', `post.php?post=${site.switchId}&action=edit`);
	await expect(page.locator('.is-altered')).toContainText(/Altered.*Excellent/);

	await expect(page.getByText('Someone has altered the audit log.')).toBeVisible();

	await page.getByRole('link', { name: 'See what to do next' }).click();
	await page.getByRole('button', { name: 'Verify now' }).click();
	await page.locator('.tallystick-next-step').getByLabel('Reason').fill('A demo script');
	await expectUsable(page);
	await page.getByRole('button', { name: 'Acknowledge this damage' }).click();
	await expect(page.getByText('The log has no damage other than what was acknowledged.')).toBeVisible();
	await visit('admin', 'index.php');
	await expect(page.locator('.tallystick-widget')).toContainText('admin gave this reason: “A demo script”');
	await expect(page.getByText('Someone has altered the audit log.')).toHaveCount(0);
});

test('a setting that was changed in the database is put back or accepted', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	site.sql("UPDATE wp_options SET option_value = IF(option_name LIKE '%days', '7', '<b>*') WHERE option_name IN ('tallystick_retention_days', 'tallystick_ignored_keys')");
	await visit('admin', 'admin.php?page=tallystick-settings');
	await expectUsable(page);
	const disputed = page.locator('.tallystick-finding');

	await disputed.filter({ hasText: '<b>*' }).getByRole('button', { name: 'Put the sealed value back' }).click();
	await expect(disputed).toHaveCount(1);
	await page.getByRole('button', { name: 'Accept the database’s value' }).click();
	await expect(disputed).toHaveCount(0);
	expect(site.wp('option', 'get', 'tallystick_ignored_keys', '--format=json')).toBe('[]');
	expect(site.events('--action=setting_changed', '--actor=admin')[0]).toContain('7');
});
