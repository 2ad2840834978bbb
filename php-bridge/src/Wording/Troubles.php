<?php

declare(strict_types=1);

namespace Tallystick\Wording;

/** Words for the trouble that the core reports. */
final class Troubles
{
    public static function headline(string $concern): string
    {
        return match ($concern) {
            'stalled' => __('Tallystick has entries waiting to be sealed.', 'tallystick'),
            'storage' => __('Tallystick could not use its data folder.', 'tallystick'),
            'set_aside' => __('Tallystick has set entries aside.', 'tallystick'),
            default => __('Tallystick found its log damaged.', 'tallystick'),
        };
    }

    public static function explain(string $concern, string $cause): string
    {
        return (
            ucfirst($cause) . '. ' . match ($concern) {
                'stalled' => __(
                    'They are sealed by themselves once that is fixed, or at once with `wp tallystick flush`.',
                    'tallystick',
                ),
                'storage' => __(
                    "Make sure that the disk has room, and that the web server's user and WP-CLI's user can both write there.",
                    'tallystick',
                ),
                'set_aside' => __(
                    'Later entries are being sealed. Once the cause is fixed, click “Try again” in the notice in wp-admin, or run `wp tallystick flush --retry-set-aside`.',
                    'tallystick',
                ),
                default => __('Logging goes on. Run `wp tallystick verify` to see what is affected.', 'tallystick'),
            }
        );
    }

    public static function missed(int $changes, string $since): string
    {
        /* translators: 1: a number, 2: a date and time. */
        $format = _n(
            '%1$s change has been missed since %2$s UTC.',
            '%1$s changes have been missed since %2$s UTC.',
            $changes,
            'tallystick',
        );

        return sprintf($format, number_format_i18n($changes), $since);
    }
}
