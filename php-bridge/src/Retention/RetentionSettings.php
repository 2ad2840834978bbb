<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Options;
use Tallystick\Definitions;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;

/** The settings that decide what is kept, and for how long. */
final class RetentionSettings
{
    private const DAYS = 'tallystick_retention_days';

    /** @return array<string, Html> By option. */
    public static function controls(): array
    {
        $days = [
            'type' => 'number',
            'name' => self::DAYS,
            'value' => Options::retentionDays(),
            'min' => 0,
        ];

        return [
            'tallystick_keep_history' => self::checkbox('tallystick_keep_history', __(
                'Keep the entries of an asset or location that is permanently deleted',
                'tallystick',
            )),
            self::DAYS => Html::join(
                Controls::choice($days, __('days', 'tallystick')),
                Controls::help(self::DAYS, sprintf(
                    /* translators: %d: a number of days. */
                    __(
                        'Each day, entries older than this are permanently removed. Enter at least %d, or enter 0 to keep entries forever.',
                        'tallystick',
                    ),
                    Definitions::FEWEST_RETENTION_DAYS,
                )),
            ),
            'tallystick_retention_archive' => self::checkbox('tallystick_retention_archive', __(
                'Before removing expired entries, save them in archive files that an auditor can verify',
                'tallystick',
            )),
            'tallystick_skipped_jobs' => Controls::checklist(
                'tallystick_skipped_jobs',
                [
                    'checkpoint' => __('Send out a checkpoint', 'tallystick'),
                    'drift' => __('Look for changes made outside WordPress', 'tallystick'),
                ],
                __('Select the daily tasks that Tallystick should skip.', 'tallystick'),
            ),
            'tallystick_delete_on_uninstall' => self::checkbox('tallystick_delete_on_uninstall', __(
                'Destroy the log, every vault and the key when the plugin is deleted. This cannot be undone.',
                'tallystick',
            )),
        ];
    }

    private static function checkbox(string $option, string $label): Html
    {
        return Controls::choice([
            'type' => 'checkbox',
            'name' => $option,
            'value' => '1',
            'checked' => Options::isOn($option),
        ], $label);
    }
}
