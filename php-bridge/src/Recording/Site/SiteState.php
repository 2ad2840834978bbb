<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Paths;
use Tallystick\Base\Scalars;
use WP_User;

/**
 * Users, roles and plugins in the form in which entries claim them, and the comparison reads them.
 * An empty value is an absent one.
 *
 * @phpstan-type Subjects array<string, array<string, string>|null>
 */
final class SiteState
{
    /** @return array{login: string, email: string, password: string} The core keeps only fingerprints of these. */
    public static function account(string $login, string $email, #[\SensitiveParameter] string $passwordHash): array
    {
        return ['login' => $login, 'email' => $email, 'password' => hash('sha256', $passwordHash)];
    }

    /** @return array{login: string, email: string, password: string} */
    public static function accountOf(WP_User $user): array
    {
        return self::account($user->user_login, $user->user_email, $user->user_pass);
    }

    /** A user's roles and own capabilities. One that is denied starts with `!`. */
    public static function roles(mixed $stored): string
    {
        $held = array_keys(array_filter(Items::of($stored)));
        $denied = array_map(
            static fn(int|string $name): string => "!{$name}",
            array_diff(array_keys(Items::of($stored)), $held),
        );
        $names = array_map(strval(...), [...$held, ...$denied]);
        sort($names, SORT_STRING);

        return implode(', ', $names);
    }

    /** @param array<array-key, mixed> $rows Of the user's meta. */
    public static function clients(array $rows): string
    {
        $ids = Fields::ids(...array_map(static fn(mixed $row): array => is_array($row)
            ? $row
            : wp_parse_list(Scalars::text($row)), $rows));
        sort($ids);

        return implode(', ', $ids);
    }

    /** @return array<string, string> */
    public static function role(string $name, mixed $stored): array
    {
        if (!is_array($stored)) {
            return [];
        }
        $label = Scalars::text($stored['name'] ?? null);
        $fields = ['name' => $label === '' ? $name : $label];
        foreach (array_keys(array_filter(Items::of($stored['capabilities'] ?? null))) as $capability) {
            $fields["can:{$capability}"] = '1';
        }

        return $fields;
    }

    /**
     * Only what differs, so that a proper change does not vouch for one that was made beside it.
     *
     * @param array<string, string> $old
     * @param array<string, string> $new
     * @return Subjects
     */
    public static function change(string $subject, array $old, array $new): array
    {
        $fields = array_diff_assoc($new, $old) + array_fill_keys(array_keys(array_diff_key($old, $new)), '');

        return $fields === [] ? [] : [$subject => $fields];
    }

    /** @return array<array-key, string> The files of the plugins that an option lists. Tallystick tells of itself. */
    public static function plugins(mixed $stored, string $field): array
    {
        $files = array_filter(
            $field === 'network' ? array_keys(Items::of($stored)) : Items::of($stored),
            is_string(...),
        );

        return array_diff($files, [plugin_basename(Paths::plugin() . '/tallystick.php')]);
    }
}
