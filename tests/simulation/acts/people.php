<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

// Users, roles and settings.

$guest = static fn(Stage $stage, Dice $dice): array => ['login' => $dice->one($stage->guests())];

return [
    'add-user' => Act::ordinary(3, static function (Stage $stage, Dice $dice): void {
        $login = 'demoguest' . (100_000 + $dice->upTo(899_999));
        $user = [
            'user_login' => $login,
            'user_email' => "{$login}@example.test",
            'user_pass' => $dice->secret(),
            'role' => $dice->one(['subscriber', 'author', 'steward']),
        ];
        $stage->php('administrator', $dice, 'wp_insert_user($user);', ['user' => $user]);
    }),

    'edit-user' => Act::ordinary(3, static fn(Stage $stage, Dice $dice) => $stage->php(
        'administrator',
        $dice,
        '$login && wp_update_user(wp_slash(["ID" => username_exists($login)] + $changes));',
        [
            ...$guest($stage, $dice),
            'changes' => $dice->one([['display_name' => $dice->name()], ['user_pass' => $dice->secret()]]),
        ],
    )),

    'give-role' => Act::ordinary(4, static fn(Stage $stage, Dice $dice) => $stage->php(
        $dice->one(['administrator', 'editor']),
        $dice,
        '$login && get_user_by("login", $login)->$how($role);',
        [
            ...$guest($stage, $dice),
            'how' => $dice->one(['set_role', 'set_role', 'add_role', 'remove_role']),
            'role' => $dice->one(['subscriber', 'author', 'editor', 'steward']),
        ],
    )),

    'change-role' => Act::ordinary(4, static fn(Stage $stage, Dice $dice) => $stage->php(
        $dice->one(['administrator', 'editor']),
        $dice,
        'foreach ($changes as [$how, $capability]) get_role("steward")->$how($capability);',
        [
            'changes' => array_map(
                static fn($capability) => [$dice->one(['add_cap', 'add_cap', 'remove_cap']), $capability],
                $dice->some(['upload_files', 'edit_posts', 'list_users', 'moderate_comments']),
            ),
        ],
    )),

    'change-settings' => Act::ordinary(5, static fn(Stage $stage, Dice $dice) => $stage->php(
        $dice->one(['administrator', 'editor']),
        $dice,
        'foreach ($options as [$name, $value]) update_option($name, $value);',
        [
            'options' => $dice->some([
                ['blogname', $dice->name()],
                ['blogdescription', $dice->name()],
                ['blogdescription', ''],
                ['posts_per_page', $dice->upTo(20)],
                ['timezone_string', $dice->one(['UTC', 'Asia/Tokyo', 'America/Lima'])],
            ]),
        ],
    )),

    'change-own-setting' => Act::ofRegister(2, static fn(Stage $stage, Dice $dice) => $stage->php(
        'administrator',
        $dice,
        'update_option($name, $keys);',
        [
            'name' => $dice->one(['tallystick_redacted_keys', 'tallystick_redacted_keys', 'tallystick_exempt_keys']),
            'keys' => $dice->some(['door_code', 'pin_*', 'badge']),
        ],
    )),

    'forget-user' => Act::ordinaryErrand(1, static function (Stage $stage, Dice $dice): void {
        $login = $dice->one($stage->guests());
        if ($login === null) {
            return;
        }
        $stage->wp(
            'administrator',
            'user',
            'delete',
            $login,
            '--yes',
            ...$stage->prefix === 'wp_' ? ['--reassign=1'] : ['--network'],
        );
        if ($stage->tallystick('privacy', 'erase', "{$login}@example.test", '--yes')->exitCode === 0) {
            $stage->notes['erased'][] = $login;
        }
    }),
];
