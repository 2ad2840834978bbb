<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Scalars;
use Tallystick\Base\Shield;

/** Notes what anyone writes during a transaction, because WordPress's cache would keep it after a rollback. */
final class TouchedCaches
{
    /** For each hook, the kind of thing that is written, and the place of the argument that names it. */
    private const HOOKS = [
        'clean_post_cache' => ['post', 0],
        'add_term_relationship' => ['post', 0],
        'delete_term_relationships' => ['post', 0],
        'add_post_meta' => ['post', 0],
        'update_post_meta' => ['post', 1],
        'delete_post_meta' => ['post', 1],
        'clean_term_cache' => ['term', 0],
        'add_term_meta' => ['term', 0],
        'update_term_meta' => ['term', 1],
        'delete_term_meta' => ['term', 1],
        'clean_user_cache' => ['user', 0],
        'add_user_meta' => ['user', 0],
        'update_user_meta' => ['user', 1],
        'delete_user_meta' => ['user', 1],
        'clean_comment_cache' => ['comment', 0],
        'add_option' => ['option', 0],
        'update_option' => ['option', 0],
        'delete_option' => ['option', 0],
    ];

    /** @var array<string, array<array-key, true>> */
    private array $touched = [];

    /** @var array<string, Closure> */
    private array $listeners = [];

    public function __construct()
    {
        foreach (self::HOOKS as $hook => [$kind, $place]) {
            $this->listeners[$hook] = Shield::around(function (mixed ...$values) use ($kind, $place): void {
                $named = $values[$place] ?? null;
                foreach (is_array($named) ? $named : [$named] as $name) {
                    $this->touched[$kind][Scalars::text($name)] = true;
                }
            });
            add_action($hook, $this->listeners[$hook], 10, 2);
        }
    }

    public function notePosts(int ...$ids): void
    {
        foreach ($ids as $id) {
            $this->touched['post'][$id] = true;
        }
    }

    public function stopListening(): void
    {
        foreach ($this->listeners as $hook => $listener) {
            remove_action($hook, $listener);
        }
    }

    public function forget(): void
    {
        foreach ($this->touched as $kind => $names) {
            foreach (array_keys($names) as $name) {
                wp_cache_delete($name, "{$kind}_meta");
                match ($kind) {
                    'post' => clean_post_cache((int) $name),
                    'term' => wp_cache_delete($name, 'terms'),
                    'user' => clean_user_cache((int) $name),
                    'comment' => clean_comment_cache((int) $name),
                    default => wp_cache_delete($name, 'options'),
                };
            }
        }
        wp_cache_delete_multiple(['alloptions', 'notoptions'], 'options');
        wp_cache_set_posts_last_changed();
        wp_cache_set_terms_last_changed();
    }
}
