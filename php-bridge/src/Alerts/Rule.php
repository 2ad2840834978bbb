<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Base\Failure;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Reading\Filter;

/**
 * An alert rule, as the settings have it.
 *
 * @phpstan-type Stored array{name: string, filter: string, threshold: int, minutes: int, quiet: int, to: string}
 */
final class Rule
{
    /** Not settings: each of these could hide what was done, or tells of someone who tried to. */
    private const ALWAYS = [
        ['name' => 'A copy of the key was made', 'filter' => 'family=log&action=key_backed_up'],
        ['name' => 'Entries were redacted', 'filter' => 'family=log&action=entries_redacted'],
        ['name' => 'A setting was changed in the database', 'filter' => 'family=log&action=setting_tampered'],
        ['name' => 'A deletion was not obeyed', 'filter' => 'family=log&action=purge_refused'],
        ['name' => 'Damage to the log was acknowledged', 'filter' => 'family=log&action=damage_acknowledged'],
    ];

    /** @var Stored */
    public readonly array $stored;

    public function __construct(mixed $given)
    {
        $given = array_filter(Items::of($given), static fn(mixed $value): bool => is_scalar($value) && $value !== '');
        $filter = trim((string) ($given['filter'] ?? ''));
        $this->stored = [
            'name' => trim((string) ($given['name'] ?? $filter)),
            'filter' => $filter,
            'threshold' => (int) ($given['threshold'] ?? 1),
            'minutes' => (int) ($given['minutes'] ?? 5),
            'quiet' => (int) ($given['quiet'] ?? 0),
            'to' => implode(', ', Options::asList($given['to'] ?? '')),
        ];
    }

    /** @return list<self> */
    public static function all(): array
    {
        return array_map(static fn(mixed $given): self => new self($given), [
            ...self::ALWAYS,
            ...array_values(Items::of(Options::setting(Options::ALERTS))),
        ]);
    }

    /** @return list<Recipient> */
    public function recipients(): array
    {
        return $this->stored['to'] === '' ? Recipient::usual() : Recipient::listed($this->stored['to']);
    }

    /** A rule keeps its place in the log for as long as it keeps its name and its filter. */
    public function id(): string
    {
        return substr(hash('sha256', "{$this->stored['name']}\n{$this->stored['filter']}"), 0, 16);
    }

    /**
     * @return array<array-key, mixed> As the core takes it.
     * @throws Failure
     */
    public function forCore(): array
    {
        $values = wp_parse_args($this->stored['filter']);
        /** @var array<string, string> $known */
        $known = array_filter(
            array_intersect_key($values, Filter::describe()),
            static fn(mixed $value): bool => is_string($value) && $value !== '',
        );
        if ($this->stored['filter'] === '') {
            throw new Failure(__('Choose at least one filter, or the rule would match every entry.', 'tallystick'));
        }
        // A misspelt filter would otherwise match everything.
        if ($known === [] || count($known) !== count(explode('&', $this->stored['filter']))) {
            throw new Failure(sprintf(
                /* translators: %s: a list of names. */
                __(
                    'A filter is name=value, or several of those joined by &. Use each name only once. The names are %s. To exclude a value, put not_ in front of the name.',
                    'tallystick',
                ),
                implode(', ', array_keys(Filter::NEGATABLE)),
            ));
        }
        $numbers = array_map(
            static fn(mixed $number): int => max(0, (int) $number),
            wp_array_slice_assoc($this->stored, ['threshold', 'minutes', 'quiet']),
        );

        return ['filter' => Filter::from($known)] + $numbers;
    }
}
