<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;
use WP_Post;

/** The columns that lists of records have. They are for staff, who see whole records. */
final class Columns
{
    private const FIELDS = ['status', 'client', 'assigned_to', 'next_service_date'];

    /** @return array<string, string> Labels, by field name. */
    public function of(string $type): array
    {
        $labels = array_map(static fn(string $name): string => Fields::of($type)[$name]['label'] ?? '', self::FIELDS);

        return array_filter(array_combine(self::FIELDS, $labels));
    }

    public function cell(string $name, WP_Post $post): Html
    {
        $field = Fields::of($post->post_type)[$name];
        /** @var list<string|array<array-key, mixed>> $values */
        $values = get_post_meta($post->ID, $field['key']);
        $text = is_string($values[0] ?? null) ? $values[0] : '';
        $cell = match ($field['kind']) {
            'user', 'post' => implode(', ', Names::of($field['kind'], ...$values)),
            'date' => self::date($text),
            default => self::status(Choices::labels($field)[$text] ?? $text) ?? '',
        };

        return Html::join($cell === '' ? '—' : $cell);
    }

    private static function date(string $stored): Html|string
    {
        $digits = str_replace('-', '', $stored);
        if (preg_match('/^\d{8}$/', $digits) !== 1) {
            return $stored;
        }
        $date = (string) mysql2date((string) get_option('date_format'), $digits);

        return $digits < (string) current_time('Ymd')
            ? Html::join($date, ' ', Ui::badge('bad', __('Overdue', 'tallystick')))
            : $date;
    }

    private static function status(string $status): ?Html
    {
        $tone =
            ['Active' => 'good', 'Maintenance' => 'warning', 'Pending' => 'info', 'Decommissioned' => 'bad'][$status]
            ?? 'plain';

        return $status === '' ? null : Ui::badge($tone, Labels::choice($status));
    }
}
