<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\SealedSettings;
use Tallystick\Hooks;
use Tallystick\Recording\Posts\MetaRows;

/** Tells of an option's change, whether it was added, updated or deleted. An absent one is null. */
final class OptionWatch
{
    /** @var array<string, array{site: int, name: string, old: mixed, new: mixed}> Writes that have begun and are not yet told of. */
    private array $underWay = [];

    /** @var array<string, int> For each contested option, how many writes were told of before WordPress's general hook. */
    private array $toldEarly = [];

    /** @var array<string, true> */
    private array $hooked = [];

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
        $slot = Network::slot($name);
        if (($this->toldEarly[$slot] ?? 0) > 0) {
            $this->toldEarly[$slot]--;

            return;
        }
        $write = $this->underWay[$slot] ?? ['old' => $old];
        unset($this->underWay[$slot]);
        $this->tell($name, $write['old'], $new);
    }

    /** At the first hook after a contested option was written, so that no other listener can let a later write be logged first. */
    public function justWritten(): void
    {
        $name = explode('_', (string) current_filter(), limit: 3)[2] ?? '';
        $slot = Network::slot($name);
        $write = $this->underWay[$slot] ?? null;
        if ($write === null) {
            return;
        }
        unset($this->underWay[$slot]);
        $this->toldEarly[$slot] = ($this->toldEarly[$slot] ?? 0) + 1;
        try {
            $this->tell($name, $write['old'], $write['new']);
        } finally {
            WriteTurn::release();
        }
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
        if (self::isContested($name)) {
            $this->takeTurn($name);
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

    private static function isContested(string $name): bool
    {
        return (
            $name === 'active_plugins'
            || str_ends_with($name, 'user_roles')
            || array_key_exists($name, Options::SEALED)
        );
    }

    private function takeTurn(string $name): void
    {
        if (!array_key_exists($name, $this->hooked)) {
            $this->hooked[$name] = true;
            $hooks = ["add_option_{$name}", "update_option_{$name}", "delete_option_{$name}"];
            $this->hooks->collect($hooks, self::class, 'justWritten');
        }
        WriteTurn::take($name);
        if (array_key_exists($name, Options::SEALED)) {
            // Now, since another request may have changed it. After the write, a site whose settings were never
            // sealed would take the new value for the old.
            SealedSettings::forget();
            SealedSettings::copy();
        }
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
