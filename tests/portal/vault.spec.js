import { expect, expectUsable, tabTo, test } from '../support/fixtures.js';

const SECRET = 'MARKER <b>"1"</b>';
const card = (page) => page.locator('.tallystick-vault');
const button = (page, name) => card(page).getByRole('button', { name, exact: true });

/** The page, its inputs and the browser's storage. */
const everything = (page) => page.evaluate(() => [document.documentElement.outerHTML, ...[...document.querySelectorAll('input, textarea')].map((input) => input.value), JSON.stringify([{ ...localStorage }, { ...sessionStorage }]), document.cookie].join());

async function unlock(page, site) {
	await button(page, 'Request a PIN').click();
	await expect(card(page).getByText('A PIN is on its way')).toBeVisible();
	await card(page).getByLabel('PIN from your e-mail').fill(site.mailedPin());
	await button(page, 'Unlock').click();
	await expect(button(page, 'Lock')).toBeVisible();
}

async function addRouter(page, site, visit) {
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	await unlock(page, site);
	await expect(card(page).getByText('This vault holds no credentials yet.')).toBeVisible();
	await button(page, 'Add credentials').click();
	await card(page).getByLabel('Label').fill('Router');
	await card(page).getByLabel('Username').fill('MARKER-root');
	await card(page).getByLabel('Password').fill(SECRET);
	await button(page, 'Save credentials').click();
	await expect(button(page, 'Edit Router')).toBeVisible();
}

test('an editor adds, reveals, copies, edits and removes credentials, and locks', async ({ page, site, visit }) => {
	await addRouter(page, site, visit);
	expect(await everything(page)).not.toContain('MARKER <');
	await button(page, 'Copy Password, Router').click();
	await expect(card(page).getByText('Copied.')).toBeVisible();
	expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(SECRET);
	await button(page, 'Reveal Password, Router').click();
	await expect(card(page).locator('dd code')).toHaveText(['MARKER-root', SECRET]);
	await expectUsable(page);

	await button(page, 'Edit Router').click();
	await expect(card(page).getByLabel('Password', { exact: true })).toHaveValue(SECRET);
	await expectUsable(page);
	await card(page).getByLabel('Label').fill('Switch');
	await card(page).getByLabel('Label').press('Enter');
	await button(page, 'Reveal Password, Switch').click();

	await button(page, 'Lock').click();
	await expect(page.locator('.tallystick-act').first()).toContainText(/Opened and changed the vault of Core Switch.*Locked the vault$/);
	expect(await everything(page)).not.toContain('MARKER');

	await unlock(page, site);
	page.once('dialog', (dialog) => dialog.accept());
	await button(page, 'Remove Switch').click();
	await expect(card(page).getByText('This vault holds no credentials yet.')).toBeVisible();
	expect(site.events('--search=vault_credential')).toEqual(['demo-editor removed the credentials Switch', 'demo-editor edited the credentials Switch', 'demo-editor added the credentials Router']);
});

test('a technician unlocks by keyboard after a wrong PIN, and cannot change anything', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(403);
	await addRouter(page, site, visit);
	await visit('demo-technician-b', `admin.php?page=tallystick-assets&record=${site.switchId}`);
	expect(await everything(page)).not.toContain('MARKER');

	await tabTo(page, button(page, 'Request a PIN'));
	await page.keyboard.press('Enter');
	await expect(card(page).getByLabel('PIN from your e-mail')).toBeFocused();
	await page.keyboard.type('12345\n');
	await expect(card(page).getByText('That PIN is wrong')).toBeVisible();
	await page.keyboard.press('Control+A');
	await page.keyboard.type(`${site.mailedPin()}\n`);
	await tabTo(page, button(page, 'Reveal Password, Router'));
	await page.keyboard.press('Enter');
	await expect(card(page).getByText(SECRET)).toBeVisible();
	await expect(card(page).getByRole('button', { name: /Add|Edit|Remove/ })).toHaveCount(0);

	await page.reload();
	await expect(button(page, 'Request a PIN')).toBeVisible();
	expect(await everything(page)).not.toContain('MARKER');
});

test("the vault locks itself when its token ends, and the post's form never carries a secret", async ({ page, site, visit }) => {
	await page.clock.install();
	await addRouter(page, site, visit);
	await button(page, 'Edit Router').click();
	expect(await page.locator('#post').evaluate((form) => [...new FormData(form).values()].join())).not.toContain('MARKER');

	await page.clock.fastForward('10:01');
	await expect(card(page).getByText('The vault has locked itself.')).toBeVisible();
	expect(await everything(page)).not.toContain('MARKER');
});

test('closing the tab of an unlocked vault locks it', async ({ page, site, visit }) => {
	await addRouter(page, site, visit);
	expect(site.sql('SELECT COUNT(*) FROM wp_tallystick_unlocks WHERE token_mac IS NOT NULL')).toBe('1');

	await page.context().newPage();
	await page.close({ runBeforeUnload: true });

	await expect.poll(() => site.events('--action=vault_locked')).toHaveLength(1);
	expect(site.sql('SELECT COUNT(*) FROM wp_tallystick_unlocks WHERE token_mac IS NOT NULL')).toBe('0');
});

test('a PIN that cannot be mailed is explained', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(500);
	site.plugin("add_filter('pre_wp_mail', '__return_false', 99);");
	await visit('demo-representative', `admin.php?page=tallystick-assets&record=${site.switchId}`);
	await button(page, 'Request a PIN').click();
	await expect(card(page).getByText('The PIN could not be mailed.')).toBeVisible();
});

test('a pasted key keeps its lines, and Update does not drop a credential that is half typed', async ({ page, site, visit }) => {
	const key = 'MARKER-1\nMARKER-2\n  MARKER-3\nMARKER-4\n';
	await visit('demo-editor', `post.php?post=${site.switchId}&action=edit`);
	await unlock(page, site);
	await button(page, 'Add credentials').click();
	await card(page).getByLabel('Label').fill('Signing');
	await page.evaluate((text) => navigator.clipboard.writeText(text), key);
	await card(page).getByLabel('API key').press('Control+v');
	await page.locator('#publish').click();
	await expect(card(page).getByText('These credentials have not been saved.')).toBeVisible();

	await button(page, 'Save credentials').click();
	await button(page, 'Copy API key, Signing').click();
	await expect(card(page).getByText('Copied.')).toBeVisible();
	expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(key);
	await Promise.all([page.waitForURL(/post\.php/), page.locator('#publish').click()]);
	await expect(page.locator('#message')).toBeVisible();
});
