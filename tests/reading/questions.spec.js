// Each question is answered in at most three actions, from the screen that it is about.
import { expect, expectUsable, submit, test } from '../support/fixtures.js';

const rowOf = (page, name) => page.locator('#the-list tr', { hasText: name }).first();

async function clickBelow(page, name, link) {
	await rowOf(page, name).hover();
	await submit(page, rowOf(page, name).getByRole('link', { name: link, exact: true }));
}

const choosePeriod = (page, label) => Promise.all([page.waitForEvent('load'), page.getByLabel('Period').selectOption({ label })]);

test('who changed this asset’s IP address?', async ({ page, site, visit }) => {
	site.php(`update_post_meta(${site.switchId}, 'ip_address', '192.0.2.99'); update_post_meta(${site.switchId}, 'condition', 'Poor');`, 'demo-technician-b');
	site.php(`update_post_meta(${site.switchId}, 'status', 'Pending');`);
	await visit('admin', `post.php?post=${site.switchId}&action=edit`);
	const box = page.locator('.tallystick-timeline');

	await box.getByRole('button', { name: 'Filters' }).click();
	await box.getByRole('combobox', { name: 'Field' }).selectOption({ label: 'IP Address' });

	await expect(box.locator('.tallystick-act')).toHaveText([/Demo Technician B.*IP Address192.0.2.10192.0.2.99Undo$/]);
	await expectUsable(page);
});

test('what did this technician do yesterday?', async ({ page, site, visit }) => {
	for (const [days, condition] of [[2, 'Fair'], [1, 'Poor'], [0, 'New']]) {
		site.daysAgo(days, 'post', 'meta', 'update', String(site.switchId), 'condition', condition, '--user=demo-technician-b');
	}
	site.daysAgo(1, 'post', 'meta', 'update', String(site.switchId), 'status', 'Pending', '--user=demo-editor');
	await visit('admin', 'users.php');

	await clickBelow(page, 'demo-technician-b', 'Activity');
	await choosePeriod(page, 'Yesterday');

	await expect(page.locator('.tallystick-feed > li')).toHaveText([/^Yesterday/, /Demo Technician B.*Updated Core Switch.*ConditionFairPoor/]);
});

test('who opened this client’s vaults last month?', async ({ page, site, visit }) => {
	const stranger = site.wp('post', 'create', '--post_type=asset', '--post_title=Nobody’s', '--post_status=publish', '--porcelain');
	const lastMonth = new Date().getUTCDate() + 5;
	// A whole visit over the REST API, with the PIN that was mailed.
	const open = (days, user, id) =>
		site.daysAgo(days, 'eval', `--user=${user}`, `add_filter('wp_mail', function ($mail) use (&$pin) { preg_match('/\\b\\d{6}\\b/', $mail['message'], $pin); return $mail; });
			$ask = function ($method, $path, $body = [], $token = '') { $request = new WP_REST_Request($method, "/tallystick/v1/assets/${id}/vault{$path}");
				$request->set_body_params($body); $request->set_header('X-Vault-Token', $token); return rest_do_request($request)->get_data(); };
			$ask('POST', '/pin'); $ask('GET', '', [], $ask('POST', '/unlock', ['pin' => $pin[0]])['token']);`);
	open(lastMonth, 'demo-editor', site.switchId);
	open(lastMonth, 'admin', stranger);
	open(0, 'admin', site.switchId);
	await visit('admin', 'edit.php?post_type=client');

	await clickBelow(page, 'Demo Dental Clinic', 'Vault visits');
	await choosePeriod(page, 'Last month');

	await expect(page.locator('.tallystick-act')).toHaveText([/^DEDemo Editor.*Opened the vault of Core Switch/]);
});
