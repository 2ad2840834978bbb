<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Wire;
use Tallystick\Recording\Site\Gate;

/** Changes to the plugin's own settings, by whatever path through WordPress. The entry of a change seals the new value. */
final class OwnSettings
{
    public bool $hasChanged = false;

    public function __construct(
        private readonly Recorder $recorder,
    ) {}

    public function report(string $name, mixed $old, mixed $new): void
    {
        // A site that is being made gets its address as it gets all its options.
        if ($name !== 'admin_email' || !wp_installing() && !Gate::isMakingOrDroppingASite()) {
            $this->record(
                $name,
                SealedSettings::value($name) ?? Options::plain($name, $old),
                Options::plain($name, $new),
            );
        }
    }

    /** @param 'accepted'|'restored'|null $settles What was done about a value that had been written straight to the database. */
    public function record(string $name, mixed $old, mixed $new, ?string $settles = null): void
    {
        if ($old === $new) {
            return;
        }
        $change = ['name' => $name, 'old' => Wire::value($old), 'new' => Wire::value($new), 'settles' => $settles];
        $this->recorder->record(['notice' => ['setting' => $change]]);
        $this->hasChanged = true;
        SealedSettings::forget();
    }
}
