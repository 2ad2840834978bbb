<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Database;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;
use Tallystick\Base\Wire;
use Tallystick\Recording\Acf\Definition;

/**
 * Knows which meta keys belong to an ACF field of the type "password", or to a text labelled as a secret.
 *
 * A value may be written before the twin that names its field, and is still there when ACF is switched
 * off. So the keys are worked out from ACF's definitions, and remembered.
 *
 * @phpstan-type Definition array{name: string, label: string, type: string, parent: string}
 */
final class AcfPasswords
{
    private const FIELD_TYPE = 'password';

    private const DEEPEST = 10;

    /** @var array<string, true> */
    private array $written = [];

    /** @var array<string, string> */
    private array $noted = [];

    /** @var array<int, array<string, string>> For each site, each password field's key and a pattern for its meta keys. */
    private array $patterns = [];

    /** @var array<int, array<array-key, mixed>> The same from earlier requests, for a site whose ACF is off. */
    private array $remembered = [];

    /**
     * For the next question, which then need not fill the cache. The next write could not trust a cache that it had not filled itself.
     *
     * @param array<array-key, list<string|null>> $meta All of the post's, as stored.
     */
    public function noteTwin(int $postId, string $key, array $meta): void
    {
        $this->noted = [Network::slot("{$postId} {$key}") => $meta["_{$key}"][0] ?? ''];
    }

    public function includes(int $postId, string $key): bool
    {
        $twin = $this->noted[Network::slot("{$postId} {$key}")] ?? Scalars::text(get_post_meta(
            $postId,
            "_{$key}",
            single: true,
        ));
        $this->noted = [];
        $hasAcf = function_exists('acf_get_field');
        /** @var array<array-key, mixed>|false $field */
        $field = function_exists('acf_get_field') && $twin !== '' ? \acf_get_field($twin) : false;
        /** @var array<string, string> $patterns */
        $patterns = $hasAcf || str_starts_with($twin, 'field_')
            ? $this->patterns()
            : ($this->remembered[get_current_blog_id()] ??= Signed::option(Options::ACF_HIDDEN) ?? []);

        return (
            array_key_exists($key, $this->written)
            || match (true) {
                is_array($field) => $this->isSecret($field),
                default => array_key_exists($twin, $patterns)
                || $patterns !== []
                && preg_match('/^(?:' . implode('|', $patterns) . ')$/D', $key) === 1,
            }
        );
    }

    /** @param array<array-key, mixed> $field ACF's definition. */
    public function isSecret(array $field): bool
    {
        // A clone has a key of its own.
        $key = Scalars::text($field['__key'] ?? $field['key'] ?? null);

        return ($field['type'] ?? null) === self::FIELD_TYPE || array_key_exists($key, $this->patterns());
    }

    /** @param array{name?: string} $field */
    public function writing(mixed $value, mixed $_postId, array $field): mixed
    {
        $this->written[$field['name'] ?? ''] = true;

        return $value;
    }

    /** A definition has been added or changed. */
    public function forget(): void
    {
        [$this->patterns, $this->remembered] = [[], []];
    }

    /** @return array<string, string> */
    private function patterns(): array
    {
        unset($this->remembered[get_current_blog_id()]);

        return $this->patterns[get_current_blog_id()] ??= Database::aside(static function (): array {
            /** @var array<string, string> $remembered */
            $remembered = Items::of(Signed::option(Options::ACF_HIDDEN));
            $fields = self::definitions();
            $patterns = array_diff_key($remembered, $fields);
            $labelled = SecretLabels::among($fields);
            foreach ($fields as $key => $field) {
                if ($field['type'] === self::FIELD_TYPE || in_array($key, $labelled, strict: true)) {
                    $patterns[$key] = self::pattern($field, $fields);
                }
            }
            ksort($patterns);
            if ($patterns !== $remembered) {
                Signed::keep(Options::ACF_HIDDEN, $patterns);
            }

            return $patterns;
        });
    }

    /**
     * A group puts its name in front of its fields' names. A repeater adds a row number too.
     *
     * @param Definition $field
     * @param array<string, Definition> $fields
     */
    private static function pattern(array $field, array $fields): string
    {
        $pattern = preg_quote($field['name'], '/');
        for ($depth = 0; $depth < self::DEEPEST && array_key_exists($field['parent'], $fields); $depth++) {
            $field = $fields[$field['parent']];
            $pattern = preg_quote($field['name'], '/') . ($field['type'] === 'group' ? '_' : '_\d+_') . $pattern;
        }

        return $pattern;
    }

    /** @return array<string, Definition> By key: those in the database, and those from code or JSON files. */
    private static function definitions(): array
    {
        $posts = Database::wpdb()->posts;
        $rows = Database::rows(
            "SELECT f.post_name, f.post_excerpt, f.post_content, p.post_name AS parent, f.post_title FROM {$posts} f
            LEFT JOIN {$posts} p ON p.ID = f.post_parent WHERE f.post_type = 'acf-field'",
        );
        $fields = [];
        foreach ($rows as $row) {
            $fields[] =
                ['key' => $row[0], 'name' => $row[1], 'parent' => $row[3], 'label' => $row[4]]
                + Items::of(Wire::unstore($row[2]));
        }
        $local = function_exists('acf_get_local_fields') ? Items::of(\acf_get_local_fields()) : [];
        $definitions = [];
        foreach ([...$fields, ...array_values(array_map(Items::of(...), $local))] as $field) {
            $text = static fn(string $name): string => Scalars::text($field[$name] ?? '');
            $definitions[$text('key')] = [
                'name' => $text('name'),
                'label' => $text('label'),
                'type' => $text('type'),
                'parent' => $text('parent'),
            ];
        }

        return $definitions;
    }
}
