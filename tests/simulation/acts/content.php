<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

// Posts, pages, tickets and terms.

$role = static fn(Dice $dice): string => $dice->one(['administrator', 'editor', 'author']);
$staff = static fn(Dice $dice): string => $dice->one(['administrator', 'editor']);

return [
    'write-post' => Act::ordinary(5, static fn(Stage $stage, Dice $dice) => $stage->rest(
        $role($dice),
        'POST wp/v2/posts',
        [
            'title' => $dice->name(),
            'content' => $dice->text(),
            'status' => $dice->one(['draft', 'publish', 'private']),
            'tags' => array_filter([$dice->one($stage->terms('post_tag'))]),
        ],
    )),

    'edit-post' => Act::ordinary(6, static fn(Stage $stage, Dice $dice) => $stage->rest(
        $role($dice),
        'POST wp/v2/posts/' . $dice->one([...$stage->posts('post'), 999_999]),
        array_column(
            $dice->some([
                ['title', $dice->name()],
                ['content', $dice->text()],
                ['status', $dice->one(['draft', 'publish', 'pending'])],
                ['tags', array_filter([$dice->one($stage->terms('post_tag')), $dice->one($stage->terms('post_tag'))])],
            ]),
            1,
            0,
        ),
    )),

    'open-ticket' => Act::ordinary(3, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        'wp_insert_post(wp_slash($post));',
        [
            'post' => [
                'post_type' => 'support_ticket',
                'post_status' => 'publish',
                'post_title' => $dice->name(),
                'meta_input' => ['priority' => $dice->value(), $dice->secretName() => $dice->secret()],
            ],
        ],
    )),

    'edit-ticket' => Act::ordinary(7, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        'foreach ($id ? $meta : [] as [$key, $value]) $value === null ? delete_post_meta($id, $key) : update_post_meta($id, $key, wp_slash($value));',
        [
            'id' => $dice->one($stage->posts('support_ticket')),
            'meta' => $dice->some([
                ['priority', $dice->value()],
                ['priority', $dice->value()],
                ['queue', $dice->value()],
                ['queue', null],
                [$dice->secretName(), $dice->secret()],
                ['access', ['host' => $dice->name(), $dice->secretName() => $dice->secret()]],
            ]),
        ],
    )),

    'attach-dump' => Act::ordinary(1, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        'if ($id) foreach ([$size, $size + 1, 0] as $count) update_post_meta($id, "dump", str_repeat("a line of a dump, ", $count));',
        [
            'id' => $dice->one($stage->posts('support_ticket')),
            'size' => $dice->one([100, 10_000, 100_000, 400_000]),
        ],
    )),

    'tag' => Act::ordinary(4, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        '$id && wp_set_object_terms($id, wp_slash($names), "post_tag", $adds);',
        [
            'id' => $dice->one($stage->posts('post', 'support_ticket')),
            'names' => $dice->some(['Core', 'Net', 'R&D', '倉庫']),
            'adds' => $dice->chance(30),
        ],
    )),

    'remove-post' => Act::ordinary(3, static fn(Stage $stage, Dice $dice) => $stage->php(
        $staff($dice),
        $dice,
        '$id && $remove($id, ...$more);',
        [
            'id' => $dice->one($stage->posts('post', 'support_ticket')),
            ...$dice->one([
                ['remove' => 'wp_trash_post', 'more' => []],
                ['remove' => 'wp_untrash_post', 'more' => []],
                ['remove' => 'wp_delete_post', 'more' => [true]],
            ]),
        ],
    )),

    'manage-tags' => Act::ordinary(3, static function (Stage $stage, Dice $dice) use ($staff): void {
        $term = 'wp/v2/tags/' . ($dice->one($stage->terms('post_tag')) ?? 999_999);
        $stage->rest($staff($dice), $dice->one(['POST wp/v2/tags', "POST {$term}", "DELETE {$term}?force=true"]), [
            'name' => $dice->name(),
        ]);
    }),

    // WordPress checks neither how many arguments a hook gets, nor of what types.
    'misfire-hook' => Act::ordinaryErrand(2, static fn(Stage $stage, Dice $dice) => $stage->php(
        'administrator',
        $dice,
        'foreach ($hooks as $hook) { foreach ($GLOBALS["wp_filter"][$hook]->callbacks ?? [] as $priority => $listeners) foreach ($listeners as $listener) $listener["function"] instanceof Closure && str_contains((new ReflectionFunction($listener["function"]))->getFileName(), "/plugins/") || remove_filter($hook, $listener["function"], $priority); do_action($hook, ...$values); }',
        [
            'hooks' => $dice->some([
                'profile_update',
                'wp',
                'save_post',
                'the_content',
                'user_register',
                'comments_open',
                'updated_option',
                'admin_body_class',
                'edited_term',
                'posts_clauses',
            ]),
            'values' => $dice->one([[], [null], [987_654], ['text', []]]),
        ],
    )),
];
