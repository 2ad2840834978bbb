import { test as base, expect } from '@playwright/test';
import axe from 'axe-core';
import { Site } from './site.js';

export { expect };

export const test = base.extend({
	newSite: [({ browserName: _ }, use) => use(() => new Site()), { scope: 'worker' }],

	site: [
		async ({ newSite }, use) => {
			const site = newSite();
			try {
				site.start();
				await use(site);
			} finally {
				site.stop();
			}
		},
		{ scope: 'worker', timeout: 900_000 },
	],

	/** Statuses that a test provokes, and that the browser then reports on its console. */
	expectedStatuses: async ({ browserName: _ }, use) => use([]),

	/** Logs in as a user and opens a page of wp-admin. Every test also fails on a console error, a PHP notice or another host. */
	visit: async ({ page, site, expectedStatuses }, use) => {
		site.reset();
		const problems = [];
		// WordPress's own: its animation on the way to a plain page, and its profile screen where that is left at once.
		const isWordPress = (error) => /ViewTransition opt-in disabled|reading 'serialize'/.test(error.message) && !error.stack?.includes('/plugins/tallystick/');
		page.on('pageerror', (error) => isWordPress(error) || problems.push(error.message));
		page.on('console', (message) => {
			const isExpected = expectedStatuses.some((status) => message.text().includes(`status of ${status}`));
			if (message.type() === 'error' && !isExpected) {
				problems.push(`${message.text()} (${message.location().url})`);
			}
		});
		await page.route(
			(url) => url.protocol.startsWith('http') && url.origin !== site.url,
			(route) => problems.push(`asked for ${route.request().url()}`) && route.abort(),
		);
		// A click that comes before a page's scripts is lost. Playwright waits until its target takes clicks.
		await page.addInitScript(() => {
			const sheet = new CSSStyleSheet();
			sheet.replaceSync('* { pointer-events: none !important; }');
			document.adoptedStyleSheets = [sheet];
			addEventListener('load', () => setTimeout(() => sheet.replaceSync('')));
		});
		let current = null;
		await use(async (user, address) => {
			if (user !== current) {
				await page.goto('about:blank');
				await page.context().clearCookies();
				await page.request.post(`${site.url}/wp-login.php`, { form: { log: user, pwd: site.password }, maxRedirects: 0 });
				current = user;
			}
			return page.goto(address.startsWith('/') ? site.url + address : `${site.url}/wp-admin/${address}`);
		});
		expect(problems).toEqual([]);
		// Core's dashboard warns that it cannot reach wordpress.org.
		expect(site.read('log/php.log').split('\n').filter((line) => /PHP (Warning|Notice|Deprecated|Fatal)/.test(line) && !line.includes('WordPress.org'))).toEqual([]);
	},
});

/** No serious axe-core finding in our part of the page, and nothing of it wider than a 375 px screen. */
export async function expectUsable(page, ours = '.tallystick') {
	await page.locator(ours).first().waitFor({ state: 'attached' });
	await page.waitForLoadState();
	const size = page.viewportSize();
	await page.evaluate(axe.source);
	for (const width of [size.width, 375]) {
		await page.setViewportSize({ width, height: size.height });
		const { violations } = await page.evaluate((selector) => globalThis.axe.run(selector), ours);
		const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
		expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
		await expect.poll(() => page.locator(ours).evaluateAll((parts) => Math.max(...parts.map((part) => part.getBoundingClientRect().left + part.scrollWidth)))).toBeLessThanOrEqual(width + 1);
	}
	await page.setViewportSize(size);
}

/** Presses Tab until the control has the focus, as someone without a mouse would. */
export async function tabTo(page, control) {
	await expect(control).toBeVisible();
	for (let presses = 0; presses < 200 && !(await control.evaluate((element) => element === document.activeElement)); presses++) {
		await page.keyboard.press('Tab');
	}
	await expect(control).toBeFocused();
}

/** Sends a form of the Settings API, and waits for the page that answers. */
export async function save(page) {
	await Promise.all([page.waitForResponse(/settings-updated/), page.getByRole('button', { name: 'Save Changes' }).click()]);
	await page.waitForLoadState();
}

/** Types into a picker, and clicks the option that has this text. */
export async function pick(page, input, text) {
	await input.fill(text.slice(0, 8));
	await page.locator('.tallystick-picker-popup').getByRole('option', { name: text }).first().click();
}

/** Clicks, and waits for the page that answers. */
export async function submit(page, button) {
	await Promise.all([page.waitForEvent('load'), button.click()]);
}

/** The sentences of the log or of a timeline, and the rows of its tables as "field old new". */
export const lines = (scope) => scope.locator('.tallystick-act :is(.tallystick-line, tbody tr)');

export const row = (field, old, now) => new RegExp(`^${field}${old}${now}(Undo)?$`);
