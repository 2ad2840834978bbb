import { execFileSync } from 'node:child_process';
import { defineConfig } from '@playwright/test';

export default defineConfig({
	// `make test-matrix` hands over a zip, to be installed on each server.
	testMatch: process.env.TALLYSTICK_ZIP ? '*.matrix.js' : '*.spec.js',
	outputDir: '../target/browser-results',
	reporter: 'list',
	forbidOnly: true,
	// Each worker has a site of its own, which its tests share.
	workers: 2,
	timeout: 180_000,
	expect: { timeout: 30_000 },
	use: {
		actionTimeout: 60_000,
		viewport: { width: 1280, height: 900 },
		permissions: ['clipboard-read', 'clipboard-write'],
		launchOptions: {
			executablePath: process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
			args: ['--disable-background-networking', '--disable-component-update'],
		},
	},
});
