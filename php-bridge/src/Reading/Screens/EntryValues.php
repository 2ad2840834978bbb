<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use DateTimeImmutable;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\PastRecord;
use Tallystick\Evidence\State;
use Tallystick\Reading\Entries;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * What an entry changed: its two values compared, and the whole record before and after.
 *
 * @phpstan-import-type Shown from Entries
 * @phpstan-type Pieces list<array{bool, string}>
 * @phpstan-type Difference array{passages: list<array{int, Pieces, Pieces}>, more: int}
 */
final class EntryValues
{
    private const LONGEST_SHOWN = 200_000;

    public function __construct(
        private readonly Client $client,
        private readonly State $state,
    ) {}

    /**
     * @param Shown $entry
     * @throws Failure
     */
    public function change(array $entry): Html
    {
        /** @var array{rows: list<array{string, string|null, string|null}>, more: int, text: Difference|null} $paths */
        $paths = $this->client->call('paths', ['seq' => $entry['seq']]);
        $row = $entry['row'] ?? null;
        $difference = match (true) {
            $row !== null && $row['summary'] === null && property_exists($entry['details'], 'names') => Ui::table([
                __('Before', 'tallystick'),
                __('After', 'tallystick'),
            ], [Ui::beforeAndAfter($row['old'], $row['new'])]),
            $paths['text'] !== null => self::textDiff($paths['text']),
            $paths['rows'] !== [] => self::pathDiff($paths['rows'], $paths['more']),
            default => null,
        };
        $stored = Ui::facts([
            __('Before', 'tallystick') => self::value($entry['old_value']),
            __('After', 'tallystick') => self::value($entry['new_value']),
        ]);
        $undo = Lines::undo($entry);

        return Ui::panel(
            __('Change', 'tallystick'),
            $difference,
            $difference === null
                ? $stored
                : Html::tag('details', [], Html::tag('summary', [], __('Values as stored', 'tallystick')), $stored),
            $undo === null
                ? null
                : Html::p(Html::tag('a', ['class' => 'button', 'href' => $undo], __('Undo this change', 'tallystick'))),
        );
    }

    /**
     * Only on request, as it reads the record's whole history twice.
     *
     * @param Shown $entry
     * @throws Failure
     */
    public function wholeRecord(array $entry): ?Html
    {
        $id = $entry['object_id'];
        if (
            !is_int($id)
            || !in_array($entry['family'], ['field', 'lifecycle'], strict: true)
            || !TrackedTypes::includes((string) $entry['object_type'])
        ) {
            return null;
        }
        if (Input::text('whole') === '') {
            return Html::p(Html::link(
                Page::ofEntry($entry['seq']) . '&whole=1#whole',
                __('Show the whole record before and after', 'tallystick'),
            ));
        }
        $moment = new DateTimeImmutable((string) $entry['occurred_at'] . ' UTC');
        $at = fn(DateTimeImmutable $time): array => $this->state->at($id, $time->format('Y-m-d\\TH:i:s.u\\Z'));
        [$before, $after, $rows] = [$at($moment->modify('-1 usec')), $at($moment), []];
        [$old, $new] = [
            array_column(PastRecord::rows($before), 'then', 'field'),
            array_column(PastRecord::rows($after), 'then', 'field'),
        ];
        foreach (array_keys(array_diff($new, ['']) + array_diff($old, [''])) as $label) {
            $sides = [$old[$label] ?? '', $new[$label] ?? ''];
            $rows[] = [$label, ...($sides[0] === $sides[1] ? $sides : Ui::beforeAndAfter(...$sides))];
        }

        return Html::tag(
            'div',
            ['id' => 'whole'],
            Ui::panel(
                __('The whole record', 'tallystick'),
                $after['rest'] === null ? null : Html::p(PastRecord::headline($after)),
                Ui::table([__('Field', 'tallystick'), __('Before', 'tallystick'), __('After', 'tallystick')], $rows),
            ),
        );
    }

    /** @param Difference $difference */
    private static function textDiff(array $difference): Html
    {
        $rows = array_map(static fn(array $passage): array => [
            (string) $passage[0],
            self::side('del', $passage[1]),
            self::side('ins', $passage[2]),
        ], $difference['passages']);

        return Html::div(
            'tallystick-text-difference',
            Ui::table([__('Line', 'tallystick'), __('Before', 'tallystick'), __('After', 'tallystick')], $rows),
            self::more($difference['more']),
        );
    }

    /** @param Pieces $pieces */
    private static function side(string $tag, array $pieces): Html
    {
        return Html::join(...array_map(static fn(array $piece): Html|string => (
            $piece[0] ? Html::tag($tag, [], $piece[1]) : $piece[1]
        ), $pieces));
    }

    /** @param list<array{string, string|null, string|null}> $rows */
    private static function pathDiff(array $rows, int $more): Html
    {
        return Html::join(
            Ui::table([__('Path', 'tallystick'), __('Before', 'tallystick'), __('After', 'tallystick')], array_map(
                static fn(array $row): array => [
                    $row[0] === '' ? __('The whole value', 'tallystick') : $row[0],
                    ...Ui::beforeAndAfter($row[1], $row[2]),
                ],
                $rows,
            )),
            self::more($more),
        );
    }

    private static function more(int $count): ?Html
    {
        /* translators: %d: a number of differences. */
        $format = _n('%d more difference is not shown.', '%d more differences are not shown.', $count, 'tallystick');

        return $count === 0 ? null : Html::p(sprintf($format, $count));
    }

    private static function value(?string $value): Html
    {
        if ($value === null || $value === '') {
            return Html::tag('em', [], $value === null ? __('Not set', 'tallystick') : __('Empty', 'tallystick'));
        }
        $rest = strlen($value) > self::LONGEST_SHOWN
            ? __(
                'Only the start of this value is shown. Export the entry from the Audit Log to get all of it.',
                'tallystick',
            )
            : null;

        return Html::join(Html::tag('pre', [], substr($value, 0, self::LONGEST_SHOWN)), $rest);
    }
}
