<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Network;

/** The accounts and comments whose person has been erased from the log. What happens to them later must not bring that person back. */
final class Erased
{
    private const MARK = '_tallystick_erased';

    /** @var array<string, true> WordPress deletes the mark before it announces a deletion. */
    private static array $seen = [];

    /**
     * @param list<int> $users
     * @param list<int> $comments
     */
    public static function mark(array $users, array $comments): void
    {
        foreach (array_filter($users, static fn(int $id): bool => get_userdata($id) !== false) as $id) {
            update_user_meta($id, self::MARK, '1');
        }
        array_map(static fn(int $id): mixed => update_comment_meta($id, self::MARK, '1'), $comments);
    }

    /** Someone who logs in again is in the log again. */
    public static function welcomeBack(int $user): void
    {
        if (self::isUser($user)) {
            delete_user_meta($user, self::MARK);
            unset(self::$seen["user:{$user}"]);
        }
    }

    public static function isUser(int $id): bool
    {
        return self::isMarked('user', $id, "user:{$id}");
    }

    public static function isComment(int $id): bool
    {
        return self::isMarked('comment', $id, Network::slot($id));
    }

    /**
     * @param array<string, string> $names As Fields::names() gives them.
     * @return array<string, string>
     */
    public static function omit(array $names): array
    {
        return array_filter(
            $names,
            static fn(string $key): bool => !str_starts_with($key, 'user:') || !self::isUser((int) substr($key, 5)),
            ARRAY_FILTER_USE_KEY,
        );
    }

    private static function isMarked(string $type, int $id, string $slot): bool
    {
        if (metadata_exists($type, $id, self::MARK)) {
            self::$seen[$slot] = true;
        }

        return array_key_exists($slot, self::$seen);
    }
}
