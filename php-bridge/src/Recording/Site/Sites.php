<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use WP_Site;

/** A network's sites, in the main site's log. */
final class Sites
{
    private const FIELDS = ['domain', 'path', 'public', 'archived', 'mature', 'spam', 'deleted'];

    public function __construct(
        private readonly Reporter $reporter,
    ) {}

    public function listen(): void
    {
        $this->reporter->on('wp_initialize_site', $this->created(...), 2, PHP_INT_MAX);
        $this->reporter->on(
            'wp_update_site',
            fn(WP_Site $new, WP_Site $old): mixed => $this->report($new, $old, $new),
            2,
        );
        $this->reporter->on('wp_delete_site', fn(WP_Site $site): mixed => $this->report($site, $site, null), 1);
    }

    /** @param array<string, mixed> $details */
    private function created(WP_Site $site, array $details = []): void
    {
        [, $id, $login] = Reporter::user((int) ($details['user_id'] ?? 0));
        $state = wp_array_slice_assoc($site->to_array(), self::FIELDS)
        + ['administrator' => $login, 'administrator_id' => $id];
        Network::onSite(fn(): mixed => $this->reporter->compare(
            'site',
            ['site', $site->id, $site->domain . $site->path],
            null,
            $state,
        ));
    }

    private function report(WP_Site $site, ?WP_Site $old, ?WP_Site $new): void
    {
        $state = static fn(?WP_Site $side): ?array => $side === null
            ? null
            : wp_array_slice_assoc($side->to_array(), self::FIELDS);
        if ($state($old) !== $state($new)) {
            Network::onSite(fn(): mixed => $this->reporter->compare(
                'site',
                ['site', $site->id, $site->domain . $site->path],
                $state($old),
                $state($new),
            ));
        }
    }
}
