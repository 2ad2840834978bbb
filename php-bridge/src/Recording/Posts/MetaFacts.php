<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Fields;
use Tallystick\Base\Names;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use Tallystick\Recording\FieldWording;
use WP_Post;

/**
 * The change of one meta key, as the core takes it.
 *
 * @phpstan-import-type Field from Fields
 */
final class MetaFacts
{
    private const WORDPRESS = ['_thumbnail_id' => ['kind' => 'post']];

    public function __construct(
        private readonly TrackedPosts $posts,
    ) {}

    /** @return array<string, mixed> */
    public function of(WP_Post $post, string $key, string|false|null $old, ?string $new): array
    {
        $values = [Wire::unstore($old === false ? null : $old), Wire::unstore($new)];
        $isTwin = str_starts_with($key, '_') && str_starts_with($new ?? (string) $old, 'field_');
        $field = $isTwin
            ? null
            : Content::knownField($post, $key) ?? self::definedField($post, $key) ?? self::WORDPRESS[$key] ?? null;

        return (
            [
                'key' => Wire::name($key),
                'old' => Wire::value($values[0]),
                'new' => Wire::value($values[1]),
                'secret' => $this->posts->passwords->includes($post->ID, $key),
                // A value is deleted before its twin.
                'has_twin' =>
                    $isTwin
                    && (
                        $new === null
                        && function_exists('acf_get_field')
                        || metadata_exists('post', $post->ID, substr($key, 1))
                    ),
                'old_unknown' => $old === false,
            ]
            + (
                $field === null
                    ? ['names' => (object) Erased::omit(Names::inField($post->post_type, $key, ...$values))]
                    : FieldWording::of($field, ...$values)
            )
        );
    }

    /** @return Field|null From a plugin that may need SQL to tell. */
    private static function definedField(WP_Post $post, string $key): ?array
    {
        /** @var Field|null */
        return apply_filters('tallystick_defined_meta', null, $post, $key);
    }

    /** $post is null where that key of it is not logged, and $old is false where it is not known. */
    public function record(?WP_Post $post, string $key, string|false|null $old, ?string $new): void
    {
        // WooCommerce writes 0 for no image. A tracked record needs even that, to be compared with the log.
        $isNoImage =
            $key === '_thumbnail_id' && [(int) $old, (int) $new] === [0, 0] && $this->posts->post($post?->ID) === null;
        if ($post !== null && !$isNoImage && ($old ?? '') !== ($new ?? '') && !Repeaters::cover($post->ID, $key)) {
            $this->posts->record('meta', $post, $this->of($post, $key, $old, $new));
        }
    }
}
