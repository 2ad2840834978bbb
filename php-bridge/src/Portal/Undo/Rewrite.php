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
use Tallystick\Portal\Records\AcfFields;
use Tallystick\Portal\Records\AllOrNothing;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\FieldWriter;
use Tallystick\Portal\Screens\Refusals;
use WP_Error;
use WP_Post;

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

    /** @var array{confirm_location?: true} */
    private array $confirmed = [];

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

    /** @return list<string> What it crosses from one client to another, which the user must agree to. */
    public function crossings(): array
    {
        return array_values(array_filter([
            array_key_exists('client', $this->changes)
                ? __('The record will move to another client. Its vault, files and history go along.', 'tallystick')
                : null,
            $this->confirmed === [] ? null : __('The record will be at a location of another client.', 'tallystick'),
        ]));
    }

    /** @throws Failure */
    public function check(): void
    {
        if (array_filter($this->others) !== [] && !$this->mayWriteOthers()) {
            throw new Failure(__('Sorry, you are not allowed to change this.', 'tallystick'), Failure::FORBIDDEN);
        }
        $this->plan();
    }

    /**
     * Writes all of it, or nothing.
     *
     * @throws Failure
     */
    public function write(): void
    {
        $plan = $this->plan();
        $plan['columns'] += $this->others['columns'];
        $plan['meta'] += $this->others['meta'];
        $write = function () use ($plan): void {
            foreach ($this->others['terms'] as $taxonomy => $ids) {
                FieldWriter::setTerms($this->post->ID, $ids, $taxonomy);
            }
            $saved = Editor::apply($this->post, $plan);
            if ($saved instanceof WP_Error) {
                throw new Failure($saved->get_error_message());
            }
            $this->readBack($plan['columns'], $plan['meta']);
        };
        AcfFields::restoring(static fn(): mixed => AllOrNothing::run($write));
    }

    /**
     * Another plugin may have changed a value on its way, or after it was written.
     *
     * @param array<string, string> $columns
     * @param array<array-key, mixed> $meta
     * @throws Failure
     */
    private function readBack(array $columns, array $meta): void
    {
        clean_post_cache($this->post);
        $stored = array_intersect_key(Items::of(get_post($this->post->ID, 'ARRAY_A')), $columns);
        $altered = array_keys(array_diff_assoc($columns, $stored));
        foreach ($meta as $key => $value) {
            $isTwin = str_starts_with((string) $key, '_') && array_key_exists(substr((string) $key, 1), $meta);
            if (!$isTwin && !FieldWriter::has($this->post->ID, (string) $key, $value)) {
                $altered[] = $key;
            }
        }
        if ($altered !== []) {
            throw new Failure(sprintf(
                /* translators: %s: a list of field names. */
                __(
                    'Nothing was put back, because WordPress or another plugin would store something else for: %s.',
                    'tallystick',
                ),
                implode(', ', $altered),
            ));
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
                        $this->changes + ['confirm_move' => true] + $this->confirmed,
                        $this->viewer,
                    )
            );
        } catch (Failure $failure) {
            if ($failure->field !== 'confirm_location' || $this->confirmed !== []) {
                throw new Failure(Refusals::reason($failure, $this->post->post_type), (int) $failure->getCode());
            }
            $this->confirmed = ['confirm_location' => true];

            return $this->plan();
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
        if (array_key_exists($key, self::COLUMNS) && !Storable::keepsColumn($this->post, self::COLUMNS[$key], $value)) {
            return 'filtered';
        }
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
        $ids = array_map(fn(string $name): ?int => Storable::term(
            $name,
            $taxonomy,
            $this->names,
        ), array_values($names));
        if (in_array(null, $ids, strict: true)) {
            return 'gone';
        }
        $ids = Fields::ids($ids);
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
        $obstacle = Storable::obstacleToMeta($this->post, $key, $value, $name === false ? null : $fields[$name]);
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
