import fs from 'node:fs';
import { expect, expectUsable, lines as sentences, pick, row, submit, tabTo, test } from '../support/fixtures.js';

const LOG = 'admin.php?page=tallystick';
const MARKUP = '<img src=x onerror="console.error(1)">&lt;b&gt;';
const fill = (site, count) => site.php(`for ($n = 1; $n <= ${count}; $n++) { tallystick_log(['action' => 'tick', 'field_name' => "n$n", 'scope' => $n % 4000 === 1 ? 'rare' : null]); }`);

test('one act is one item, with who, when and what changed, and only a failure is marked', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	site.php("tallystick_log(['action' => 'licence.activate', 'outcome' => 'failure', 'scope' => 'licences', 'metadata' => ['seats' => 5]]);");
	site.php(`update_post_meta(${site.switchId}, 'status', 'Pending'); update_post_meta(${site.switchId}, 'condition', 'Poor');`, 'demo-editor');
	site.wp('tallystick', 'verify');
	await visit('admin', LOG);

	const [save, failure] = await page.locator('.tallystick-act').all();
	await expect(page.getByText(/The log is intact. It was last verified .* ago/)).toBeVisible();
	await expect(page.locator('.tallystick-day-heading')).toHaveText([/^Today · /]);
	await expect(save.locator('.tallystick-byline')).toHaveText(/^Demo Editor\d+:\d\d [ap]mWP-CLI$/);
	await expect(save.locator('.tallystick-line, tbody tr')).toHaveText(['Updated Core Switch', row('Status', 'Active', 'Pending'), row('Condition', 'Good', 'Poor')]);
	await expect(failure).toContainText(/Failed.*Scope: licences · Seats: 5/);
	await expect(page.locator('.tallystick-feed').getByText('Success')).toHaveCount(0);
	await expectUsable(page);
});

test('a big import is one item, and the log goes on below it in either direction', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	fs.writeFileSync(`${site.dir}/tmp/scanners.csv`, `title\n${Array.from({ length: 150 }, (_, n) => `Scanner ${n}`).join('\n')}\n`);
	site.wp('tallystick', 'import', `${site.dir}/tmp/scanners.csv`, '--type=asset', '--reason=Stocktaking');
	const acts = page.locator('.tallystick-act');

	await visit('admin', LOG);
	await expect(acts.first()).toContainText(/Imported scanners.csv, with 150 rows.*Reason: Stocktaking/);
	await expect(acts.nth(1)).not.toContainText('Scanner');
	await acts.first().locator('summary').click();
	await submit(page, page.getByRole('link', { name: 'See all of its entries' }));
	await expect(page.getByText('152 entries')).toBeVisible();
	await submit(page, page.getByRole('link', { name: 'Show the oldest first' }));
	await expect(acts.nth(1)).toContainText('Created Scanner 0');
	await page.getByRole('button', { name: 'Load more' }).click();
	await expect(acts).toHaveCount(40);
	await expect(page.locator('.tallystick-act:focus')).toContainText('Created Scanner 19');
	await expect(page.locator('.tallystick-day-heading')).toHaveCount(1);
});

test('filters are picked by name, show as chips, and are kept in the URL', async ({ page, site, visit }) => {
	await visit('admin', LOG);
	await tabTo(page, page.getByRole('button', { name: 'Filters' }));
	await page.keyboard.press('Enter');
	await page.locator('[name=family]').selectOption('field');
	await pick(page, page.getByRole('combobox', { name: 'User', exact: true }), 'Demo Editor');
	await page.getByText('Leave out entries').click();
	await pick(page, page.getByRole('group', { name: 'Leave out entries' }).getByRole('combobox', { name: 'Record' }), 'Core Switch');
	await expectUsable(page);
	await submit(page, page.getByRole('button', { name: 'Apply filters' }));

	const expected = [row('Status', 'Active', 'Decommissioned'), row('Condition', 'Good', 'Fair')];
	await expect(page).toHaveURL(new RegExp(`tallystick&actor=2&family=field&not_record=asset%3A${site.switchId}$`));
	await expect(page.locator('.tallystick-chip')).toHaveText(['User: Demo Editor', 'Category: Field changes', 'Record: all except Core Switch']);
	await expect(page.locator('.tallystick-changes tbody tr')).toHaveText(expected);
	await submit(page, page.getByRole('link', { name: 'Remove the filter Record' }));
	await expect(page.locator('.tallystick-changes tbody tr')).toHaveCount(4);

	for (const [query, count] of [[`family=field&actor=!me&object=!${site.switchId}`, 2], ['event=archived', 1], ['type=location', 3], ['search=PATCH-plan', 1], ['search=Assigned+To', 1], ['search=Demo+Editor', 6]]) {
		await visit('admin', `${LOG}&${query}`);
		await expect(page.getByText(new RegExp(`^${count} entr`)), query).toBeVisible();
	}
});

test('a search of a big log fills in after the page has come', async ({ page, site, visit }) => {
	fill(site, 9000);
	// With no time allowed, each request looks at one window of entries, as on a very big log.
	site.plugin("add_filter('tallystick_search_budget', '__return_zero');");
	const response = await visit('admin', `${LOG}&search=rare`);

	expect((await response.text()).match(/Performed tick/g)).toHaveLength(1);
	await expect(sentences(page)).toHaveText([/n8001/, /n4001/, /\(n1\)/]);
	await expect(page.getByText('3 entries')).toBeVisible();
	await expect(page.getByRole('button', { name: 'Load more' })).toBeHidden();
});

test('an entry shows its differences, request and hashes, and markup stays text', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	const set = (key, value) => site.php(`update_post_meta(${site.switchId}, '${key}', wp_slash(json_decode(base64_decode('${btoa(JSON.stringify(value))}'), true)));`);
	set('plan', { seats: 5, owner: { name: 'Old' } });
	set('plan', { seats: 8, owner: { name: MARKUP }, po: '7' });
	set('service_notes', `${MARKUP} The second fan is noisy at night.`);
	set('service_notes', `${MARKUP} The second fan is quiet at night.`);
	await visit('admin', `${LOG}&search=${encodeURIComponent(MARKUP)}`);
	await expect(page.getByLabel('Search')).toHaveValue(MARKUP);
	await expect(sentences(page).nth(1)).toContainText(MARKUP);

	await page.getByRole('link', { name: 'Service Notes', exact: true }).first().click();
	await expect(page.locator('.tallystick-text-difference del')).toHaveText('noisy');
	await expect(page.locator('.tallystick-text-difference ins')).toHaveText('quiet');
	const [newest] = JSON.parse(site.wp('tallystick', 'list', '--format=json'));
	await expect(page.locator('.tallystick dd')).toContainText(['wp eval', newest.hash, newest.prev_hash]);
	await expectUsable(page);

	await visit('admin', `${LOG}&entry=${newest.seq - 2}`);
	await expect(page.locator('.tallystick-paths tbody tr > *')).toHaveText(['seats', '5', '8', 'owner › name', 'Old', MARKUP, 'po', '—', '7']);
	await submit(page, page.getByRole('link', { name: 'Show the whole record' }));
	await expect(page.locator('#whole tr', { hasText: /^(IP Address|Plan)/ })).toHaveText(['IP Address192.0.2.10192.0.2.10', /"seats":5.*"seats":8/]);
	await expect(page.locator('.tallystick img')).toHaveCount(0);
	await expectUsable(page);
});

test('empty and error states say what to do', async ({ page, site, visit }) => {
	for (const [query, text] of [['search=nothing-like-this', 'No entries match. Try fewer filters'], ['since=2026-02-01&until=2026-01-01', 'Since is later than until'], ['entry=9999', 'There is no entry 9999']]) {
		await visit('admin', `${LOG}&${query}`);
		await expect(page.getByText(text)).toBeVisible();
	}
	site.plugin("define('TALLYSTICK_DB_HOST', 'localhost:/absent.sock');");
	await visit('admin', LOG);
	await expect(page.getByRole('alert')).toContainText('The database cannot be reached');

	site.plugin('');
	site.sql('DELETE FROM wp_tallystick_ledger');
	await visit('admin', LOG);
	await expect(page.getByText('Nothing has been logged yet.')).toBeVisible();
});

test('the log is for administrators and auditors only', async ({ page, site, visit, expectedStatuses }) => {
	expectedStatuses.push(403);
	for (const screen of ['tallystick', 'tallystick-statistics', 'tallystick-integrity', 'tallystick-settings']) {
		expect((await visit('demo-editor', `admin.php?page=${screen}`)).status(), screen).toBe(403);
	}
	site.wp('user', 'add-cap', 'demo-client', 'tallystick_view_log');
	await visit('demo-client', LOG);
	await expect(page.locator('#toplevel_page_tallystick .wp-submenu a')).toHaveText(['Audit Log', 'Statistics', 'Integrity']);
});

test('"Verify now" takes several requests, and explains damage', async ({ page, site, visit }) => {
	fill(site, 12000);
	await visit('admin', 'admin.php?page=tallystick-integrity');
	await expect(page.getByText('The log has not been verified yet.')).toBeVisible();
	const shown = [];
	await page.route('**/verify*', async (route) => {
		shown.push(await page.locator('.tallystick-verify [role=status]').textContent());
		await route.fallback();
	});
	await tabTo(page, page.getByRole('button', { name: 'Verify now' }));
	await page.keyboard.press('Enter');
	await expect(page.getByText('The log is intact.')).toBeVisible();
	expect(shown).toContainEqual(expect.stringMatching(/^Checked 10,000 of 12,0\d\d entries$/));

	site.sql("UPDATE wp_asset_activity_log SET new_value = 'forged' WHERE id = 2");
	await page.waitForLoadState('networkidle');
	await page.getByRole('button', { name: 'Verify now' }).click();
	await expect(page.getByRole('alert')).toContainText('The log is damaged. Someone or something with access to the database has altered it');
	await expect(page.locator('.tallystick li')).toHaveText([/^Entry \d+: a value was changed\. See the entry$/]);
	await expectUsable(page);

	// A result written into the database by hand is not believed.
	site.sql("UPDATE wp_options SET option_value = CONCAT(option_value, 'AAAA') WHERE option_name = 'tallystick_last_verification'");
	await page.reload();
	await expect(page.getByText('The log is damaged.')).toBeVisible();
});

test('entries waiting in the journal are shown and can be sealed', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	expect(() => site.php("tallystick_log(['action' => 'left']); posix_kill(getmypid(), 9);")).toThrow();
	await visit('admin', 'admin.php?page=tallystick-integrity');
	await expect(page.getByText('1 entry is waiting to be sealed.')).toBeVisible();
	await page.getByRole('link', { name: 'Seal now' }).click();
	await expect(page.getByText('No entries are waiting')).toBeVisible();
});

test('statistics agree on the screen, the dashboard and the command line, and lead to the log', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	const stats = JSON.parse(site.wp('tallystick', 'stats', '--format=json'));
	expect(site.wp('tallystick', 'stats')).toContain('action\tarchived\t1');
	await visit('admin', 'index.php');
	await expect(page.locator('.tallystick-widget h3')).toHaveText(`${stats.total} entries in the last 7 days`);
	await expectUsable(page);

	await visit('admin', 'admin.php?page=tallystick-statistics');
	await expect(page.getByRole('list', { name: 'Entries by day' }).locator('li > :last-child')).toHaveText(stats.by_day.map(({ count }) => String(count)));
	await expect(page.getByRole('row', { name: 'demo-editor' })).toContainText('5');
	await expectUsable(page);
	await page.getByRole('link', { name: '90 days' }).click();
	await expect(page.locator('.tallystick-chart li')).toHaveCount(90);
	await expectUsable(page);
	await page.getByRole('link', { name: 'Location', exact: true }).click();
	await expect(page.getByText('3 entries')).toBeVisible();
});
