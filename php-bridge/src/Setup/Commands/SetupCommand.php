<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Base\Plain;
use Tallystick\Bridge\Ffi;
use Tallystick\Bridge\Library;
use Tallystick\Setup\Health\Diagnosis;
use Tallystick\Setup\Health\WebSide;
use Tallystick\Setup\Installer;
use Tallystick\Ui\Cli\Output;
use WP_CLI;

final class SetupCommand
{
    public function __construct(
        private readonly Installer $installer,
        private readonly Diagnosis $diagnosis,
        private readonly Library $library,
    ) {}

    /**
     * Creates the key, the tables and the scheduled task if they are missing, and checks the installation. Exits with 1 if it finds a critical problem.
     *
     * ## OPTIONS
     *
     * [--format=<format>]
     * : How to print the result.
     * ---
     * default: text
     * options:
     *   - text
     *   - json
     * ---
     *
     * @param list<string> $_arguments
     * @param array{format: string} $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        $this->installer->install();
        $checks = array_combine(Diagnosis::CHECKS, array_map($this->diagnosis->check(...), Diagnosis::CHECKS));
        $checks['web'] = WebSide::check();
        $ways = ['cli' => $this->library->way(), 'web' => WebSide::lastWay()];
        if ($options['format'] === 'json') {
            WP_CLI::line(Output::json(['ways' => $ways, 'ini' => Ffi::iniLines(), 'checks' => $checks]));
        } else {
            foreach ($checks as $name => $check) {
                WP_CLI::line(Plain::line(rtrim(sprintf(
                    '%-13s %s. %s',
                    "[{$check['status']}]",
                    $check['label'],
                    $check['advice'],
                ))));
                // The lines for FFI follow below.
                if (array_key_exists('code', $check) && $name !== 'core') {
                    WP_CLI::line(str_repeat(' ', 14) . Plain::line($check['code']));
                }
            }
            WP_CLI::line("\n" . match ($ways['web']) {
                Library::FFI => __(
                    'These results are for WP-CLI. In the last web request that logged something, Tallystick was loaded through PHP’s FFI extension.',
                    'tallystick',
                ),
                Library::PIPE => __(
                    'These results are for WP-CLI. In the last web request that logged something, Tallystick ran as a separate program.',
                    'tallystick',
                ),
                default => __(
                    'These results are for WP-CLI. No web request has logged anything yet. Tools → Site Health shows how Tallystick runs on the web server.',
                    'tallystick',
                ),
            });
            if ($ways['web'] !== Library::FFI) {
                WP_CLI::line("\n" . __('To allow FFI for web requests:', 'tallystick') . "\n" . Ffi::iniLines());
            }
        }
        WP_CLI::halt((int) in_array('critical', array_column($checks, 'status'), strict: true));
    }
}
