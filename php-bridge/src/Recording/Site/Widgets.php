<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Scalars;

/** Widgets, and their places in sidebars. */
final class Widgets extends Collector
{
    protected const FAMILY = 'widget';

    public function saved(string $option, mixed $old, mixed $new): void
    {
        [$old, $new] = [Items::of($old), Items::of($new)];
        // Any plugin may have an option that is named like a widget's.
        if (!array_key_exists('_multiwidget', $old + $new)) {
            return;
        }
        foreach (array_filter(array_keys($old + $new), is_int(...)) as $number) {
            $instance = static fn(array $all): ?array => is_array($all[$number] ?? null) && $all[$number] !== []
                ? $all[$number]
                : null;
            $id = substr($option, strlen('widget_')) . "-{$number}";
            $title = Scalars::text($instance($new)['title'] ?? $instance($old)['title'] ?? '');
            $this->reporter->compare(
                'widget',
                ['widget', $id, $title === '' ? null : $title],
                $instance($old),
                $instance($new),
            );
        }
    }

    /** WordPress tidies the sidebars by itself while it shows them. */
    public function arranged(string $_option, mixed $old, mixed $new): void
    {
        if (RequestContext::isView()) {
            return;
        }
        [$old, $new] = [Items::of($old), Items::of($new)];
        foreach (array_diff(array_keys($old + $new), ['array_version']) as $sidebar) {
            $widgets = static fn(array $all): array => ['widgets' => array_values(Items::of($all[$sidebar] ?? null))];
            $this->reporter->compare('sidebar', ['sidebar', $sidebar, null], $widgets($old), $widgets($new));
        }
    }
}
