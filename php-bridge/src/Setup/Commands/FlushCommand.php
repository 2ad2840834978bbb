<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Recording\HeldRows;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Setup\Installer;
use Tallystick\Ui\Cli\Command;
use WP_CLI;

final class FlushCommand
{
    public function __construct(
        private readonly Client $client,
        private readonly Installer $installer,
    ) {}

    /**
     * Seals the entries that are waiting to be sealed. Exits with 1 if they cannot be sealed yet.
     *
     * ## OPTIONS
     *
     * [--retry-set-aside]
     * : Also try again to seal the entries that were set aside.
     *
     * @param list<string> $_arguments
     * @param array<string, bool|string> $options
     */
    public function __invoke(array $_arguments, array $options): void
    {
        HeldRows::release($this->client);
        /** @var array{sealed: int} $flushed */
        $flushed = Command::call($this->client, 'flush', [
            'retry_set_aside' => (bool) ($options['retry-set-aside'] ?? false),
        ]);
        $this->installer->reportMissed();
        Services::get(SettingsSeal::class)->checkQuietly();
        /* translators: %s: a number of entries. */
        $format = _n('Sealed %s waiting entry.', 'Sealed %s waiting entries.', $flushed['sealed'], 'tallystick');
        WP_CLI::success(sprintf($format, number_format_i18n($flushed['sealed'])));
    }
}
