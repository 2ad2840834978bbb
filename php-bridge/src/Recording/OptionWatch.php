<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Hooks;
use Tallystick\Recording\Posts\MetaRows;

/** Tells of an option's change, whether it was added, updated or deleted. An absent one is null. */
final class OptionWatch
{
    /** @var array<string, array{site: int, name: string, old: mixed, new: mixed}> Writes that have begun and are not yet told of. */
    private array $underWay = [];

    public function __construct(
        private readonly Hooks $hooks,
    ) {}

    /** @throws Failure */
    public function adding(string $name, mixed $new): void
    {
        $this->begin($name, null, $new);
    }

    /** @throws Failure */
    public function updating(string $name, mixed $old, mixed $new): void
    {
        $this->begin($name, $old, $new);
    }

    /** @throws Failure */
    public function deleting(string $name): void
    {
        if ($this->watchersOf($name) !== []) {
            $this->begin($name, get_option($name, null), null);
        }
    }

    public function added(string $name, mixed $new): void
    {
        $this->updated($name, null, $new);
    }

    public function deleted(string $name): void
    {
        $this->updated($name, null, null);
    }

    public function updated(string $name, mixed $old, mixed $new): void
    {
        $write = $this->underWay[Network::slot($name)] ?? ['old' => $old];
        unset($this->underWay[Network::slot($name)]);
        $this->tell($name, $write['old'], $new);
    }

    /**
     * Another plugin's listener may have ended the request after a write, and before ours was told.
     *
     * @throws Failure
     */
    public function finish(): void
    {
        foreach ($this->underWay as ['site' => $site, 'name' => $name, 'old' => $old, 'new' => $new]) {
            Network::onSite(function () use ($name, $old, $new): void {
                if (
                    self::stored($name) === ($new === null ? null : MetaRows::asStored($new))
                    && MetaRows::asStored($old) !== MetaRows::asStored($new)
                ) {
                    $this->tell($name, $old, $new);
                }
            }, $site);
        }
        $this->underWay = [];
    }

    public function addedToNetwork(mixed $name, mixed $new): void
    {
        $this->tellNetwork($name, $new, null);
    }

    public function tellNetwork(mixed $name, mixed $new, mixed $old): void
    {
        if ($this->watchersOf('network:' . (string) $name) !== []) {
            Network::onSite(fn(): mixed => $this->tell('network:' . (string) $name, $old, $new));
        }
    }

    public function tell(mixed $name, mixed $old, mixed $new): void
    {
        foreach ($this->watchersOf((string) $name) as $watcher) {
            $watcher((string) $name, $old, $new);
        }
    }

    /**
     * WordPress has its old value from the start of the request, and another request may have replaced that since.
     *
     * @throws Failure
     */
    private function begin(string $name, mixed $old, mixed $new): void
    {
        if ($this->watchersOf($name) === []) {
            return;
        }
        $stored = self::stored($name);
        $cached = wp_load_alloptions()[$name] ?? wp_cache_get($name, 'options');
        $isStale = $stored !== null && ($cached === false || $stored !== Scalars::text($cached));
        $this->underWay[Network::slot($name)] = [
            'site' => get_current_blog_id(),
            'name' => $name,
            'old' => $isStale ? maybe_unserialize($stored) : $old,
            'new' => $new,
        ];
    }

    /** @throws Failure */
    private static function stored(string $name): ?string
    {
        $table = Database::wpdb()->options;

        return (
            Database::aside(static fn(): array => Database::rows(
                "SELECT option_value FROM {$table} WHERE option_name = %s",
                $name,
            ))[0][0] ?? null
        );
    }

    /** @return list<Closure(string, mixed, mixed): mixed> */
    private function watchersOf(string $name): array
    {
        $found = [];
        foreach ($this->hooks->optionWatchers as [$which, $watcher]) {
            if (is_string($which) ? preg_match("~^(?:{$which})$~D", $name) === 1 : $which($name)) {
                $found[] = $watcher;
            }
        }

        return $found;
    }
}
