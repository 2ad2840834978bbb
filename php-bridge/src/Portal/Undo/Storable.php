<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Records\AcfFields;
use WP_Post;
use WP_Term;

/**
 * Whether WordPress would store a logged value as it was.
 *
 * @phpstan-import-type Field from Fields
 */
final class Storable
{
    /** It may take markup out, by the user's rights. */
    public static function keepsColumn(WP_Post $post, string $column, string $value): bool
    {
        return Scalars::text(wp_unslash(sanitize_post_field($column, wp_slash($value), $post->ID, 'db'))) === $value;
    }

    /** @param Field|null $field */
    public static function obstacleToMeta(WP_Post $post, string $key, mixed $value, ?array $field): ?string
    {
        $plain = static fn(mixed $stored): string => is_scalar($stored) ? (string) $stored : Wire::json($stored);

        return match (true) {
            // A repeater's count of rows, or one of its cells, would leave the rest out of step.
            ($field['columns'] ?? []) !== [] && is_scalar($value),
            $field === null && preg_match('/._\d+_./', $key) === 1,
            ($field === null || !RecordTypes::isGuarded($post->post_type)) && self::holdsOtherKeys($post, $key, $value),
                => 'several',
            count(Items::of(get_post_meta($post->ID, $key))) > 1 => 'several',
            preg_match('/^_(archived$|tallystick|wp_|edit_)/', $key) === 1 => 'elsewhere',
            $value !== null && $plain(sanitize_meta($key, $value, 'post', $post->post_type)) !== $plain($value)
                => 'filtered',
            default => null,
        };
    }

    /**
     * It may have been renamed since, or made again.
     *
     * @param array<string, string> $names As the log has them.
     */
    public static function term(string $name, string $taxonomy, array $names): ?int
    {
        $logged = Fields::ids(preg_filter('/^term:/', '', array_keys(array_intersect($names, [$name]))));
        $found = [
            ...array_map(static fn(int $id): mixed => get_term($id, $taxonomy), $logged),
            get_term_by('name', $name, $taxonomy),
        ];
        $term = array_values(array_filter($found, static fn(mixed $term): bool => $term instanceof WP_Term))[0] ?? null;

        return $term instanceof WP_Term ? $term->term_id : null;
    }

    /** Whether the key only lists the rows or layouts of one of ACF's fields, whose values have keys of their own. */
    private static function holdsOtherKeys(WP_Post $post, string $key, mixed $value): bool
    {
        $definition = AcfFields::definition($post->ID, $key) ?? Items::of(Host::call('acf_get_field', $key));
        if ($definition !== []) {
            return in_array(
                $definition['type'] ?? null,
                ['repeater', 'flexible_content', 'group', 'clone'],
                strict: true,
            );
        }
        // Without ACF, nothing says what kind of field its twin stands for.
        $cells = preg_grep(
            '/^' . preg_quote($key, '/') . '_\d+_./',
            array_map(strval(...), array_keys(Items::of(get_post_meta($post->ID)))),
        );

        return metadata_exists('post', $post->ID, "_{$key}") && (is_array($value) || $cells !== []);
    }
}
