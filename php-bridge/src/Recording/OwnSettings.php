<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Options;
use Tallystick\Base\Wire;

/** Changes to the plugin's own settings, by whatever path. An absent option counts as its default. */
final class OwnSettings
{
    public function __construct(
        private readonly Recorder $recorder,
    ) {}

    public function report(string $name, mixed $old, mixed $new): void
    {
        $default = Options::SETTINGS[$name] ?? Options::OUTBOUND[$name] ?? null;
        $values = array_map(static fn(mixed $value): mixed => is_array($default) && $name !== Options::ALERTS
            ? Options::asList($value ?? $default)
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
