<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Items;
use Tallystick\Base\Scalars;

/**
 * Changes to posts, comments and settings that people have words of their own for. In each sentence, 1 is a user,
 * 2 the name of what was acted on, 3 its old value and 4 its new one.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class ContentSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who, string $mark): ?string
    {
        [$old, $new, $change] = [(string) $entry['old_value'], (string) $entry['new_value'], $entry['change'] ?? []];
        $field = match (true) {
            ($entry['details']['source'] ?? null) === 'post' => "post {$entry['field_name']}",
            in_array($entry['action'], ['option_changed', 'comment_changed'], strict: true)
                => "{$entry['object_type']} {$entry['field_name']}",
            default => "{$entry['family']} {$entry['action']}",
        };
        $format = match ($field) {
            'post post_status' => self::status($old, $new),
            'post comment_status', 'post ping_status', 'comment status' => self::discussion("{$field} {$new}"),
            'post date' => $new === '' ? null : self::date($old),
            'option page_on_front', 'option page_for_posts', 'option sticky_posts' => self::setting($field, $change),
            /* translators: 1: a user, 4: a file's name. */
            'media created' => $entry['file_name'] === null ? null : __('%1$s uploaded %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a post's title, 4: a date and time. */
            'post created' => self::dueDate($new) === null ? null : __('%1$s scheduled “%2$s” for %4$s', 'tallystick'),
            default => null,
        };
        $values = match ($field) {
            'post date' => [self::localTime($old), self::localTime($new)],
            'post created' => ['', self::localTime((string) self::dueDate($new))],
            'media created' => ['', (string) $entry['file_name']],
            'option sticky_posts' => [self::quoted($change['removed'] ?? []), self::quoted($change['added'] ?? [])],
            default => [(string) ($change['old'] ?? ''), (string) ($change['new'] ?? '')],
        };

        return $format === null
            ? null
            : sprintf($format, $who, self::title($entry), $mark . $values[0] . $mark, $mark . $values[1] . $mark);
    }

    /** @param Entry $entry */
    private static function title(array $entry): string
    {
        return (string) $entry['object_name'] === '' ? "#{$entry['object_id']}" : (string) $entry['object_name'];
    }

    private static function status(string $old, string $new): ?string
    {
        return match ($old === 'trash' && $new !== '' ? 'untrash' : $new) {
            /* translators: 1: a user, 2: a post's title. */
            'trash' => __('%1$s moved “%2$s” to the trash', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'untrash' => __('%1$s restored “%2$s” from the trash', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'publish' => __('%1$s published “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'future' => __('%1$s scheduled “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'private' => __('%1$s made “%2$s” private', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'pending' => __('%1$s submitted “%2$s” for review', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'draft' => __('%1$s switched “%2$s” to a draft', 'tallystick'),
            default => null,
        };
    }

    private static function discussion(string $change): ?string
    {
        return match ($change) {
            /* translators: 1: a user, 2: a post's title. */
            'post comment_status closed' => __('%1$s closed comments on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'post comment_status open' => __('%1$s opened comments on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'post ping_status closed' => __('%1$s closed pingbacks on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'post ping_status open' => __('%1$s opened pingbacks on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'comment status approved' => __('%1$s approved a comment on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'comment status unapproved' => __('%1$s held back a comment on “%2$s”', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'comment status spam' => __('%1$s marked a comment on “%2$s” as spam', 'tallystick'),
            /* translators: 1: a user, 2: a post's title. */
            'comment status trash' => __('%1$s moved a comment on “%2$s” to the trash', 'tallystick'),
            default => null,
        };
    }

    private static function date(string $old): string
    {
        return match ($old) {
            /* translators: 1: a user, 2: a post's title, 3 and 4: dates with times. */
            '' => __('%1$s set the date of “%2$s” to %4$s', 'tallystick'),
            /* translators: 1: a user, 2: a post's title, 3 and 4: dates with times. */
            default => __('%1$s changed the date of “%2$s” from %3$s to %4$s', 'tallystick'),
        };
    }

    /** @param array{new?: int|string, added?: list<string>, removed?: list<string>, ...} $change */
    private static function setting(string $field, array $change): ?string
    {
        $parts = array_filter(array_intersect_key($change, ['new' => true, 'added' => true, 'removed' => true]));

        return match ($field . ' ' . implode(' ', array_keys($parts))) {
            /* translators: 1: a user, 3 and 4: titles. */
            'option page_on_front new' => __('%1$s changed the homepage to “%4$s”', 'tallystick'),
            /* translators: 1: a user, 3 and 4: titles. */
            'option page_for_posts new' => __('%1$s changed the posts page to “%4$s”', 'tallystick'),
            /* translators: 1: a user, 3 and 4: titles. */
            'option sticky_posts added' => __('%1$s made %4$s sticky', 'tallystick'),
            /* translators: 1: a user, 3 and 4: titles. */
            'option sticky_posts removed' => __('%1$s made %3$s no longer sticky', 'tallystick'),
            default => null,
        };
    }

    private static function dueDate(string $snapshot): ?string
    {
        $post = str_contains($snapshot, '"post_status":"future"')
            ? Items::of(json_decode($snapshot, associative: true))
            : [];

        return ($post['post_status'] ?? null) === 'future' ? Scalars::text($post['date'] ?? null) : null;
    }

    private static function localTime(string $utc): string
    {
        $moment = $utc === '' ? false : strtotime("{$utc} UTC");

        return $moment === false ? $utc : (string) wp_date('Y-m-d H:i T', $moment);
    }

    /** @param list<string> $titles */
    private static function quoted(array $titles): string
    {
        return wp_sprintf('%l', array_map(
            static fn(string $title): string => sprintf(
                /* translators: %s: a title. */
                __('“%s”', 'tallystick'),
                $title,
            ),
            $titles,
        ));
    }
}
