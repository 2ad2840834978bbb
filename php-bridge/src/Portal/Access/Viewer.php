<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Database;
use Tallystick\Base\Fields;
use Tallystick\Base\RequestContext;
use Tallystick\Definitions;
use WP_Post;

/**
 * One user against the core's access tables, which the build writes into Definitions. Reading them
 * here lets WordPress ask on any page without loading the core, and holds when the core is away.
 */
final class Viewer
{
    public const FULL = 'full';
    public const SUMMARY = 'summary';

    public function __construct(
        public readonly int $id,
        private readonly bool $isSite = false,
    ) {}

    public static function current(): self
    {
        return new self(get_current_user_id());
    }

    /** Under WP-CLI: the user of --user, or else the site itself, which may do anything. */
    public static function ofCommand(): self
    {
        return new self(get_current_user_id(), !is_user_logged_in());
    }

    public function has(string $capability): bool
    {
        // Given an id, user_can() builds the user anew each time.
        $current = RequestContext::user();

        return (
            $this->isSite
            || $this->id > 0
            && user_can($current !== null && $current->ID === $this->id ? $current : $this->id, $capability)
        );
    }

    public function may(string $right, WP_Post $record): bool
    {
        return $this->has(Definitions::RIGHTS[$right]) && $this->sees($record, self::FULL);
    }

    /** Whether the viewer sees at least that much of the record. */
    public function sees(WP_Post $record, string $sight): bool
    {
        $ties = $this->ties($record->post_type, $sight);
        if ($ties === null) {
            return true;
        }
        if ($record->post_type === 'client') {
            return $record->post_status === 'publish' && in_array($record->ID, $this->clientsSeen(), strict: true);
        }
        /** @var array<string, list<string|null>> $stored */
        $stored = $ties === [] || $record->post_status !== 'publish' ? [] : get_post_meta($record->ID);
        foreach ($ties as [$key, $pattern]) {
            if (preg_grep("/{$pattern}/", array_map(strval(...), $stored[$key] ?? [])) !== []) {
                return true;
            }
        }

        return false;
    }

    /** Whether a post is, or belongs to, a record that the viewer does not see whole. */
    public function isKeptFrom(mixed $post): bool
    {
        $record = RecordTypes::owner($post);

        return $record !== null && !$this->isUnrestricted() && !$this->sees($record, self::FULL);
    }

    /** Whether there can be any record of which the viewer sees that much. */
    public function seesAny(string $sight): bool
    {
        return $this->rules($sight)->valid();
    }

    /** Cron and WP-CLI without a user act for the site itself, and their queries are not narrowed. */
    public function isUnrestricted(): bool
    {
        return $this->id === 0 ? PHP_SAPI === 'cli' || wp_doing_cron() : $this->ties('asset', self::FULL) === null;
    }

    /** The same as sees(), as a condition on the posts table called $alias. */
    public function condition(string $alias, string $sight): string
    {
        $wpdb = Database::wpdb();
        $isOwn =
            "{$alias}.post_status = 'publish' AND {$alias}.ID IN (" . implode(',', [0, ...$this->clientsSeen()]) . ')';
        $conditions = [
            "({$alias}.post_type = 'client' AND "
                . ($this->ties('client', self::FULL) === null ? 'TRUE' : $isOwn)
                . ')',
        ];
        foreach (RecordTypes::NAMES as $type) {
            $ties = $this->ties($type, $sight);
            $matches = array_map(
                static fn(array $tie): string => (string) $wpdb->prepare(
                    '(tie.meta_key = %s AND tie.meta_value REGEXP %s)',
                    $tie,
                ),
                $ties ?? [],
            );
            $isTied =
                "EXISTS (SELECT 1 FROM {$wpdb->postmeta} tie WHERE tie.post_id = {$alias}.ID AND ("
                . implode(' OR ', $matches)
                . '))';
            if ($ties !== []) {
                $conditions[] =
                    "({$alias}.post_type = '{$type}'"
                    . ($ties === null ? ')' : " AND {$alias}.post_status = 'publish' AND {$isTied})");
            }
        }

        return '(' . implode(' OR ', $conditions) . ')';
    }

    /** @return array{id: int, capabilities: list<string>, clients: list<int>, is_site: bool} */
    public function forCore(): array
    {
        $capabilities = [
            Definitions::MANAGE,
            ...array_map(static fn(array $rule): string => $rule[0], Definitions::SIGHTS),
            ...array_values(Definitions::RIGHTS),
        ];

        return [
            'id' => $this->id,
            'capabilities' => array_values(array_filter($capabilities, $this->has(...))),
            'clients' => Clients::ofUser($this->id),
            'is_site' => $this->isSite,
        ];
    }

    /** @return \Generator<array{string, string, string, list<string>}> Each capability is asked only when its turn comes. */
    private function rules(string $sight): \Generator
    {
        foreach (Definitions::SIGHTS as $rule) {
            if (($rule[1] === self::FULL || $rule[1] === $sight) && $this->has($rule[0])) {
                yield $rule;
            }
        }
    }

    /** @return list<array{string, string}>|null Meta keys, each with a pattern for its stored value. Null for any record. */
    private function ties(string $type, string $sight): ?array
    {
        $ties = [];
        foreach ($this->rules($sight) as [, , $tie, $names]) {
            if ($tie === 'any') {
                return null;
            }
            $ids = $tie === 'viewer' ? [$this->id] : Clients::ofUser($this->id);
            foreach ($ids === [] ? [] : array_intersect_key(Fields::own($type), array_flip($names)) as $field) {
                $ties[] = [$field['key'], RecordTypes::idPattern($ids)];
            }
        }

        return $ties;
    }

    /** @return list<int> The clients whose own posts they see: those whose records they see in full. */
    private function clientsSeen(): array
    {
        return (
            in_array(
                'clients',
                array_column(iterator_to_array($this->rules(self::FULL), preserve_keys: false), 2),
                strict: true,
            )
                ? Clients::ofUser($this->id)
                : []
        );
    }
}
