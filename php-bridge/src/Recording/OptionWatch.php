<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Network;
use Tallystick\Hooks;

/** Tells of an option's change, whether it was added, updated or deleted. An absent one is null. */
final class OptionWatch
{
    /** @var array<string, mixed> */
    private array $deleting = [];

    public function __construct(
        private readonly Hooks $hooks,
    ) {}

    public function added(mixed $name, mixed $new): void
    {
        $this->tell($name, null, $new);
    }

    public function deleted(mixed $name): void
    {
        $this->tell($name, $this->deleting[(string) $name] ?? null, null);
    }

    public function addedToNetwork(mixed $name, mixed $new): void
    {
        $this->tellNetwork($name, $new, null);
    }

    public function remember(mixed $name): void
    {
        if ($this->watchersOf((string) $name) !== []) {
            $this->deleting[(string) $name] = get_option((string) $name, null);
        }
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
