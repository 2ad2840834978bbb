<?php

declare(strict_types=1);

namespace Tallystick\Collectors;

use Tallystick\Core\Wire;
use Tallystick\Options;
use Tallystick\Recording\Recorder;

/** Changes to the plugin's own settings, by whatever path. An absent option counts as its default. */
final class Settings
{
    /** @var array<string, mixed> */
    private array $deleting = [];

    public function __construct(
        private readonly Scope $scope,
        private readonly Recorder $recorder,
    ) {}

    public function listen(): void
    {
        $this->scope->on(
            'added_option',
            fn(mixed $name, mixed $value): mixed => $this->report((string) $name, null, $value),
            2,
            PHP_INT_MAX,
        );
        $this->scope->on(
            'updated_option',
            fn(mixed $name, mixed $old, mixed $new): mixed => $this->report((string) $name, $old, $new),
            3,
            PHP_INT_MAX,
        );
        $this->scope->on('delete_option', $this->remember(...), 1);
        $this->scope->on(
            'deleted_option',
            fn(mixed $name): mixed => $this->report((string) $name, $this->deleting[(string) $name] ?? null, null),
            1,
            PHP_INT_MAX,
        );
    }

    private function remember(mixed $name): void
    {
        if (array_key_exists((string) $name, Options::SETTINGS)) {
            $this->deleting[(string) $name] = get_option((string) $name);
        }
    }

    private function report(string $name, mixed $old, mixed $new): void
    {
        $default = Options::SETTINGS[$name] ?? null;
        if ($default === null) {
            return;
        }
        $values = array_map(static fn(mixed $value): mixed => is_array($default)
            ? Options::asList($value)
            : $value ?? $default, [$old, $new]);
        if ($values[0] !== $values[1]) {
            $this->recorder->record([
                'notice' => ['setting' => [
                    'name' => $name,
                    'old' => Wire::value($values[0]),
                    'new' => Wire::value($values[1]),
                ]],
            ]);
        }
    }
}
