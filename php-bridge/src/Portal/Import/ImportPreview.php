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
    public static function of(array $run, string $type, Missing $missing): Html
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
                implode(' · ', Imports::changes($verdict, Imports::fields($type) + $missing->labels())),
            ];
        }
        $more = static fn(int $shown, int $all): ?Html => $shown >= $all
            ? null
            : Html::hint(
                /* translators: %d: a number. */
                sprintf(__('Only the first %d are shown.', 'tallystick'), $shown),
            );

        $offer = $missing->onOffer() === []
            ? null
            : Html::div(
                'notice notice-warning inline',
                Html::p(__(
                    'The file names these, and the site does not have them. Columns without a field are left out.',
                    'tallystick',
                )),
                $list($missing->onOffer()),
                Html::p(Ui::button(__('Create them with the import', 'tallystick'), [
                    'type' => 'submit',
                    'name' => 'create_missing',
                    'value' => '1',
                ])),
            );

        return match (true) {
            $run['stage'] === 'written' => Ui::notice(
                'success',
                Imports::done($tally) . ' ',
                Html::link(admin_url("edit.php?post_type={$type}"), __('See all records', 'tallystick')),
            ),
            $tally['refused'] > 0 => Html::join(
                Ui::notice('error', Imports::refused($tally['refused'])),
                $offer,
                $list(array_map(Causes::line(...), array_values($run['causes']))),
            ),
            default => Html::join(
                $missing->isToBeCreated()
                    ? Html::div(
                        'notice notice-info inline',
                        Html::p(__('These will be created first:', 'tallystick')),
                        $list($missing->toCreate()),
                    )
                    : null,
                $offer,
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
