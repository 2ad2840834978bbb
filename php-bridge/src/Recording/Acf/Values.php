<?php

declare(strict_types=1);

namespace Tallystick\Recording\Acf;

use Tallystick\Base\Fields;
use Tallystick\Base\Host;
use Tallystick\Base\Names;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Recording\Erased;
use Tallystick\Recording\FieldWording;
use Tallystick\Recording\NetEffect;
use Tallystick\Recording\Posts\Repeaters;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Site\Collector;
use Tallystick\Recording\Site\Gate;
use Tallystick\Recording\Site\Reporter;
use Tallystick\Recording\Site\UserMeta;
use WP_Post;

/**
 * The values of ACF's fields. Those of posts are meta, and only need their definitions. Those of options pages,
 * users and terms are logged here.
 *
 * @phpstan-import-type Field from Fields
 */
final class Values extends Collector
{
    protected const FAMILY = 'setting';

    /** These only hold other fields. */
    private const CONTAINERS = ['group', 'clone', 'tab', 'message', 'accordion'];

    /** @var array<string, array<array-key, mixed>> The definitions that ACF has written with, by post and key. */
    private array $written = [];

    /** @var array<string, true> */
    private array $options = [];

    public function __construct(
        Recorder $recorder,
        private readonly FieldTable $table,
        private readonly Repeaters $repeaters,
    ) {
        parent::__construct($recorder);
    }

    /** @return Field|null */
    public function define(mixed $_found, WP_Post $post, string $key): ?array
    {
        $twin = Scalars::text(get_post_meta($post->ID, "_{$key}", single: true));
        /** @var array<array-key, mixed>|false|null $definition */
        $definition =
            $this->written[Network::slot("{$post->ID} {$key}")]
            ?? ($twin === '' ? null : Host::call('acf_get_field', $twin));

        return is_array($definition)
            ? Definition::field($definition, $key)
            : $this->table->of($post->post_type)[$key] ?? $this->column($post, $key);
    }

    public function claimsOption(mixed $isClaimed, string $option): bool
    {
        return $isClaimed === true || array_key_exists($option, $this->options);
    }

    /** @param array<array-key, mixed> $definition */
    public function deleting(mixed $target, mixed $_name, array $definition): void
    {
        $this->writing(null, $target, $definition);
    }

    /** @param array<array-key, mixed> $definition */
    public function writing(#[\SensitiveParameter] mixed $_value, mixed $target, array $definition): void
    {
        [$key, $type] = [Scalars::text($definition['name'] ?? null), Scalars::text($definition['type'] ?? null)];
        if (in_array($type, self::CONTAINERS, strict: true)) {
            return;
        }
        if (!is_numeric($target)) {
            $this->watch(Scalars::text($target), Definition::field($definition, $key));

            return;
        }
        $this->written = array_slice(
            [Network::slot(Scalars::id($target) . " {$key}") => $definition] + $this->written,
            0,
            1000,
        );
        if ($type === 'repeater') {
            $this->repeaters->begin(Scalars::id($target), $key);
        }
    }

    /** A field's twin is the last thing that ACF writes of it. */
    public function writingTwin(mixed $_result, mixed $target, mixed $key, #[\SensitiveParameter] mixed ...$rest): void
    {
        if (($rest[1] ?? false) === true) {
            is_numeric($target)
                ? $this->repeaters->end(Scalars::id($target), Scalars::text($key))
                : NetEffect::written('acf ' . Scalars::text($target) . ' ' . Scalars::text($key));
        }
    }

    /** @return Field|null */
    private function column(WP_Post $post, string $key): ?array
    {
        $cell = [];
        $columns = preg_match('/^(.+?)_\d+_(.+)$/Ds', $key, $cell) === 1
            ? $this->table->of($post->post_type)[$cell[1]]['columns'] ?? []
            : [];

        /** @var Field|null */
        return array_column($columns, null, 'key')[$cell[2] ?? ''] ?? null;
    }

    /** @param Field $field */
    private function watch(string $target, array $field): void
    {
        /** @var array{type: string, id: int|string} $place */
        $place = Host::call('acf_decode_post_id', $target);
        [$key, $id] = [$field['key'], (int) $place['id']];
        $name = $place['type'] === 'option' ? "{$place['id']}_{$key}" : $key;
        $this->options += $place['type'] === 'option' ? [$name => true] : [];
        [$family, $prefix, $subject] = match ($place['type']) {
            'option' => ['setting', 'option', ['option', $name, null]],
            'user' => [UserMeta::isLogged($key) || Erased::isUser($id) ? null : 'user', 'user', Reporter::user($id)],
            'term' => [
                'term',
                'term',
                [Scalars::text(get_term_field('taxonomy', $id)), $id, Names::of('term', $id)["term:{$id}"] ?? null],
            ],
            default => [null, '', [null, null, null]],
        };
        if ($family === null || !Gate::allows($family)) {
            return;
        }
        $report = fn(mixed $old, mixed $new): mixed => $this->reporter->of($family)->compare(
            $prefix,
            $subject,
            [$name => $old],
            [$name => $new],
            [
                'about' => [$name => FieldWording::of($field, $old, $new)],
            ],
        );
        NetEffect::watch(
            "acf {$target} {$key}",
            static fn(): mixed => Host::call('acf_get_metadata', $target, $key),
            $report,
        );
    }
}
