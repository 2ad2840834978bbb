<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

/** Content that is exported or imported. Each imported post also has an entry of its own. */
final class Transfers extends Collector
{
    protected const FAMILY = 'transfer';

    private const NOTHING = [null, null, null];

    /** @param array<string, mixed> $choices */
    public function exported(array $choices): void
    {
        $this->reporter->report('content_exported', self::NOTHING, ['metadata' => array_filter($choices)]);
    }

    /** WP-CLI has an exporter of its own. */
    public function exportedByCommand(): void
    {
        $this->reporter->report('content_exported', self::NOTHING);
    }

    public function importStarted(): void
    {
        $this->reporter->report('import_started', self::NOTHING);
    }

    public function importFinished(): void
    {
        $this->reporter->report('import_finished', self::NOTHING);
    }
}
