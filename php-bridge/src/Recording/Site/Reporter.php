<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use Tallystick\Recording\Recorder;
use WP_User;

/**
 * One family's way to the recorder.
 *
 * @phpstan-type Subject array{string|null, int|string|null, string|null} Type, id and name.
 * @phpstan-type More array{whole?: array{mixed, mixed}, fields?: array{mixed, mixed}, code?: array{string, string}, metadata?: mixed, outcome?: string}
 */
final class Reporter
{
    public function __construct(
        private readonly Recorder $recorder,
        private readonly string $family,
    ) {}

    /** Another family's way. */
    public function of(string $family): self
    {
        return new self($this->recorder, $family);
    }

    public function isWanted(): bool
    {
        return Gate::allows($this->family);
    }

    /**
     * @param Subject $subject
     * @param More $more
     * @param WP_User|null $actor In place of the current user.
     */
    public function report(string $action, array $subject, array $more = [], ?WP_User $actor = null): void
    {
        if (Gate::allows($this->family, $actor)) {
            $this->insist($action, $subject, $more, $actor === null ? null : $this->recorder->contextOf($actor));
        }
    }

    /**
     * `created`, `deleted` or `changed` after $prefix, by which of the two states is null.
     *
     * @param Subject $subject
     * @param array<array-key, mixed>|null $old
     * @param array<array-key, mixed>|null $new
     */
    public function compare(string $prefix, array $subject, ?array $old, ?array $new): void
    {
        match (true) {
            $old === $new => null,
            $old === null => $this->report("{$prefix}_created", $subject, ['whole' => [null, $new]]),
            $new === null => $this->report("{$prefix}_deleted", $subject, ['whole' => [$old, null]]),
            default => $this->report("{$prefix}_changed", $subject, ['fields' => [$old, $new]]),
        };
    }

    /**
     * Past every exclusion.
     *
     * @param Subject $subject
     * @param More $more
     * @param array<string, mixed>|null $context
     */
    public function insist(string $action, array $subject, array $more = [], ?array $context = null): void
    {
        $values = array_map(
            static fn(array $sides): array => array_map(Wire::value(...), $sides),
            array_intersect_key($more, ['whole' => true, 'fields' => true, 'code' => true]),
        );
        $this->recorder->record(['site' => [
            'family' => $this->family,
            'action' => $action,
            ...array_combine(['type', 'id', 'name'], array_map(Wire::name(...), $subject)),
            'outcome' => $more['outcome'] ?? 'success',
            'metadata' => Wire::value($more['metadata'] ?? null),
            'values' => $values === [] ? null : $values,
        ]], $context);
    }

    /** @return Subject */
    public static function user(WP_User|int $user): array
    {
        $found = is_int($user) ? get_userdata($user) : $user;

        $id = is_int($user) ? $user : $user->ID;

        return ['user', $id, $found === false || Erased::isUser($id) ? null : $found->user_login];
    }
}
