<?php

declare(strict_types=1);

namespace Tallystick\Reading;

use Tallystick\Base\Choices;
use Tallystick\Base\Database;
use Tallystick\Base\Fields;
use Tallystick\Base\OwnFields;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\KeyLabels;

/** What the words on a screen stand for in the log, which stores keys and ids. */
final class Meanings
{
    private const MOST = 200;

    /** @return array{fields: list<string>, users: list<int>, values: list<string>} */
    public static function of(string $words): array
    {
        $users = get_users([
            'search' => "*{$words}*",
            'search_columns' => ['display_name'],
            'fields' => 'ID',
            'number' => self::MOST,
        ]);
        $choices = self::pairs(KeyLabels::choices());
        foreach (self::definitions() as $field) {
            $choices = [...$choices, ...self::pairs(Choices::labels($field))];
        }

        return [
            'fields' => self::keys(self::fields($words)),
            // Whoever was erased must not be found by their name.
            'users' => array_values(array_filter(
                Fields::ids($users),
                static fn(int $id): bool => !Erased::isUser($id),
            )),
            'values' => self::keys(self::having($words, $choices)),
        ];
    }

    /** @return list<array{string, string}> The key and the label of each field or setting whose label has the words. */
    public static function fields(string $words): array
    {
        $own = array_map(static fn(array $field): array => [$field['key'], $field['label']], self::definitions());

        return array_values(array_unique(self::having($words, [
            ...$own,
            ...self::pairs(KeyLabels::fields() + KeyLabels::settings()),
        ]), SORT_REGULAR));
    }

    /** @return list<string> What was given, and the keys of the fields that have it as their label. */
    public static function keysOf(string $field): array
    {
        $named = array_filter(
            self::fields($field),
            static fn(array $pair): bool => mb_strlen($pair[1]) === mb_strlen($field),
        );

        return self::keys([[$field, $field], ...array_values($named)]);
    }

    public static function labelOf(string $key): string
    {
        return array_column(self::fields(''), 1, 0)[$key] ?? $key;
    }

    /** @return list<int> The posts that have this title today, whoever may see them. */
    public static function titled(string $title, string ...$types): array
    {
        return Fields::ids(get_posts([
            'post_type' => $types,
            'title' => wp_slash($title),
            'post_status' => ['publish', 'private', 'draft', 'pending', 'trash'],
            'numberposts' => self::MOST,
            'fields' => 'ids',
            Database::UNRESTRICTED => true,
        ]));
    }

    /** @return list<array{key: string, label: string, choices: list<string>, choice_labels?: list<string>, ...}> */
    private static function definitions(): array
    {
        $fields = [];
        foreach (array_unique([...array_keys(Fields::all()), ...TrackedTypes::all()]) as $type) {
            $fields = [...$fields, ...array_values(Fields::of($type) + OwnFields::of($type))];
        }

        return $fields;
    }

    /**
     * @param array<array-key, string> $labels
     * @return list<array{string, string}>
     */
    private static function pairs(array $labels): array
    {
        return array_map(
            static fn(int|string $key, string $label): array => [(string) $key, $label],
            array_keys($labels),
            $labels,
        );
    }

    /**
     * @param list<array{string, string}> $pairs
     * @return list<array{string, string}>
     */
    private static function having(string $words, array $pairs): array
    {
        $pattern = '/' . preg_quote(wp_check_invalid_utf8($words), '/') . '/iu';

        return array_values(array_filter($pairs, static fn(array $pair): bool => preg_match($pattern, $pair[1]) === 1));
    }

    /**
     * @param list<array{string, string}> $pairs
     * @return list<string>
     */
    private static function keys(array $pairs): array
    {
        return array_slice(array_values(array_unique(array_column($pairs, 0))), 0, self::MOST);
    }
}
