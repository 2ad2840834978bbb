<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Fields;

/**
 * Words for what an import finds and does.
 *
 * @phpstan-import-type Tally from Import
 * @phpstan-import-type Verdict from Import
 */
final class Imports
{
    /** @return array<string, string> What a column can be, and its label. */
    public static function fields(string $type): array
    {
        $importable = array_filter(
            Fields::of($type),
            static fn(array $field): bool => !in_array($field['kind'], ['secret'], strict: true),
        );

        return (
            ['id' => __('ID', 'tallystick'), 'title' => __('Title', 'tallystick')]
            + array_map(static fn(array $field): string => $field['label'], $importable)
            + ($type === 'client' ? [] : ['categories' => __('Categories', 'tallystick')])
            + ['content' => __('Content', 'tallystick')]
        );
    }

    /**
     * @param Verdict $verdict
     * @param array<string, string> $labels As fields() gives them. Without one, a field goes by its name.
     * @return list<string>
     */
    public static function changes(array $verdict, array $labels = []): array
    {
        $changes = array_map(
            static fn(array $change): string => (
                ($labels[$change[0]] ?? $change[0])
                . ': '
                . ($change[1] === '' ? '' : "{$change[1]} → ")
                . ($change[2] === '' ? '∅' : $change[2])
            ),
            $verdict['changes'],
        );
        /* translators: %s: a list of names. */
        $added = sprintf(__('new categories: %s', 'tallystick'), implode(', ', $verdict['new_categories']));

        return $verdict['new_categories'] === [] ? $changes : [...$changes, $added];
    }

    /** @param Verdict $verdict */
    public static function action(array $verdict): string
    {
        /* translators: %d: a record's id. */
        $update = __('Update #%d', 'tallystick');

        return $verdict['id'] === 0 ? __('Create', 'tallystick') : sprintf($update, $verdict['id']);
    }

    /** @param Tally $tally */
    public static function planned(array $tally): string
    {
        /* translators: 1, 2 and 3: numbers of records. */
        return self::counted(__('To create: %1$s. To update: %2$s. Unchanged: %3$s.', 'tallystick'), $tally);
    }

    /** @param Tally $tally */
    public static function done(array $tally): string
    {
        /* translators: 1, 2 and 3: numbers of records. */
        return self::counted(__('Created: %1$s. Updated: %2$s. Unchanged: %3$s.', 'tallystick'), $tally);
    }

    public static function refused(int $rows): string
    {
        /* translators: %s: a number of rows. */
        $format = _n(
            '%s row has errors. Nothing was imported.',
            '%s rows have errors. Nothing was imported.',
            $rows,
            'tallystick',
        );

        return sprintf($format, number_format_i18n($rows));
    }

    /** @param Tally $tally */
    private static function counted(string $format, array $tally): string
    {
        return vsprintf($format, array_map(
            number_format_i18n(...),
            [$tally['created'], $tally['updated'], $tally['unchanged']],
        ));
    }

    /**
     * @param Verdict $verdict
     * @return list<string>
     */
    public static function warnings(array $verdict): array
    {
        /* translators: 1: a row's number, 2: a record's title, 3: its id, 4: a client, or the old and the new one. */
        $format = __(
            'Row %1$d changes the client of “%2$s” (#%3$d): %4$s. Its vault, files and history go along.',
            'tallystick',
        );
        $client = array_column($verdict['changes'], null, 0)['client'] ?? ['', '', ''];
        $change = implode(' → ', array_map(static fn(string $name): string => $name === ''
            ? '∅'
            : $name, [$client[1], $client[2]]));

        return (
            $verdict['moves'] && $verdict['problems'] === []
                ? [sprintf($format, $verdict['row'], $verdict['title'], $verdict['id'], $change)]
                : []
        );
    }
}
