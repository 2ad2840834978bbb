<?php

declare(strict_types=1);

namespace Tallystick\Reading\Screens;

use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Reading\Entries;
use Tallystick\Reading\Sentences\Changes;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * What one act did to one record: a sentence for each entry, and one table for the fields that changed.
 *
 * @phpstan-import-type Row from Changes
 * @phpstan-import-type Shown from Entries
 */
final class Lines
{
    public function __construct(
        private readonly ?string $about,
    ) {}

    /** @param non-empty-list<Shown> $entries */
    public function of(array $entries): Html
    {
        [$lines, $rows, $first] = [[], [], $entries[0]];
        foreach ($entries as $entry) {
            $row = $entry['row'] ?? null;
            $rows[] = $row === null ? null : self::row($entry, $row);
            // All entries of an imported event have its one sentence.
            $lines[] = $row === null || $entry['imported'] !== null && $entry === $first ? $this->line($entry) : null;
        }
        $updated = sprintf(
            /* translators: %s: a record's name. */
            __('Updated %s', 'tallystick'),
            Entries::MARK . self::name($entries[count($entries) - 1]) . Entries::MARK,
        );
        $heading = $first['imported'] === null
            ? Html::tag(
                'p',
                ['class' => 'tallystick-line'],
                self::linked(self::history($first), self::marked($updated)),
            )
            : null;

        return Html::join(...$lines, ...array_filter($rows) === [] ? [] : [$heading, self::table($rows)]);
    }

    /** @param Shown $entry */
    public static function name(array $entry): string
    {
        return (string) $entry['object_name'] === '' ? $entry['record'] : (string) $entry['object_name'];
    }

    /** @param Shown $entry */
    public static function history(array $entry): ?string
    {
        $filters = $entry['object_id'] === null
            ? ['type' => $entry['object_type']]
            : ['record' => Acts::object($entry)];

        return $entry['record'] === '' || $entry['object_type'] === 'tallystick'
            ? null
            : (new LogFilters($filters))->url();
    }

    /** @param Shown $entry */
    public static function aside(array $entry): ?Html
    {
        $history = self::history($entry);

        return $history === null ? null : Html::tag('small', [], ' · ', self::linked($history, self::name($entry)));
    }

    /** @param Shown $entry */
    public static function undo(array $entry): ?string
    {
        $address = Scalars::text(apply_filters('tallystick_undo_address', '', $entry));

        return $address === '' ? null : $address;
    }

    public static function marked(string $sentence): Html
    {
        $parts = explode(Entries::MARK, $sentence);

        return Html::join(...array_map(
            static fn(int $place, string $part): Html|string => ($place % 2) === 1 ? Html::tag('b', [], $part) : $part,
            array_keys($parts),
            $parts,
        ));
    }

    /** @param Shown $entry */
    private function line(array $entry): Html
    {
        $withoutValues = (string) preg_replace('/' . Entries::MARK . '.*?' . Entries::MARK . '/s', '', $entry['event']);
        $isNamed =
            $this->about !== null
            || str_contains($withoutValues, self::name($entry))
            || $entry['object_type'] === 'option'
            || $entry['family'] === 'login' && $entry['object_id'] === $entry['user_id'];

        return Html::join(
            Html::tag(
                'p',
                ['class' => 'tallystick-line'],
                self::linked(Page::ofEntry($entry['seq']), self::marked($entry['event'])),
                $isNamed ? null : self::aside($entry),
            ),
            $entry['imported'] === null ? Remarks::details($entry) : null,
        );
    }

    /** @param list<Html|null> $rows */
    private static function table(array $rows): Html
    {
        $headings = array_map(
            static fn(string $text): Html => Html::tag(
                'th',
                ['scope' => 'col'],
                Html::tag('span', ['class' => 'tallystick-unseen'], $text),
            ),
            [
                __('Field', 'tallystick'),
                __('Before', 'tallystick'),
                __('After', 'tallystick'),
                __('Undo', 'tallystick'),
            ],
        );

        return Html::tag(
            'table',
            ['class' => 'tallystick-changes'],
            Html::tag('thead', [], Html::tag('tr', [], ...$headings)),
            Html::tag('tbody', [], ...$rows),
        );
    }

    /**
     * @param Shown $entry
     * @param Row $row
     */
    private static function row(array $entry, array $row): Html
    {
        $undo = self::undo($entry);

        return Html::tag(
            'tr',
            [],
            Html::tag('th', ['scope' => 'row'], self::linked(Page::ofEntry($entry['seq']), $row['label'])),
            $row['summary'] === null
                ? Html::join(...array_map(
                    static fn(Html $side): Html => Html::tag('td', [], $side),
                    Ui::beforeAndAfter($row['old'], $row['new']),
                ))
                : Html::tag('td', ['colspan' => 2], $row['summary']),
            Html::tag(
                'td',
                [],
                $undo === null
                    ? null
                    : Html::tag(
                        'a',
                        [
                            'href' => $undo,
                            'aria-label' => sprintf(
                                /* translators: %s: a field's name. */
                                __('Undo the change of %s', 'tallystick'),
                                $row['label'],
                            ),
                        ],
                        __('Undo', 'tallystick'),
                    ),
            ),
        );
    }

    public static function linked(?string $address, Html|string $text): Html
    {
        return $address !== null && current_user_can(Roles::VIEW_LOG) ? Html::link($address, $text) : Html::join($text);
    }
}
