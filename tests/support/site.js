import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const ROOT = path.join(import.meta.dirname, '../..');

const run = (command, args, input) => execFileSync(command, args, { encoding: 'utf8', input, stdio: 'pipe', maxBuffer: 1 << 28 }).trim();

/** A real site as scripts/site makes it, for one test. */
export class BareSite {
	constructor(...options) {
		this.options = options;
		this.dir = fs.mkdtempSync(path.join(os.tmpdir(), 'tallystick-browser-'));
	}

	start() {
		this.url = run(`${ROOT}/scripts/site`, ['up', this.dir, ...this.options]);
		this.password = this.read('password').trim();
	}

	stop() {
		run(`${ROOT}/scripts/site`, ['remove', this.dir]);
	}

	reset() {
		fs.writeFileSync(`${this.dir}/log/php.log`, '');
	}

	sql(statements) {
		return run('mariadb', ['--no-defaults', `--socket=${this.dir}/db.sock`, '--user=root', '--default-character-set=utf8mb4', '--skip-column-names', 'wordpress'], statements);
	}

	read(file) {
		return fs.readFileSync(`${this.dir}/${file}`, 'utf8');
	}
}

/** One with the demo portal, which each test gets as it was first made. */
export class Site extends BareSite {
	start() {
		super.start();
		this.switchId = Number(this.wp('eval-file', '--use-include', `${ROOT}/scripts/site-files/demo-portal.php`, '--user=admin'));
		this.dump = run('mariadb-dump', ['--no-defaults', `--socket=${this.dir}/db.sock`, '--user=root', '--hex-blob', 'wordpress']);
		this.state = `${this.dir}/wordpress/wp-content/tallystick-data/wordpress.wp_`;
		fs.cpSync(this.state, `${this.dir}/state`, { recursive: true });
	}

	reset() {
		// Waits for requests that the last test's page left running.
		run('flock', [`${this.dir}/run/busy`, 'true']);
		this.plugin('');
		this.sql(this.dump);
		for (const folder of [this.state, `${this.dir}/mail`]) {
			fs.rmSync(folder, { recursive: true });
			fs.mkdirSync(folder);
		}
		fs.cpSync(`${this.dir}/state`, this.state, { recursive: true });
		super.reset();
	}

	wp(...args) {
		return run(`${this.dir}/wp`, args);
	}

	/** WP-CLI with the clock set back. Through FFI the core would see the true time. */
	daysAgo(days, ...args) {
		return run('faketime', [`${days} days ago`, `${this.dir}/wp`, '--exec=define("TALLYSTICK_TRANSPORT", "pipe");', ...args]);
	}

	php(code, user = 'admin') {
		return this.wp('eval', code, `--user=${user}`);
	}

	/** Code that runs in every request, as another plugin's would. */
	plugin(code) {
		const busy = `PHP_SAPI === 'cli' or define('BUSY', fopen('${this.dir}/run/busy', 'c')) and flock(BUSY, LOCK_SH);`;
		fs.writeFileSync(`${this.dir}/wordpress/wp-content/mu-plugins/under-test.php`, `<?php ${busy}\n${code}`);
	}

	/** Newest first. */
	events(...filters) {
		return JSON.parse(this.wp('tallystick', 'list', '--format=json', ...filters)).map((entry) => entry.event);
	}

	mailedPin() {
		const newest = fs.readdirSync(`${this.dir}/mail`).sort().at(-1);
		return JSON.parse(this.read(`mail/${newest}`)).message.match(/\b\d{6}\b/)[0];
	}
}
