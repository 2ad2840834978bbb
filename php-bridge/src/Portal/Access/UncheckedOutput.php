<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Input;

/** The ways out of WordPress that hand over a published post without a query or a capability check. */
final class UncheckedOutput
{
    public static function forEmbed(mixed $id): mixed
    {
        return RecordTypes::owner($id) === null ? $id : 0;
    }

    /**
     * @param array<string, mixed> $listed Post types or taxonomies, by name.
     * @return array<string, mixed>
     */
    public static function forSitemap(array $listed): array
    {
        return array_diff_key($listed, array_flip([...RecordTypes::guardedTypes(), ...RecordTypes::taxonomies()]));
    }

    public function emptyIfHidden(mixed $value, mixed $post): mixed
    {
        return $this->isHidden($post) ? [] : $value;
    }

    public function falseIfHidden(mixed $value, mixed $post): mixed
    {
        return $this->isHidden($post) ? false : $value;
    }

    /** A theme's own loop may list a client's records. */
    public function content(mixed $text): mixed
    {
        return $this->excerpt($text, get_post());
    }

    public function excerpt(mixed $text, mixed $post = null): mixed
    {
        return $this->isHidden($post) ? '' : $text;
    }

    private function isHidden(mixed $post): bool
    {
        return RecordTypes::owner($post) !== null && Viewer::current()->isKeptFrom($post);
    }

    /** The uploader, the list of comments and some Ajax calls show a post's title or address without asking who may read it. */
    public function guardAdmin(): void
    {
        foreach (['attachment_id', 'p', 'post_id'] as $name) {
            if ($this->isHidden(absint(Input::text($name))) || $this->isHidden(absint(Input::postedText($name)))) {
                wp_die(esc_html__('Sorry, you are not allowed to do that.', 'tallystick'), 403);
            }
        }
    }

    /** @param array{attrs?: array<array-key, mixed>} $block */
    public function withoutCategoryBlocks(mixed $rendered, array $block): mixed
    {
        $attributes = $block['attrs'] ?? [];
        $listsOurs =
            in_array($attributes['taxonomy'] ?? null, RecordTypes::taxonomies(), strict: true)
            || is_array($attributes['termQuery'] ?? null)
            && in_array($attributes['termQuery']['taxonomy'] ?? null, RecordTypes::taxonomies(), strict: true);

        return $listsOurs && !Viewer::current()->seesAny(Viewer::FULL) ? '' : $rendered;
    }

    /** A guess at a mistyped address would finish a record's name for anyone. */
    public static function mayGuess(mixed $mayGuess): mixed
    {
        return array_intersect(get_post_types(['exclude_from_search' => false])
        + get_post_types(['public' => true]), RecordTypes::guardedTypes()) === []
            ? $mayGuess
            : false;
    }
}
