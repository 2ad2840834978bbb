<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Reading\Entries;
use Tallystick\Ui\Html;

/**
 * Acts as the items of a list, under a heading for each day.
 *
 * @phpstan-import-type Act from Acts
 * @phpstan-import-type Shown from Entries
 */
final class Feed
{
    /** An act with more than this many records or lines is shown as one line that opens. */
    private const MOST_RECORDS = 3;
    private const MOST_LINES = 15;

    /** @param string|null $about The object that the whole page is about, which then is not named again. */
    public function __construct(
        private readonly ?string $about = null,
    ) {}

    public function items(Acts $acts): Html
    {
        [$items, $previous] = [[], null];
        foreach ($acts->found as $act) {
            $moment = Acts::moment($act['entries'][0]);
            $day = (string) wp_date('Y-m-d', $moment);
            $items[] = $day === $previous
                ? null
                : Html::tag(
                    'li',
                    ['class' => 'tallystick-day-heading', 'data-day' => $day],
                    Html::tag('h2', [], self::day($moment)),
                );
            [$items[], $previous] = [$this->item($act), $day];
        }

        return Html::join(...$items);
    }

    public function whole(Acts $acts): Html
    {
        return Html::tag('ol', ['class' => 'tallystick-feed', 'data-list' => true], $this->items($acts));
    }

    /** @return array{html: string, count: int, next: int|null, folded: string} For a script that goes on from there. */
    public function slice(Acts $acts): array
    {
        return [
            'html' => $this->items($acts)->markup,
            'count' => count($acts->found),
            'next' => $acts->next,
            'folded' => implode(',', $acts->folded),
        ];
    }

    private static function day(int $moment): string
    {
        $date = (string) wp_date('l, ' . (string) get_option('date_format'), $moment);

        return match (wp_date('Y-m-d', $moment)) {
            current_datetime()->format('Y-m-d') => __('Today', 'tallystick') . " · {$date}",
            current_datetime()->modify('-1 day')->format('Y-m-d') => __('Yesterday', 'tallystick') . " · {$date}",
            default => $date,
        };
    }

    /** @param Act $act */
    private function item(array $act): Html
    {
        [$first, $entries, $byRecord] = [$act['entries'][0], $act['entries'], []];
        usort($entries, static fn(array $one, array $other): int => $one['seq'] <=> $other['seq']);
        foreach ($entries as $entry) {
            $byRecord[Acts::object($entry)][] = $entry;
        }
        $lines = Html::join(...array_map((new Lines($this->about))->of(...), array_values($byRecord)));
        $summary = $this->summary($act, count($byRecord));
        $rest = $act['is_cut'] && current_user_can(Roles::VIEW_LOG)
            ? Html::p(Html::link(
                (new LogFilters(['request' => $first['request_id']]))->url(),
                __('There is more. See all of its entries.', 'tallystick'),
            ))
            : null;

        return Html::tag(
            'li',
            ['class' => "tallystick-act is-{$first['integrity']} is-{$first['outcome']}", 'tabindex' => -1],
            Byline::avatar($first),
            Html::div(
                null,
                Byline::of($first),
                $summary === null
                    ? $lines
                    : Html::tag('details', [], Html::tag('summary', [], $summary), $lines, $rest),
                Remarks::why($first),
            ),
        );
    }

    /** @param Act $act */
    private function summary(array $act, int $records): ?Html
    {
        [$first, $count] = [$act['entries'][0], count($act['entries'])];
        $byAction = array_combine(array_map(strval(...), array_column($act['entries'], 'action')), $act['entries']);
        $import = $byAction['records_imported'] ?? $byAction['records_import_started'] ?? null;

        return match (true) {
            $count === 1 => null,
            $first['family'] === 'vault' && $first['outcome'] === 'success' => self::visit(
                $first,
                array_keys($byAction),
            ),
            $import !== null => Lines::marked($import['event']),
            $records <= self::MOST_RECORDS && $count <= (self::MOST_LINES * $records) && !$act['is_cut'] => null,
            default => Html::join(
                sprintf(
                    $act['is_cut']
                        /* translators: %s: a number of changes. */
                        ? __('Made %s or more changes at once', 'tallystick')
                        /* translators: %s: a number of changes. */
                        : _n('Made %s change at once', 'Made %s changes at once', $count, 'tallystick'),
                    number_format_i18n($count),
                ),
                $records === 1 && $this->about === null ? Lines::aside($first) : null,
            ),
        };
    }

    /**
     * @param Shown $entry
     * @param list<string> $actions
     */
    private static function visit(array $entry, array $actions): Html
    {
        $format = match (true) {
            /* translators: %s: a record's name. */
            preg_grep('/^vault_(credential|migrated)/', $actions) !== [] => __(
                'Opened and changed the vault of %s',
                'tallystick',
            ),
            /* translators: %s: a record's name. */
            in_array('vault_access', $actions, strict: true) => __('Opened the vault of %s', 'tallystick'),
            /* translators: %s: a record's name. */
            default => __('Used the vault of %s', 'tallystick'),
        };

        return Lines::marked(sprintf($format, Entries::MARK . Lines::name($entry) . Entries::MARK));
    }
}
