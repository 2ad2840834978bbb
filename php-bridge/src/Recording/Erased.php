<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;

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
            update_user_meta($id, self::MARK, Signed::mark("erased user {$id}") ?? '1');
        }
        array_map(static fn(int $id): mixed => update_comment_meta(
            $id,
            self::MARK,
            Signed::mark("erased comment {$id}") ?? '1',
        ), $comments);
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

    /** @return list<int> */
    public static function users(): array
    {
        return array_values(array_filter(
            Fields::ids(get_users(['meta_key' => self::MARK, 'fields' => 'ID'])),
            self::isUser(...),
        ));
    }

    public static function isComment(int $id): bool
    {
        return self::isMarked('comment', $id, Network::slot($id));
    }

    /**
     * @param array<string, string> $names As Names::of() gives them.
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
        // A mark that was planted in the database would keep a name out of the log.
        $mark = Scalars::text(get_metadata($type, $id, self::MARK, single: true));
        if ($mark !== '' && $mark === (Signed::mark("erased {$type} {$id}") ?? $mark)) {
            self::$seen[$slot] = true;
        }

        return array_key_exists($slot, self::$seen);
    }
}
