<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use Tallystick\Recording\FieldWording;
use Tallystick\Recording\Recorder;
use WP_User;

/**
 * One family's way to the recorder.
 *
 * @phpstan-type Subject array{string|null, int|string|null, string|null} Type, id and name.
 * @phpstan-import-type Subjects from SiteState
 * @phpstan-import-type About from FieldWording
 * @phpstan-type States array{state?: Subjects, network_state?: Subjects, about?: array<string, About>, metadata?: mixed} What an event leaves, on this site and in the whole network, and what is known of its fields.
 * @phpstan-type More array{
 *     whole?: array{mixed, mixed}, fields?: array{mixed, mixed}, code?: array{string, string}, metadata?: mixed, outcome?: string,
 *     state?: Subjects, network_state?: Subjects, about?: array<string, About>
 * }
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
     */
    public function report(string $action, array $subject, array $more = []): void
    {
        [$state, $ofNetwork] = [$more['state'] ?? [], $more['network_state'] ?? []];
        if (is_main_site()) {
            $state = array_replace_recursive($state, $ofNetwork);
        } elseif ($ofNetwork !== []) {
            Network::onSite(fn(): mixed => $this->note($subject, $ofNetwork));
        }
        if (Gate::allows($this->family)) {
            $this->insist($action, $subject, ['state' => $state] + $more);
        } else {
            $this->note($subject, $state);
        }
    }

    /**
     * For a change that gets no entry of its own, and would otherwise be found as drift. It names nobody.
     *
     * @param Subject $subject
     * @param Subjects $state
     */
    public function note(array $subject, array $state): void
    {
        if ($state !== [] && Gate::isCompared($this->family) && (is_main_site() || !Gate::isMakingOrDroppingASite())) {
            $noted = ['type' => $subject[0], 'id' => Wire::name($subject[1]), 'state' => $state];
            $this->recorder->record(['site_state' => $noted], ['user_id' => null]);
        }
    }

    /**
     * `created`, `deleted` or `changed` after $prefix, by which of the two states is null.
     *
     * @param Subject $subject
     * @param array<array-key, mixed>|null $old
     * @param array<array-key, mixed>|null $new
     * @param States $states
     */
    public function compare(string $prefix, array $subject, ?array $old, ?array $new, array $states = []): void
    {
        match (true) {
            $old === $new => null,
            $old === null => $this->report("{$prefix}_created", $subject, ['whole' => [null, $new]] + $states),
            $new === null => $this->report("{$prefix}_deleted", $subject, ['whole' => [$old, null]] + $states),
            default => $this->report("{$prefix}_changed", $subject, ['fields' => [$old, $new]] + $states),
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
            'about' => ($more['about'] ?? []) === [] ? null : (object) ($more['about'] ?? []),
            'state' => ($more['state'] ?? []) === [] ? null : $more['state'] ?? null,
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
