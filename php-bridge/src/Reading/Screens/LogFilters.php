<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Reading\Filter;
use Tallystick\Ui\Routes;
use WP_REST_Request;

/** A view of the log, as its address has it. */
final class LogFilters
{
    /** @var array<string, string> Under the names that the REST API has for them. */
    public readonly array $chosen;

    public readonly string $period;

    /** @var 'asc'|'desc' */
    public readonly string $order;

    /** @param array<array-key, mixed> $query */
    public function __construct(array $query)
    {
        $chosen = [];
        foreach (array_keys(Filter::describe()) as $name) {
            $value = trim(Scalars::text($query[self::parameter($name)] ?? null));
            // Addresses from release 1 negate a value with a `!` in front.
            $isNegated =
                str_starts_with($value, '!')
                && in_array($name, ['family', 'action', 'type', 'object', 'actor', 'outcome'], strict: true);
            $value = $isNegated ? substr($value, 1) : $value;
            $value = $name === 'actor' && $value === 'me' ? (string) get_current_user_id() : $value;
            $chosen += $value === '' ? [] : [($isNegated ? Filter::NOT : '') . $name => $value];
        }
        [$period, $days] = [Scalars::text($query['period'] ?? null), ['since' => '', 'until' => '']];
        $isNamed = Periods::days($period) !== [];
        $this->chosen = $isNamed ? array_diff_key($chosen, $days) : $chosen;
        $this->period = match (true) {
            $isNamed => $period,
            array_intersect_key($chosen, $days) !== [] => Periods::OTHER,
            default => '',
        };
        $this->order = ($query['order'] ?? null) === 'asc' ? 'asc' : 'desc';
    }

    /** In wp-admin, `action` has a meaning of its own. */
    public static function parameter(string $name): string
    {
        return $name === 'action' ? 'event' : $name;
    }

    /** @return array<string, string> With the days of the period. */
    public function values(): array
    {
        return $this->chosen + Periods::days($this->period);
    }

    /** @return array<string, string> */
    public function query(): array
    {
        $query = array_combine(array_map(self::parameter(...), array_keys($this->chosen)), $this->chosen);

        return $query + array_diff(['period' => $this->period, 'order' => $this->order], ['', Periods::OTHER, 'desc']);
    }

    /** @param array<string, string|null> $changes Null takes a parameter away. */
    public function url(array $changes = []): string
    {
        return admin_url(
            'admin.php?'
                . http_build_query(['page' => 'tallystick']
                + array_replace($this->query(), $changes), arg_separator: '&'),
        );
    }

    /**
     * @param array<string, mixed> $filter
     * @throws Failure
     */
    public function acts(array $filter, WP_REST_Request $request): Acts
    {
        $acts = new Acts($filter, Options::asList($request['folded']), $this->order);

        return $acts->find(Routes::cursor($request), (int) $request['limit']);
    }
}
