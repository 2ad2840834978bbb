import { execFileSync, spawnSync } from 'node:child_process';
import crypto from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import puppeteer from 'puppeteer-core';
import { expect, expectUsable, test as base } from '../support/fixtures.js';

const ROOT = path.join(import.meta.dirname, '../..');
const PAGE = `file://${ROOT}/php-bridge/check.html`;
const golden = (name) => fs.readFileSync(`${ROOT}/tests/golden/format-1-evidence/${name}`, 'utf8');
const linesOf = (bundle) => bundle.split(/(?<=\n)/);
const sha256 = (...pieces) => crypto.createHash('sha256').update(Buffer.concat(pieces.map((piece) => Buffer.from(piece)))).digest();

const test = base.extend({
	/** The page, open in Chromium or in the Firefox that `make test-matrix` names. Playwright drives only its own build of that. */
	checker: async ({ context }, use) => {
		const firefox = process.env.FIREFOX ? await puppeteer.launch({ browser: 'firefox', executablePath: process.env.FIREFOX }) : null;
		const checker = await (firefox ?? context).newPage();
		await checker.goto(PAGE);
		await use(checker);
		await firefox?.close();
	},
});

const shown = (page) => page.evaluate(() => {
	const { className, innerText } = document.getElementById('result');
	return { className, text: innerText };
});

/** What a verdict is compared by: for a genuine file its counts and extent, and for another the line at fault. */
async function pageVerdict(page, bundle, key, earlier = []) {
	const files = [['bundle', [bundle]], ['earlier', earlier]].map(([id, texts]) => [id, texts.map((text) => Buffer.from(text).toString('base64'))]);
	await page.evaluate((given) => {
		for (const [id, contents] of given.files) {
			const chosen = new DataTransfer();
			contents.forEach((content) => chosen.items.add(new File([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))], 'chosen.txt')));
			document.getElementById(id).files = chosen.files;
		}
		document.getElementById('key').value = given.key;
		document.getElementById('check').click();
	}, { files, key });
	await page.waitForFunction(() => !document.getElementById('result').hidden && !document.getElementById('check').disabled);
	return gist((await shown(page)).text);
}

function programVerdict(bundle, key, earlier = []) {
	const folder = fs.mkdtempSync(test.info().outputPath('files-'));
	fs.writeFileSync(`${folder}/bundle.jsonl`, bundle);
	earlier.forEach((text, number) => fs.writeFileSync(`${folder}/${number}.txt`, text));
	const options = [`--key=${key.trim()}`, ...(earlier.length > 0 ? [`--checkpoint=${folder}`] : [])];
	const { status, stdout } = spawnSync(`${ROOT}/php-bridge/lib/tallystick`, ['verify', `${folder}/bundle.jsonl`, ...options], { encoding: 'utf8' });
	return gist(status === 2 ? 'not checked' : stdout.replace(folder, ''));
}

function gist(report) {
	const facts = /not genuine|not checked|genuine|damaged:|acknowledged damage|another checkpoint series|missing, and [^.]+|\d+ (present|expired|purged|erased|missing)|reason: “[^”]*”|\S+\+[0-9a-f]{8}\+\S{44}|line \d+|has \d+ entr|the whole log|from entry \d+ to entry \d+|does not prove|\d+ of them|late\b|adopted|entry \d+ (records|acknowledges|starts)|extends the earlier|could not be compared|chain and tree disagree|root \S{44}/gi;
	return report.match(facts).join('; ').toLowerCase();
}

async function expectAgreement(page, expected, ...inputs) {
	const verdict = programVerdict(...inputs);
	expect(verdict, String(inputs[0]).slice(0, 3000)).toMatch(expected);
	expect(await pageVerdict(page, ...inputs), String(inputs[0]).slice(0, 3000)).toBe(verdict);
}

/** What the holder of a key can sign: any two entries as the tree of a log. */
function signedPair(first, second) {
	const { publicKey, privateKey } = crypto.generateKeyPairSync('ed25519');
	const [name, typed] = ['forged.example.test', Buffer.concat([Buffer.of(1), publicKey.export({ format: 'der', type: 'spki' }).subarray(-32)])];
	const id = sha256(`${name}\n`, typed).subarray(0, 4);
	const note = (text) => `${text}\n— ${name} ${Buffer.concat([id, crypto.sign(null, Buffer.from(text), privateKey)]).toString('base64')}\n`;
	const entries = [first, second].map((line) => JSON.parse(line).entry);
	const leaves = entries.map(({ hash }) => sha256([0], Buffer.from(hash, 'hex')));
	const body = [
		{ format: 'tallystick-bundle/1', kind: 'bundle', made: '<b>now</b>', selection: {}, checkpoint: note(`${name}\n2\n${sha256([1], ...leaves).toString('base64')}\n`) },
		...entries.map((entry, place) => ({ entry, proof: [leaves[1 - place].toString('base64')] })),
	].map((line) => `${JSON.stringify(line)}\n`).join('');
	const seal = note(`tallystick-bundle/1\n${name}\n2\n${sha256(body).toString('hex')}\n`);
	return { bundle: `${body}${JSON.stringify({ seal })}\n`, key: `${name}+${id.toString('hex')}+${typed.toString('base64')}`, earlier: note(`${name}\n1\n${leaves[1].toString('base64')}\n`) };
}

test('the page and the program agree on genuine and altered files', async ({ checker, site, visit }) => {
	await visit('admin', 'profile.php');
	const kept = site.wp('tallystick', 'checkpoint');
	site.php(`update_post_meta(${site.switchId}, 'notes', "Köln \\u{1F600}\\u{FEFF}"); update_post_meta(${site.switchId}, 'condition', 'A secret');`);
	site.wp('tallystick', 'redact', String(JSON.parse(site.wp('tallystick', 'list', '--format=json', '--search=A secret'))[0].seq), '--reason=Demo', '--user=admin');
	site.sql(`INSERT wp_asset_activity_log (asset_id, user_id, action, timestamp) VALUES (${site.switchId}, 1, 'vault_access', NOW())`);
	site.wp('tallystick', 'adopt', '--timezone=UTC');
	const [key, whole, some] = [site.wp('tallystick', 'key', 'show', '--format=vkey'), `${site.wp('tallystick', 'bundle')}\n`, `${site.wp('tallystick', 'bundle', `--object=${site.switchId}`)}\n`];

	await expectAgreement(checker, /^genuine.*whole log.*0 purged; 1 erased; 0 missing; 1 of them; adopted; 1 of them; late.*extends the earlier/, whole, key, [`Keep this.\r\n\r\n${kept.replaceAll('\n', '\r\n')}\r\n`]);
	await expectAgreement(checker, /^genuine.*does not prove.*could not be compared/, some, key, [kept]);
	await expectAgreement(checker, /^genuine.*from entry 1 to entry 3/, `<?php http_response_code(404); exit; __halt_compiler();\n${golden('archive.jsonl')}`, golden('vkey.txt'));
	await expectAgreement(checker, /^genuine/, golden('bundle.jsonl'), golden('vkey.txt'));
	await expectAgreement(checker, /^not genuine; line 1$/, whole, golden('vkey.txt'));
	await expectAgreement(checker, /^not checked/, whole, key.slice(0, -2));
	await expectAgreement(checker, /^not checked/, whole, key, [golden('checkpoint.txt')]);

	const [honest, forged] = [linesOf(whole)[1], linesOf(golden('archive.jsonl'))[1]].map((first) => signedPair(first, linesOf(whole)[2]));
	await expectAgreement(checker, /^genuine/, honest.bundle, honest.key);
	expect((await shown(checker)).text).toContain('<b>now</b>');
	await expectAgreement(checker, /^not genuine; line 2$/, honest.bundle, honest.key, [honest.earlier]);
	await expectAgreement(checker, /^not genuine; line 3; chain and tree disagree/, forged.bundle, forged.key);

	// The seal would catch all of these, so the finding must come from the entry's own line.
	const lines = linesOf(some);
	const place = lines.findIndex((line) => line.includes('Köln'));
	const withLine = (change) => lines.with(place, `${JSON.stringify({ ...JSON.parse(lines[place]), ...change })}\n`).join('');
	const { entry, proof } = JSON.parse(lines[place]);
	for (const change of [
		...[...Object.keys(entry), 'claims', 'file_name', 'content_blanked_by', 'actor_blanked_by'].map((column) => ({ entry: { ...entry, [column]: '04' } })),
		{ entry: { ...entry, new_value: undefined } },
		{ entry: { ...entry, new_value: null } },
		...[proof.slice(1), [...proof, proof[0]], proof.toReversed(), proof.with(-1, proof[0])].map((other) => ({ proof: other })),
	]) {
		await expectAgreement(checker, new RegExp(`^not genuine; line ${place + 1}$`), withLine(change), key);
	}
	const altered = [lines.toSpliced(place, 1), lines.toSpliced(place, 0, lines[place]), lines.slice(0, -1), [...lines, '\n'], [], ['\uFEFF', ...lines], lines.map((line) => line.replace('\n', '\r\n'))].map((parts) => parts.join(''));
	const archive = Buffer.from(golden('archive.jsonl'));
	for (const bundle of altered) {
		await expectAgreement(checker, /^not genuine/, bundle, key);
	}
	for (let seed = 0; seed < 40; seed++) {
		const at = sha256([seed]).readUInt32BE() % archive.length;
		await expectAgreement(checker, /^not genuine/, archive.with(at, archive[at] ^ (1 << seed % 8)), golden('vkey.txt'));
	}
});

test('the page and the program account for every entry, and show no green for a hole', async ({ checker, site, visit }) => {
	await visit('admin', 'profile.php');
	const key = () => site.wp('tallystick', 'key', 'show', '--format=vkey');
	const packed = (name, ...filters) => {
		const pack = `${site.dir}/run/${crypto.randomUUID()}.zip`;
		site.wp('tallystick', 'pack', `--file=${pack}`, ...filters);
		return execFileSync('unzip', ['-p', pack, name], { maxBuffer: 1 << 28 });
	};
	const seqOf = (text) => JSON.parse(site.wp('tallystick', 'list', '--format=json', `--search=${text}`))[0].seq;
	site.daysAgo(30, 'eval', "tallystick_log(['action' => 'demo.old']); tallystick_log(['action' => 'demo.old']);");
	site.php(`update_post_meta(${site.switchId}, 'notes', 'To be redacted'); update_post_meta(${site.switchId}, 'condition', 'To be forged');
		wp_delete_post(wp_insert_post(['post_type' => 'asset', 'post_title' => 'Gone', 'post_status' => 'publish']), true);`);
	site.wp('tallystick', 'redact', String(seqOf('To be redacted')), '--reason=Demo', '--user=admin');
	site.wp('tallystick', 'prune', '--days=7');
	const [firstKey, kept, forged] = [key(), site.wp('tallystick', 'checkpoint'), seqOf('To be forged')];

	await expectAgreement(checker, /^genuine.*whole log; \d+ present; 2 expired; 1 purged; 1 erased; 0 missing/, packed('bundle.jsonl'), firstKey);
	expect((await shown(checker)).className).toBe('genuine');
	await expectAgreement(checker, /^not checked$/, packed('entries.csv'), firstKey);

	site.sql("UPDATE wp_asset_activity_log SET new_value = 'Forged' WHERE new_value = 'To be forged'");
	await expectAgreement(checker, new RegExp(`^damaged:.*missing, and nobody has given a reason: entry ${forged};.*2 expired.*1 missing`), packed('bundle.jsonl'), firstKey);
	expect((await shown(checker)).className).toBe('damaged');
	await expectAgreement(checker, /^genuine.*does not prove/, packed('bundle.jsonl', '--log=asset'), firstKey);
	expect((await shown(checker)).className).toBe('partial');

	site.php(`wp_set_current_user(1); update_post_meta(${site.switchId}, 'notes', 'Newer than the checkpoint');`);
	const newer = seqOf('Newer than the checkpoint');
	site.sql(`UPDATE wp_tallystick_ledger SET user_id = 2 WHERE seq = ${newer}`);
	site.wp('tallystick', 'verify', '--acknowledge', '--reason=<b>A demo script', '--user=admin');
	const settled = packed('bundle.jsonl');
	await expectAgreement(checker, new RegExp(`^acknowledged damage.*acknowledged by the site: entries ${forged} and ${newer};.*reason: “<b>a demo script”.*starts.*extends the earlier`), settled, key(), [kept]);
	expect((await shown(checker)).className).toBe('acknowledged');
	await expectAgreement(checker, /^another checkpoint series.*starts; reason: “<b>a demo script”/, settled, firstKey);
	expect((await shown(checker)).className).toBe('other-series');
	expect((await shown(checker)).text).toContain(key());

	site.sql("UPDATE wp_asset_activity_log SET new_value = 'Forged again' WHERE new_value = 'Forged'");
	await expectAgreement(checker, new RegExp(`^damaged:.*a reason: entry ${forged}; missing, and acknowledged by the site: entry ${newer};`), packed('bundle.jsonl'), key());
});

test('an auditor downloads the pack and checks it without a connection', async ({ page, site, visit }) => {
	await visit('admin', 'profile.php');
	site.php(`update_post_meta(${site.switchId}, 'notes', '=1+1');`);
	site.wp('user', 'create', 'demo-auditor', 'auditor@example.test', '--role=auditor', `--user_pass=${site.password}`);
	await visit('demo-auditor', 'admin.php?page=tallystick-evidence');
	await expectUsable(page);
	const [pack] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name: 'Download the auditor’s pack' }).click()]);
	const folder = test.info().outputPath('pack');
	fs.mkdirSync(folder, { recursive: true });
	execFileSync('unzip', ['-q', await pack.path(), '-d', folder]);

	await page.context().setOffline(true);
	await page.goto(`file://${folder}/check.html`);
	const key = fs.readFileSync(`${folder}/verifier-key.txt`, 'utf8');
	expect(await pageVerdict(page, fs.readFileSync(await pack.path()), key)).toBe('not checked');
	await expect(page.getByRole('status')).toContainText('Unpack it');
	expect(await pageVerdict(page, fs.readFileSync(`${folder}/bundle.jsonl`), key, [fs.readFileSync(`${folder}/checkpoint.txt`)])).toMatch(/^genuine.*whole log.*extends/);
	await expectUsable(page, 'main');
	const [table] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Save the proven entries' }).click()]);
	expect(fs.readFileSync(await table.path(), 'utf8')).toMatch(/^"intact",.*"admin",.*"notes",.*"'=1\+1"/m);
});
