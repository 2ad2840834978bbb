<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * What an import will change, or has changed.
 *
 * @phpstan-import-type Run from ImportRun
 */
final class ImportPreview
{
    /** @param Run $run */
    public static function of(array $run, string $type): Html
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
                $list(Imports::changes($verdict, Imports::fields($type))),
            ];
        }
        $more = static fn(int $shown, int $all): ?Html => $shown >= $all
            ? null
            : Html::hint(
                /* translators: %d: a number. */
                sprintf(__('Only the first %d are shown.', 'tallystick'), $shown),
            );

        return match (true) {
            $run['stage'] === 'written' => Ui::notice(
                'success',
                Imports::done($tally) . ' ',
                Html::link(admin_url("edit.php?post_type={$type}"), __('See all records', 'tallystick')),
            ),
            $tally['refused'] > 0 => Html::join(
                Ui::notice('error', Imports::refused($tally['refused'])),
                $list($run['problems']),
                $more(count($run['problems']), $tally['refused']),
            ),
            default => Html::join(
                Ui::notice('info', Imports::planned($tally)),
                ($run['moves'] ?? 0) === 0
                    ? null
                    : Html::div(
                        'notice notice-warning inline',
                        $list($run['warnings'] ?? []),
                        $more(count($run['warnings'] ?? []), $run['moves'] ?? 0),
                    ),
                Ui::table([__('Row', 'tallystick'), __('Record', 'tallystick'), __('Changes', 'tallystick')], $rows),
                $more(count($run['preview']), $tally['created'] + $tally['updated']),
            ),
        };
    }
}
