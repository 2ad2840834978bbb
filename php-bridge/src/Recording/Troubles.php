<?php

declare(strict_types=1);

namespace Tallystick\Recording;

/** Words for the trouble that the core reports. */
final class Troubles
{
    public static function headline(string $concern): string
    {
        return match ($concern) {
            'stalled' => __('Tallystick has entries waiting to be sealed.', 'tallystick'),
            'storage' => __('Tallystick could not use its data folder.', 'tallystick'),
            'set_aside' => __('Tallystick has set entries aside, because it could not seal them.', 'tallystick'),
            'clock' => __('The server’s clock may have jumped ahead.', 'tallystick'),
            'tables' => __('Some of Tallystick’s tables were lost.', 'tallystick'),
            'altered' => __('Someone has altered the audit log.', 'tallystick'),
            default => __('Tallystick found its log damaged.', 'tallystick'),
        };
    }

    public static function explain(string $concern, string $cause): string
    {
        return (
            ucfirst($cause) . '. ' . match ($concern) {
                'stalled' => __(
                    'They will be sealed automatically once that is fixed. You can also go to Audit Log → Integrity and click “Seal now”.',
                    'tallystick',
                ),
                'storage' => __(
                    'Make sure that the disk has room, that the web server’s user and WP-CLI’s user can both write there, and that PHP’s open_basedir setting, if there is one, includes the folder.',
                    'tallystick',
                ),
                'set_aside' => __(
                    'Later entries are being sealed as usual. Once the cause is fixed, click “Try again” in the notice on the WordPress dashboard, or “Seal now” under Audit Log → Integrity.',
                    'tallystick',
                ),
                'clock' => __(
                    'Tallystick removes no expired entries and no trashed records while it doubts the date, and new entries may bear a wrong time. Ask your host to check the clock. If the date is right, you can confirm it under Audit Log → Retention.',
                    'tallystick',
                ),
                default => __(
                    'New changes are still being logged. To see what is affected, go to Audit Log → Integrity and click “Verify now”.',
                    'tallystick',
                ),
            }
        );
    }

    public static function missed(int $changes, string $since): string
    {
        /* translators: 1: a number, 2: a date and time. */
        $format = _n(
            '%1$s change may have been missed since %2$s UTC.',
            '%1$s changes may have been missed since %2$s UTC.',
            $changes,
            'tallystick',
        );

        return sprintf($format, number_format_i18n($changes), $since);
    }
}
