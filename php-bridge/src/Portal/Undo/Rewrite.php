<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Screens\Refusals;
use WP_Error;
use WP_Post;
use WP_Term;

/** Writes values as the log has them: a register's fields through its editor, and the rest as WordPress allows the user. */
final class Rewrite
{
    private const COLUMNS = [
        'title' => 'post_title',
        'content' => 'post_content',
        'excerpt' => 'post_excerpt',
        'slug' => 'post_name',
        'order' => 'menu_order',
        'comment_status' => 'comment_status',
        'ping_status' => 'ping_status',
    ];

    /** @var array<string, mixed> By the field's name. */
    private array $changes = [];

    /** @var array{columns: array<string, string>, meta: array<string, mixed>, terms: array<string, list<int>>} */
    private array $others = ['columns' => [], 'meta' => [], 'terms' => []];

    /** @param array<string, string> $names As the log has them. */
    public function __construct(
        private readonly WP_Post $post,
        private readonly Viewer $viewer,
        private readonly array $names,
    ) {}

    /** @return string|null Why it cannot be written. */
    public function add(?string $source, string $key, mixed $value): ?string
    {
        return match ($source) {
            'post' => $this->addColumn($key, Scalars::text($value)),
            'terms' => $this->addTerms($this->taxonomy($key), array_map(Scalars::text(...), Items::of($value))),
            default => $this->addMeta($key, $value),
        };
    }

    public function movesToAnotherClient(): bool
    {
        return array_key_exists('client', $this->changes);
    }

    /** @throws Failure */
    public function check(): void
    {
        if (array_filter($this->others) !== [] && !$this->mayWriteOthers()) {
            throw new Failure(__('Sorry, you are not allowed to change this.', 'tallystick'), Failure::FORBIDDEN);
        }
        $this->plan();
    }

    /** @throws Failure */
    public function write(): void
    {
        $plan = $this->plan();
        $saved = Editor::apply($this->post, [
            'columns' => $plan['columns'] + $this->others['columns'],
            'meta' => $plan['meta'] + $this->others['meta'],
        ] + $plan);
        foreach ($this->others['terms'] as $taxonomy => $ids) {
            $saved = $saved instanceof WP_Error ? $saved : wp_set_object_terms($this->post->ID, $ids, $taxonomy);
        }
        if ($saved instanceof WP_Error) {
            throw new Failure($saved->get_error_message());
        }
    }

    /**
     * @return array{columns: array<string, string>, meta: array<string, mixed>, categories: list<int>|null}
     * @throws Failure
     */
    private function plan(): array
    {
        try {
            return (
                $this->changes === []
                    ? ['columns' => [], 'meta' => [], 'categories' => null]
                    : Services::get(Editor::class)->planUpdate(
                        $this->post,
                        $this->changes + ['confirm_move' => true],
                        $this->viewer,
                    )
            );
        } catch (Failure $failure) {
            throw new Failure(
                $failure->field === 'confirm_location'
                    ? __(
                        'The record would then be at a location of another client. Make this change on the record’s own screen.',
                        'tallystick',
                    )
                    : Refusals::reason($failure, $this->post->post_type),
                (int) $failure->getCode(),
            );
        }
    }

    /** The log calls `asset-category` an asset's `category`. */
    private function taxonomy(string $field): string
    {
        $own = "{$this->post->post_type}-category";

        return $field === 'category' && taxonomy_exists($own) ? $own : $field;
    }

    private function isRecord(): bool
    {
        return RecordTypes::isGuarded($this->post->post_type);
    }

    private function addColumn(string $key, string $value): ?string
    {
        if ($this->isRecord() && ($key === 'title' || $key === 'content')) {
            $this->changes[$key] = $value;
        } elseif (array_key_exists($key, self::COLUMNS)) {
            $this->others['columns'][self::COLUMNS[$key]] = $value;
        } else {
            return 'elsewhere';
        }

        return null;
    }

    /** @param array<string> $names */
    private function addTerms(string $taxonomy, array $names): ?string
    {
        $ids = [];
        foreach ($names as $name) {
            // It may have been renamed since, or made again.
            $logged = Fields::ids(preg_filter('/^term:/', '', array_keys(array_intersect($this->names, [$name]))));
            $found = [
                ...array_map(static fn(int $id): mixed => get_term($id, $taxonomy), $logged),
                get_term_by('name', $name, $taxonomy),
            ];
            $term =
                array_values(array_filter($found, static fn(mixed $term): bool => $term instanceof WP_Term))[0] ?? null;
            if (!$term instanceof WP_Term) {
                return 'gone';
            }
            $ids[] = $term->term_id;
        }
        if ($this->isRecord() && $taxonomy === "{$this->post->post_type}-category") {
            $this->changes['categories'] = $ids;
        } else {
            $this->others['terms'][$taxonomy] = $ids;
        }

        return taxonomy_exists($taxonomy) ? null : 'gone';
    }

    private function addMeta(string $key, mixed $value): ?string
    {
        $fields = Fields::of($this->post->post_type);
        $name = array_search($key, array_map(static fn(array $field): string => $field['key'], $fields), strict: true);
        $isRepeater = $name !== false && ($fields[$name]['columns'] ?? []) !== [];
        $obstacle = match (true) {
            // A repeater's count of rows, or one of its cells, would leave the rest out of step.
            $isRepeater && is_scalar($value), $name === false && preg_match('/._\d+_./', $key) === 1 => 'several',
            count(Items::of(get_post_meta($this->post->ID, $key))) > 1 => 'several',
            preg_match('/^_(archived$|tallystick|wp_|edit_)/', $key) === 1 => 'elsewhere',
            default => null,
        };
        if ($obstacle === null && $name !== false && $this->isRecord()) {
            $this->changes[$name] = $value;
        } elseif ($obstacle === null) {
            $this->others['meta'][$key] = $value;
        }

        return $obstacle;
    }

    private function mayWriteOthers(): bool
    {
        [$user, $id] = [$this->viewer->id, $this->post->ID];
        // No screen of WordPress's own sets protected meta, so that is for administrators.
        $maySet = fn(int|string $key): bool => (
            user_can($user, 'edit_post_meta', $id, (string) $key) || $this->viewer->has('manage_options')
        );
        $taxonomies = array_filter(array_map(get_taxonomy(...), array_keys($this->others['terms'])));
        $mayAssign = fn(\WP_Taxonomy $taxonomy): bool => $this->viewer->has((string) $taxonomy->cap->assign_terms);

        return (
            $user === 0
            && $this->viewer->has('manage_options')
            || user_can($user, 'edit_post', $id)
            && !in_array(
                false,
                [
                    ...array_map($maySet, array_keys($this->others['meta'])),
                    ...array_map($mayAssign, $taxonomies),
                ],
                strict: true,
            )
        );
    }
}
