<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Choices;
use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Base\Options;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Labels;
use WP_Post;

/**
 * What a field can be set to, where that fits a list.
 *
 * @phpstan-import-type Field from Fields
 */
final class FieldOptions
{
    /** Past this many users or posts, a list is no help, and the id is typed. */
    private const MOST_OPTIONS = 500;

    /**
     * @param Field $field
     * @return array<array-key, string>|null Null where the value is typed.
     */
    public static function of(string $name, array $field): ?array
    {
        $ownStatuses = $name === 'status' ? Options::list('tallystick_statuses') : [];
        $choices = $ownStatuses === [] ? $field['choices'] : $ownStatuses;
        $many = self::MOST_OPTIONS + 1;
        /** @var array<array-key, string>|null $options */
        $options = match (true) {
            Choices::labels($field) !== [] => Choices::labels($field),
            $field['kind'] === 'boolean' => [__('No', 'tallystick'), __('Yes', 'tallystick')],
            $choices !== [] => array_combine($choices, array_map(Labels::choice(...), $choices)),
            $field['kind'] === 'user' => wp_list_pluck(
                get_users(['fields' => ['ID', 'display_name'], 'number' => $many, 'orderby' => 'display_name']),
                'display_name',
                'ID',
            ),
            $field['post_type'] !== null => self::posts($field['post_type'], $many),
            default => null,
        };

        return count($options ?? []) > self::MOST_OPTIONS ? null : $options;
    }

    /** @return array<int, string> Those that the user sees. Many clients have a "Server Room", so a record's client is named. */
    private static function posts(string $type, int $most): array
    {
        /** @var list<WP_Post> $posts */
        $posts = get_posts([
            'post_type' => $type,
            'numberposts' => $most,
            'orderby' => 'title',
            'order' => 'ASC',
            'update_post_meta_cache' => RecordTypes::includes($type),
            'update_post_term_cache' => false,
        ]);
        $owners = array_map(RecordTypes::clientsOf(...), $posts);
        $names = Viewer::current()->isUnrestricted() || count(array_unique(array_merge(...$owners))) > 1
            ? Names::of('post', ...$owners)
            : [];
        $options = [];
        foreach ($posts as $place => $post) {
            $clients = array_intersect_key(
                $names,
                array_flip(array_map(static fn(int $id): string => "post:{$id}", $owners[$place])),
            );
            $options[$post->ID] = $post->post_title . ($clients === [] ? '' : ' (' . implode(', ', $clients) . ')');
        }

        return $options;
    }
}
