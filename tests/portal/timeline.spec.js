import { expect, expectUsable, lines, row, tabTo, test } from '../support/fixtures.js';

const sentences = (page) => lines(page.locator('.tallystick-timeline'));

async function openBlockEditor(page, site, visit, user, id) {
	// No welcome guide, which comes from wordpress.org, and the meta boxes unfolded.
	const preferences = { 'core/edit-post': { welcomeGuide: false, metaBoxesMainIsOpen: true, metaBoxesMainOpenHeight: 500 }, _modified: '2999-01-01T00:00:00Z' };
	site.wp('user', 'meta', 'update', user, 'wp_persisted_preferences', JSON.stringify(preferences), '--format=json');
	await visit(user, `post.php?post=${id}&action=edit`);
	await page.waitForFunction(() => globalThis.wp?.data?.select('core/editor')?.getCurrentPostId());
}

test('the Activity card loads more and filters, without sending the form', async ({ page, site, visit }) => {
	// Each with a request of its own.
	site.php(`for ($n = 1; $n <= 18; $n++) { Tallystick\\Base\\Services::get(Tallystick\\Bridge\\Client::class)->context->goOnWith(md5($n)); update_post_meta(${site.switchId}, 'asset_type', "<i>Type $n</i>"); }`, 'demo-technician-b');
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	const card = page.locator('.tallystick-timeline');

	await expect(card.locator('.tallystick-act')).toHaveCount(15);
	await expect(sentences(page).nth(1)).toHaveText(row('Asset Type', '<i>Type 17</i>', '<i>Type 18</i>'));
	await card.getByLabel('Period').focus();
	await tabTo(page, card.getByRole('button', { name: 'Load more' }));
	await page.keyboard.press('Enter');
	await expect(card.locator('.tallystick-act').last()).toContainText('Created Core Switch');
	await expect(card.getByRole('button', { name: 'Load more' })).toBeHidden();
	await expect(card.locator('li:focus')).toContainText('Type 3');

	await card.getByRole('button', { name: 'Filters' }).click();
	await card.getByRole('combobox', { name: 'User' }).selectOption({ label: 'admin' });
	await card.getByRole('combobox', { name: 'Category' }).selectOption('file');
	await expect(sentences(page)).toHaveText(['Uploaded patch-plan.txt']);
	await card.getByRole('button', { name: 'Remove the filter Category: Files' }).click();
	await expect(sentences(page).first()).toHaveText('Created Core Switch');
	await card.getByLabel('Period').selectOption('other');
	await card.getByLabel('To', { exact: true }).fill('2020-01-01');
	await card.getByLabel('To', { exact: true }).press('Enter');
	await expect(card.getByText('Nothing matches these filters.')).toBeVisible();
});

test('in the block editor, the card of any tracked type follows a save', async ({ page, site, visit }) => {
	site.wp('option', 'update', 'tallystick_tracked_types', 'page');
	await openBlockEditor(page, site, visit, 'demo-editor', 2);
	await expect(page.getByText('No activity yet.')).toBeVisible();

	await page.frameLocator('[name=editor-canvas]').getByRole('textbox', { name: 'Add title' }).fill('About');
	await page.getByLabel('Reason for this change').fill('Clearer name');
	await page.getByRole('button', { name: 'Save', exact: true }).click();
	await expect(sentences(page).filter({ hasText: 'Title' })).toHaveText([row('Title', 'Sample Page', 'About')]);
	expect(site.events('--search=Clearer name', '--field-name=title')).toHaveLength(1);
});

test('an asset can be edited in the block editor too', async ({ page, site, visit }) => {
	site.plugin("add_filter('use_block_editor_for_post_type', '__return_true');");
	await openBlockEditor(page, site, visit, 'demo-editor', site.switchId);
	const status = page.locator('[name="tallystick[status]"]');
	// The page is not loaded again between saves, so the second must still count as a change.
	for (const [from, to] of [['Active', 'Pending'], ['Pending', 'Active']]) {
		await status.selectOption(to);
		await page.getByRole('button', { name: 'Save', exact: true }).click();
		await expect(sentences(page).filter({ hasText: 'Status' }).first()).toHaveText(row('Status', from, to));
	}
	expect(site.events('--search=Pending')).toHaveLength(2);

	await page.locator('[name="tallystick[ip_address]"]').fill('nowhere');
	await page.getByRole('button', { name: 'Save', exact: true }).click();
	await expect(page.getByText('The details were not saved. IP Address must be')).toBeVisible();
});

test('the block and the shortcode show each visitor what they may read', async ({ page, site, visit }) => {
	await openBlockEditor(page, site, visit, 'admin', 2);
	await page.evaluate(() => wp.data.dispatch('core/block-editor').resetBlocks([wp.blocks.createBlock('tallystick/timeline')]));
	await page.frameLocator('[name=editor-canvas]').getByLabel('Record ID').fill(String(site.switchId));
	await Promise.all([page.waitForResponse((response) => response.request().method() === 'POST' && response.url().includes('/wp/v2/pages/2')), page.getByRole('button', { name: 'Save', exact: true }).click()]);
	site.wp('post', 'update', '1', `--post_content=[tallystick_timeline id=${site.switchId}]`);
	site.php(`update_post_meta(${site.switchId}, 'condition', 'Poor');`, 'demo-technician-b');

	for (const address of ['/?page_id=2', '/?p=1']) {
		await visit('demo-editor', address);
		await expect(page.locator('.tallystick-act').last()).toContainText('Created Core Switch');
		await expectUsable(page);
		await visit('demo-technician-b', address);
		await expect(sentences(page)).toHaveText(['Updated Core Switch', row('Condition', 'Good', 'Poor')]);
		await visit('demo-client', address);
		await expect(page.locator('.tallystick')).toHaveCount(0);
		const refusal = await page.request.get(`${site.url}/wp-json/tallystick-screens/v1/timeline/${site.switchId}`, {
			headers: { 'X-WP-Nonce': await (await page.request.get(`${site.url}/wp-admin/admin-ajax.php?action=rest-nonce`)).text() },
		});
		expect(refusal.status()).toBe(403);
	}
});

test('a timeline that cannot load says so', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(503);
	site.plugin("define('TALLYSTICK_DB_HOST', 'localhost:/absent.sock');");
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	await expect(page.locator('.tallystick-timeline')).toContainText('Tallystick cannot use its database or its key at the moment.');
});
