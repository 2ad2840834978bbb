<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Base\Fields;
use Tallystick\Evidence\Differences;
use Tallystick\Evidence\State;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * Tables of what was, or will be, beside what is.
 *
 * @phpstan-import-type Past from State
 * @phpstan-import-type Run from ImportRun
 */
final class ImportPreview
{
    /** @param Past $past */
    public static function ofPast(array $past, Fields $fields): Html
    {
        $rows = [];
        foreach (Differences::rows($past, $fields) as [
            'field' => $field,
            'then' => $then,
            'now' => $now,
            'differs' => $differs,
        ]) {
            $marked = static fn(string $tag, string $text): Html|string => (
                $differs === true ? Html::tag($tag, [], $text === '' ? '—' : $text) : $text
            );
            $rows[] = [$field, $marked('del', $then), $marked('ins', $now)];
        }

        return Html::join(
            Html::tag('p', [], Differences::headline($past)),
            self::table([__('Field', 'tallystick'), __('At that time', 'tallystick'), __('Now', 'tallystick')], $rows),
        );
    }

    /** @param Run $run */
    public static function ofImport(array $run, string $type, Fields $fields): Html
    {
        $list = static fn(array $lines): Html => Html::tag('ul', [], ...array_map(
            static fn(string $line): Html => Html::tag('li', [], $line),
            $lines,
        ));
        $tally = $run['tally'];
        $rows = [];
        foreach ($run['preview'] as $verdict) {
            $record = Html::join(
                Html::tag('strong', [], $verdict['title']),
                Html::tag('br'),
                Imports::action($verdict),
            );
            $rows[] = [
                (string) $verdict['row'],
                $record,
                $list(Imports::changes($verdict, Imports::fields($fields, $type))),
            ];
        }
        $more = static fn(int $shown, int $all): ?Html => (
            $shown >= $all
                ? null
                : Html::tag(
                    'p',
                    ['class' => 'description'],
                    /* translators: %d: a number. */
                    sprintf(__('Only the first %d are shown.', 'tallystick'), $shown),
                )
        );

        return match (true) {
            $run['stage'] === 'written' => Ui::notice(
                'success',
                Imports::done($tally) . ' ',
                Html::tag(
                    'a',
                    ['href' => admin_url("edit.php?post_type={$type}")],
                    __('See all records', 'tallystick'),
                ),
            ),
            $tally['refused'] > 0 => Html::join(
                Ui::notice('error', Imports::refused($tally['refused'])),
                $list($run['problems']),
                $more(count($run['problems']), $tally['refused']),
            ),
            default => Html::join(
                Ui::notice('info', Imports::planned($tally)),
                self::table([__('Row', 'tallystick'), __('Record', 'tallystick'), __('Changes', 'tallystick')], $rows),
                $more(count($run['preview']), $tally['created'] + $tally['updated']),
            ),
        };
    }

    /**
     * @param list<string> $headings
     * @param list<list<Html|string>> $rows
     */
    private static function table(array $headings, array $rows): ?Html
    {
        $line = static fn(string $tag, array $cells): Html => Html::tag('tr', [], ...array_map(
            static fn(Html|string $cell): Html => Html::tag($tag, ['scope' => $tag === 'th' ? 'col' : null], $cell),
            $cells,
        ));

        return (
            $rows === []
                ? null
                : Html::tag(
                    'table',
                    ['class' => 'widefat striped tallystick-paths'],
                    Html::tag('thead', [], $line('th', $headings)),
                    Html::tag('tbody', [], ...array_map(static fn(array $cells): Html => $line('td', $cells), $rows)),
                )
        );
    }
}
