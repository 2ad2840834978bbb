<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\ClientKey;
use Tallystick\Base\Items;
use WP_User_Query;

/**
 * On a network, makes the user meta `assign_to_client` mean the current site's clients, whoever reads or writes it.
 *
 * @mago-expect lint:no-boolean-flag-parameter(3) -- These are the arguments of WordPress's filters.
 */
final class SiteClients
{
    public static function get(mixed $answer, int $user, string $_key, bool $single): mixed
    {
        SharedClients::sortOut($user);
        if (self::isStoredAsAsked($answer)) {
            return $answer;
        }
        $rows = Items::of(get_metadata_raw('user', $user, ClientKey::ofThisSite()));

        return $single && $rows === [] ? '' : $rows;
    }

    public static function add(mixed $answer, int $user, string $_key, mixed $value, bool $isUnique): mixed
    {
        SharedClients::beforeWrite($user);

        return self::isStoredAsAsked($answer)
            ? $answer
            : add_user_meta($user, ClientKey::ofThisSite(), wp_slash([$value])[0], $isUnique);
    }

    public static function update(mixed $answer, int $user, string $_key, mixed $value, mixed $before): mixed
    {
        SharedClients::beforeWrite($user);

        return self::isStoredAsAsked($answer)
            ? $answer
            : update_user_meta($user, ClientKey::ofThisSite(), wp_slash([$value])[0], $before);
    }

    public static function delete(mixed $answer, int $user, string $_key, mixed $value, bool $ofAllUsers): mixed
    {
        SharedClients::sortOut($user);

        return self::isStoredAsAsked($answer)
            ? $answer
            : delete_metadata('user', $user, ClientKey::ofThisSite(), wp_slash([$value])[0], $ofAllUsers);
    }

    public static function inQuery(WP_User_Query $query): void
    {
        $rename = static function (mixed &$value, int|string $name): void {
            if ($value === ClientKey::PUBLIC && ($name === 'key' || $name === 'meta_key')) {
                $value = ClientKey::ofThisSite();
            }
        };
        $variables = $query->query_vars;
        array_walk_recursive($variables, $rename);
        $query->query_vars = Items::of($variables);
    }

    /** @param mixed $answer Of an earlier filter, which may keep the value elsewhere. */
    private static function isStoredAsAsked(mixed $answer): bool
    {
        return $answer !== null || ClientKey::ofThisSite() === ClientKey::PUBLIC;
    }
}
