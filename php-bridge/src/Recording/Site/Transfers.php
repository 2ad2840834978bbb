<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use WP_CLI;

/** Content that is exported or imported. Each imported post also has an entry of its own. */
final class Transfers
{
    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        $nothing = [null, null, null];
        $this->reporter->on(
            'export_wp',
            fn(array $choices): mixed => $this->reporter->report('content_exported', $nothing, [
                'metadata' => array_filter($choices),
            ]),
            1,
        );
        // WP-CLI has an exporter of its own.
        if (defined('WP_CLI')) {
            WP_CLI::add_hook('after_invoke:export', fn(): mixed => $this->reporter->report(
                'content_exported',
                $nothing,
            ));
        }
        $this->reporter->on('import_start', fn(): mixed => $this->reporter->report('import_started', $nothing), 0);
        $this->reporter->on('import_end', fn(): mixed => $this->reporter->report('import_finished', $nothing), 0);
    }
}
