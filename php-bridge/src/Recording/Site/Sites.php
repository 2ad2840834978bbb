<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use WP_Site;

/** A network's sites, in the main site's log. */
final class Sites extends Collector
{
    protected const FAMILY = 'site';

    private const FIELDS = ['domain', 'path', 'public', 'archived', 'mature', 'spam', 'deleted'];

    /** @param array<string, mixed> $details */
    public function created(WP_Site $site, array $details = []): void
    {
        [, $id, $login] = Reporter::user((int) ($details['user_id'] ?? 0));
        $this->report($site, null, self::state($site) + ['administrator' => $login, 'administrator_id' => $id]);
    }

    public function updated(WP_Site $new, WP_Site $old): void
    {
        if (self::state($old) !== self::state($new)) {
            $this->report($new, self::state($old), self::state($new));
        }
    }

    public function deleted(WP_Site $site): void
    {
        $this->report($site, self::state($site), null);
    }

    /**
     * @param array<array-key, mixed>|null $old
     * @param array<array-key, mixed>|null $new
     */
    private function report(WP_Site $site, ?array $old, ?array $new): void
    {
        $subject = ['site', $site->id, $site->domain . $site->path];
        Network::onSite(fn(): mixed => $this->reporter->compare('site', $subject, $old, $new));
    }

    /** @return array<array-key, mixed> */
    private static function state(WP_Site $site): array
    {
        return wp_array_slice_assoc($site->to_array(), self::FIELDS);
    }
}
