<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Network;
use Tallystick\Recording\Posts\TrackedPosts;

/** Tells of an option's change, whether it was added, updated or deleted. An absent one is null. */
final class OptionWatch
{
    /** @var list<array{Closure(string): bool, Closure(string, mixed, mixed): mixed}> */
    private array $watchers = [];

    /** @var array<string, mixed> */
    private array $deleting = [];

    public function __construct(
        private readonly TrackedPosts $scope,
    ) {}

    public function listen(): void
    {
        $this->scope->on(
            'added_option',
            fn(mixed $name, mixed $new): mixed => $this->tell($name, null, $new),
            2,
            PHP_INT_MAX,
        );
        $this->scope->on('updated_option', $this->tell(...), 3, PHP_INT_MAX);
        $this->scope->on('delete_option', $this->remember(...), 1);
        $this->scope->on(
            'deleted_option',
            fn(mixed $name): mixed => $this->tell($name, $this->deleting[(string) $name] ?? null, null),
            1,
            PHP_INT_MAX,
        );
        if (is_multisite()) {
            $this->scope->on(
                'add_site_option',
                fn(mixed $name, mixed $new): mixed => $this->tellNetwork($name, $new, null),
                2,
            );
            $this->scope->on('update_site_option', $this->tellNetwork(...), 3);
        }
    }

    /**
     * @param string $pattern A regular expression for the whole name. A network's options start with `network:`.
     * @param Closure(string, mixed, mixed): mixed $watcher Gets the name, the old value and the new.
     */
    public function on(string $pattern, Closure $watcher): void
    {
        $this->where(static fn(string $name): bool => preg_match("~^(?:{$pattern})$~D", $name) === 1, $watcher);
    }

    /**
     * @param Closure(string): bool $isWatched
     * @param Closure(string, mixed, mixed): mixed $watcher
     */
    public function where(Closure $isWatched, Closure $watcher): void
    {
        $this->watchers[] = [$isWatched, $watcher];
    }

    private function remember(mixed $name): void
    {
        if ($this->watchersOf((string) $name) !== []) {
            $this->deleting[(string) $name] = get_option((string) $name, null);
        }
    }

    private function tellNetwork(mixed $name, mixed $new, mixed $old): void
    {
        if ($this->watchersOf('network:' . (string) $name) !== []) {
            Network::onSite(fn(): mixed => $this->tell('network:' . (string) $name, $old, $new));
        }
    }

    private function tell(mixed $name, mixed $old, mixed $new): void
    {
        foreach ($this->watchersOf((string) $name) as $watcher) {
            $watcher((string) $name, $old, $new);
        }
    }

    /** @return list<Closure(string, mixed, mixed): mixed> */
    private function watchersOf(string $name): array
    {
        $found = [];
        foreach ($this->watchers as [$isWatched, $watcher]) {
            if ($isWatched($name)) {
                $found[] = $watcher;
            }
        }

        return $found;
    }
}
