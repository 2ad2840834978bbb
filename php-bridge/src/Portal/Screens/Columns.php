<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;
use WP_Post;

/**
 * The columns that lists of records have. They are for staff, who see whole records.
 *
 * @phpstan-import-type Field from Fields
 */
final class Columns
{
    /** Each other field that fits a cell can be shown under Screen Options. */
    private const SHOWN = ['client', 'location', 'status', 'assigned_to', 'next_service_date', 'warranty_expiry'];
    private const SHOWN_FOR_CLIENTS = ['primary_contact_name', 'primary_contact_email', 'primary_contact_phone'];

    /** @return array<string, string> Labels, by field name. */
    public static function of(string $type): array
    {
        $fits = static fn(array $field): bool => !in_array(
            $field['kind'],
            ['notes', 'list', 'urls', 'map', 'secret', 'housekeeping'],
            strict: true,
        );

        return array_map(
            static fn(array $field): string => $field['label'],
            array_filter(array_intersect_key(Fields::of($type), Fields::own($type)), $fits),
        );
    }

    /** @return array<string, string> */
    public static function shownAtFirst(string $type): array
    {
        return array_intersect_key(
            self::of($type),
            array_flip($type === 'client' ? self::SHOWN_FOR_CLIENTS : self::SHOWN),
        );
    }

    /** Choices and dates are buttons for those who may change them. */
    public static function cell(string $name, WP_Post $post): Html
    {
        [$field, $viewer] = [Fields::of($post->post_type)[$name], Viewer::current()];
        $isEditable =
            in_array($field['kind'], ['choice', 'date'], strict: true)
            && !($field['multiple'] ?? false)
            && $post->post_status !== 'trash'
            && ($viewer->may('edit', $post) || $field['technician'] && $viewer->may('service', $post));
        if (!$isEditable) {
            return self::text($name, $post);
        }
        Assets::script('inline');
        [$stored, $options] = [
            Scalars::text(get_post_meta($post->ID, $field['key'], single: true)),
            FieldOptions::of($name, $field),
        ];

        return Html::tag(
            'button',
            [
                'type' => 'button',
                'class' => 'tallystick-inline',
                'data-record' => $post->ID,
                'data-field' => $name,
                'data-value' => $field['kind'] === 'date' ? self::day($stored) : $stored,
                'data-options' => $options === null
                    ? null
                    : Wire::json(array_map(null, array_map(strval(...), array_keys($options)), $options)),
                'data-label' => $field['label'],
                /* translators: %s: a field's name. */
                'title' => sprintf(__('Change %s', 'tallystick'), $field['label']),
            ],
            self::text($name, $post),
        );
    }

    public static function text(string $name, WP_Post $post): Html
    {
        $field = Fields::of($post->post_type)[$name];
        /** @var list<string|array<array-key, mixed>> $values */
        $values = get_post_meta($post->ID, $field['key']);
        $text = is_string($values[0] ?? null) ? $values[0] : '';
        $cell = match (true) {
            FieldOptions::isPicked($field) => implode(', ', FormerNames::besides($field['kind'], ...$values)),
            $field['kind'] === 'date' => self::date($name, $text),
            $name === 'status' => self::status(Choices::labels($field)[$text] ?? $text) ?? '',
            default => FieldOptions::of($name, $field)[$text] ?? $text,
        };

        return Html::join($cell === '' ? '—' : $cell);
    }

    /** @return string|null As Y-m-d, whether or not it is stored as ACF does it. */
    public static function day(string $stored): ?string
    {
        $parts = [];

        return preg_match('/^(\d{4})-?(\d\d)-?(\d\d)$/D', $stored, $parts) === 1
            ? "{$parts[1]}-{$parts[2]}-{$parts[3]}"
            : null;
    }

    public static function date(string $name, string $stored): Html|string
    {
        $day = self::day($stored);
        $warning =
            $day === null || $day >= (string) current_time('Y-m-d')
                ? null
                : match ($name) {
                    'next_service_date' => Ui::badge('bad', __('Overdue', 'tallystick')),
                    'warranty_expiry' => Ui::badge('plain', __('Expired', 'tallystick')),
                    default => null,
                };
        $date = $day === null ? $stored : (string) mysql2date((string) get_option('date_format'), $day);

        return $warning === null ? $date : Html::join($date, ' ', $warning);
    }

    public static function status(string $status): ?Html
    {
        $tone =
            ['Active' => 'good', 'Maintenance' => 'warning', 'Pending' => 'info', 'Decommissioned' => 'bad'][$status]
            ?? 'plain';

        return $status === '' ? null : Ui::badge($tone, Labels::choice($status));
    }
}
