<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Register;
use WP_Post;

/**
 * A row of the posts table that an import of version 0.2.0 stored under the wrong columns, and what it was meant to be.
 *
 * That version took the columns of each batch from its first row. Where a later row had a description and the first
 * had none, or the other way round, its values slid along. Its fields and terms were stored rightly.
 */
final class ShiftedRow
{
    /** Of the column post_type, into which a description or a title may have slid. */
    private const TYPE_LENGTH = 20;

    /** @param array{post_type: string, post_title: string, post_content: string, post_author?: string} $columns */
    private function __construct(
        public readonly WP_Post $post,
        public readonly array $columns,
        public readonly bool $isCut = false,
    ) {}

    /** Null where the post is sound. */
    public static function of(WP_Post $post): ?self
    {
        if ($post->post_type === 'publish' && preg_match('/^\d+$/D', $post->post_status) === 1) {
            return self::withoutDescription($post);
        }
        if (self::isType($post->post_status) && preg_match('/^\d+$/D', $post->post_content) === 1) {
            return self::withDescription($post);
        }
        // It and the first row have a description, but only one of the two had its title from another column.
        if (
            self::isType($post->post_type)
            && self::gave($post->post_content, $post)
            && !self::gave($post->post_title, $post)
        ) {
            return new self($post, [
                'post_type' => $post->post_type,
                'post_title' => $post->post_content,
                'post_content' => $post->post_title,
            ]);
        }

        return null;
    }

    /** Whether it is no record at all at present. */
    public function isLost(): bool
    {
        return array_key_exists('post_author', $this->columns);
    }

    /** The first row had one. */
    private static function withoutDescription(WP_Post $post): ?self
    {
        $type = $post->post_content;
        $title = $post->post_title;
        if (self::isType($title) && (!self::isType($type) || self::gave($type, $post))) {
            $type = $post->post_title;
            $title = $post->post_content;
        }
        $meant = [
            'post_type' => $type,
            'post_title' => $title,
            'post_content' => '',
            'post_author' => $post->post_status,
        ];

        return self::isType($type) ? new self($post, $meant) : null;
    }

    /** The first row had none. */
    private static function withDescription(WP_Post $post): self
    {
        $isTitleFirst =
            self::gave($post->post_title, $post)
            || !str_starts_with($post->post_name, sanitize_title(mb_substr($post->post_type, 0, 10)));
        $meant = [
            'post_type' => $post->post_status,
            'post_title' => $isTitleFirst ? $post->post_title : $post->post_type,
            'post_content' => $isTitleFirst ? $post->post_type : $post->post_title,
            'post_author' => $post->post_content,
        ];

        return new self($post, $meant, mb_strlen($post->post_type) >= self::TYPE_LENGTH);
    }

    private static function isType(string $text): bool
    {
        return in_array($text, Register::TYPES, strict: true);
    }

    /** The slug was made of the true title, with eight digits more for a namesake. */
    private static function gave(string $title, WP_Post $post): bool
    {
        $slug = sanitize_title($title);
        $numbered = '/^' . preg_quote(_truncate_post_slug($slug, 190), '/') . '-[0-9a-f]{8}$/D';

        return $slug !== '' && ($slug === $post->post_name || preg_match($numbered, $post->post_name) === 1);
    }
}
