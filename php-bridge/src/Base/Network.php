<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;

/** Work on another site of a network. */
final class Network
{
    /**
     * Runs $work as that site; by default the main one, whose log has the network's events.
     *
     * @template T
     * @param Closure(): T $work
     * @return T
     */
    public static function onSite(Closure $work, ?int $site = null): mixed
    {
        $site ??= get_main_site_id();
        if (!is_multisite() || $site === get_current_blog_id()) {
            return $work();
        }
        switch_to_blog($site);
        try {
            return $work();
        } finally {
            restore_current_blog();
        }
    }

    /** @return list<int> */
    public static function siteIds(): array
    {
        /** @var list<int> */
        return is_multisite() ? get_sites(['fields' => 'ids', 'number' => 0]) : [get_current_blog_id()];
    }

    /** A key for remembering something by id, which means another thing on each site of a network. */
    public static function slot(int|string $id): string
    {
        return get_current_blog_id() . ':' . $id;
    }
}
