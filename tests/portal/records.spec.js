import { expect, expectUsable, pick, submit, tabTo, test } from '../support/fixtures.js';

const DIRECTORY = 'edit.php?post_type=asset';
const titles = (page) => page.locator('#the-list .row-title');
const field = (page, name) => page.locator('#tallystick-fields').getByLabel(new RegExp(`^${name}`));
const editScreen = (site) => `post.php?post=${site.switchId}&action=edit`;

test('an editor searches, filters and sorts the directory', async ({ page, visit }) => {
	await visit('demo-editor', `${DIRECTORY}&orderby=next_service_date&order=desc`);
	await expect(titles(page)).toHaveText(['Till 1', 'Reception Printer', 'Backup NAS', 'Core Switch']);
	await expect(page.getByRole('row', { name: 'Core Switch' })).toContainText(/Demo Dental Clinic\s*Server Room\s*Active\s*Demo Technician B\s*\w+ \d+, \d{4}/, { useInnerText: true });
	await expectUsable(page, '#posts-filter');

	await pick(page, page.getByRole('combobox', { name: 'Client' }), 'Demo Dental Clinic');
	await page.getByRole('combobox', { name: 'Category' }).selectOption({ label: 'Office' });
	await submit(page, page.getByRole('button', { name: 'Filter' }));
	await expect(titles(page)).toHaveText(['Reception Printer']);

	await visit('demo-editor', `${DIRECTORY}&s=192.0.2.11`);
	await expect(titles(page)).toHaveText(['Backup NAS']);
	await visit('demo-editor', `${DIRECTORY}&tallystick_status=Pending`);
	await expect(page.getByText('clear the search and filters')).toBeVisible();
	await visit('demo-editor', 'edit.php?post_type=location');
	await expect(titles(page)).toHaveCount(3);
});

test('an editor archives and restores, and cannot trash', async ({ page, site, visit }) => {
	await visit('demo-editor', DIRECTORY);
	const row = page.getByRole('row', { name: 'Till 1' });
	await expect(row.getByText('Trash')).toHaveCount(0);
	await row.hover();
	await row.getByRole('link', { name: 'Archive' }).click();
	await expect(page.getByText('1 record archived.')).toBeVisible();
	await expect(row).toHaveCount(0);

	await page.getByRole('link', { name: 'View archived (2)' }).click();
	// The box selects the rows only once WordPress's script is there.
	await page.waitForURL(/archived=1/);
	await page.waitForLoadState('networkidle');
	await page.locator('#cb-select-all-1').check();
	await page.locator('#bulk-action-selector-top').selectOption({ label: 'Restore' });
	await page.locator('#doaction').click();
	await expect(page.getByText('2 records restored.')).toBeVisible();
	await expect(page.getByRole('link', { name: 'All (5)' })).toBeVisible();
	expect(site.events('--action=restored').sort()).toEqual(['demo-editor restored Old Router', 'demo-editor restored Till 1']);
});

test('an editor adds an asset with its fields and a file', async ({ page, site, visit }) => {
	await visit('demo-editor', 'post-new.php?post_type=asset');
	await expect(page.getByText('Save this record first')).toBeVisible();
	await page.getByLabel('Add files').setInputFiles({ name: 'manual.txt', mimeType: 'text/plain', buffer: Buffer.from('How to set up the firewall.') });
	await expect(page.getByRole('link', { name: 'manual' })).toBeVisible();
	await field(page, 'Status').selectOption('Pending');
	await field(page, 'Warranty Expiry').fill('2027-02-28');
	await pick(page, field(page, 'Location'), 'Server Room Demo Dental Clinic');
	await field(page, 'URLs').fill('https://a.example.test\n\nssh://b.example.test');
	await page.locator('#title').fill('Firewall');
	await submit(page, page.locator('#publish'));

	await expect(field(page, 'URLs')).toHaveValue('https://a.example.test\nssh://b.example.test');
	expect(site.events('--search=Firewall')).toEqual(['demo-editor uploaded manual.txt', 'demo-editor created Firewall']);
	expect(site.wp('tallystick', 'list', '--search=Firewall', '--action=created', '--format=json')).toMatch(/Pending.*2027-02-28|2027-02-28.*Pending/);
	await expect(page.locator('.tallystick-timeline .tallystick-act').first()).toBeVisible();
	await expectUsable(page);

	page.once('dialog', (dialog) => dialog.accept('Handbook'));
	await page.getByRole('button', { name: 'Rename manual' }).click();
	await expect(page.getByText('Renamed the file manual to Handbook')).toBeVisible();
	page.once('dialog', (dialog) => dialog.accept());
	await page.getByRole('button', { name: 'Delete Handbook' }).click();
	await expect(page.getByText('No files yet.')).toBeVisible();
});

test('a bad value is named, nothing of the details is saved, and what was typed is kept', async ({ page, site, visit }) => {
	await visit('demo-editor', editScreen(site));
	const before = site.events();
	await field(page, 'Condition').selectOption('Poor');
	await field(page, 'IP Address').fill('192.0.2.300');
	await submit(page, page.locator('#publish'));

	await expect(page.getByText('The details were not saved. IP Address must be an address such as')).toBeVisible();
	await expect(page.getByText('Post updated.')).toHaveCount(0);
	await expect(field(page, 'IP Address')).toHaveAttribute('aria-invalid', 'true');
	expect(site.events()).toEqual(before);

	await field(page, 'IP Address').fill('192.0.2.30');
	await submit(page, page.locator('#publish'));
	expect(site.events('--limit=2').sort()).toEqual(['demo-editor changed Condition from Good to Poor', 'demo-editor changed IP Address from 192.0.2.10 to 192.0.2.30']);
});

test('a form left open undoes nothing, and odd stored values survive it', async ({ page, site, visit }) => {
	site.php(`foreach (['warranty_expiry' => 'soon', 'condition' => 'Dusty', 'service_notes' => "\\nA\\r\\nB", 'asset_type' => "Two\\nlines", 'assigned_to_secondary' => [1, 2]] as $key => $value) { update_post_meta(${site.switchId}, $key, $value); }`);
	await visit('demo-editor', editScreen(site));
	site.php(`update_post_meta(${site.switchId}, 'status', 'Inactive');`);
	await field(page, 'MAC Address').fill('00:00:5E:00:53:01');
	await submit(page, page.locator('#publish'));

	expect(site.events('--limit=2')).toEqual(['demo-editor set MAC Address to 00:00:5E:00:53:01', 'admin changed Status from Active to Inactive']);
});

test('a technician edits only the service fields of their own assets, by keyboard', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(403, 404);
	await visit('demo-technician-b', 'admin.php?page=tallystick-assets');
	await expect(titles(page)).toHaveText(['Core Switch']);
	await expectUsable(page);
	await visit('demo-technician-b', editScreen(site));
	await expect(page.locator('#tallystick-fields label > span')).toHaveText(['Status', 'Condition', 'Next Service Date', 'Last Service Date', 'Service Notes']);
	await expect(page.locator('#tallystick-fields')).toContainText('192.0.2.10');
	await expect(page.locator('.tallystick-files li')).toHaveText(['Patch plan']);
	await expect(page.getByText('No activity yet.')).toBeVisible();
	await expectUsable(page);

	await tabTo(page, field(page, 'Service Notes'));
	await page.keyboard.type('Dusted');
	await tabTo(page, page.getByRole('button', { name: 'Save changes' }));
	await page.keyboard.press('Enter');
	await expect(page.getByText('Saved.')).toBeVisible();
	await expect(page.locator('.tallystick-changes tbody tr')).toHaveText(['Service Notes—DustedUndo']);

	await page.locator('.tallystick-fields').first().evaluate((form) => form.insertAdjacentHTML('beforeend', '<input name="tallystick[ip_address]" value="192.0.2.99">'));
	await page.getByRole('button', { name: 'Save changes' }).click();
	await expect(page.getByText('The details were not saved.')).toBeVisible();
	expect(site.wp('post', 'meta', 'get', String(site.switchId), 'ip_address')).toBe('192.0.2.10');
	expect((await visit('demo-technician-b', `admin.php?page=tallystick-assets&record=${site.switchId + 1}`)).status()).toBe(404);
	expect((await visit('demo-technician-b', DIRECTORY)).status()).toBe(403);
	await visit('demo-technician-b', 'admin.php?page=tallystick-locations');
	await expect(page.getByText('Nothing is assigned to you yet.')).toBeVisible();
});

test('a representative reads, and a client gets the summary page only', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(403);
	await visit('demo-representative', `/?p=${site.switchId}`);
	await page.getByRole('link', { name: 'Open in the dashboard' }).click();
	await expect(page.locator('#poststuff .hndle')).toHaveText(['Details', 'Vault', 'Files']);
	await expect(page.locator('#tallystick-fields :is(select, textarea, input:not([type=hidden]))')).toHaveCount(0);

	await visit('demo-client', `/?p=${site.switchId}`);
	await expect(page.locator('.tallystick dd')).toHaveText(['Active', 'Switch', 'Demo Technician B']);
	await expectUsable(page);
	expect((await visit('demo-client', `admin.php?page=tallystick-assets&record=${site.switchId}`)).status()).toBe(403);
});

test('where the site registers the type, only the vault and the activity are added', async ({ page, site, visit }) => {
	site.plugin("add_action('init', fn() => register_post_type('asset', ['show_ui' => true, 'supports' => ['title']]));");
	await visit('demo-editor', editScreen(site));
	await expect(page.locator('.postbox[id^=tallystick] .hndle')).toHaveText(['Vault', 'Activity']);
	await visit('demo-editor', DIRECTORY);
	await expect(page.locator('.tallystick-badge')).toHaveCount(0);
});
