<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Download;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/**
 * What an auditor takes away: the pack, a checkpoint and the verifier key.
 *
 * @phpstan-import-type Series from Checkpoints
 */
final class AuditorPanel
{
    public function __construct(
        private readonly Checkpoints $checkpoints,
    ) {}

    public function sendCheckpoint(): ?string
    {
        $checkpoint = $this->checkpoints->make();
        Checkpoints::sendSoon();
        Download::send("checkpoint-{$checkpoint['size']}.txt", 'text/plain; charset=utf-8', [[
            'bytes' => $checkpoint['note'],
        ]]);

        return null;
    }

    public function startSeries(): string
    {
        return $this->checkpoints->startSeries(Input::postedLine('reason'));
    }

    /**
     * @param Series $series
     * @param string|null $obstacle Why no checkpoint is signed.
     */
    public static function render(array $series, ?string $obstacle): Html
    {
        $isPaused = $obstacle !== null;
        $sent = Checkpoints::last()['sent'] ?? null;
        $downloads = Html::div(
            'tallystick-buttons',
            Action::form('export', ['format' => 'pack'], __('Download the auditor’s pack', 'tallystick')),
            Action::form('checkpoint', [], __('Download a checkpoint', 'tallystick')),
        );

        return Ui::panel(
            __('For your auditor', 'tallystick'),
            Html::p(__(
                'The auditor’s pack is one zip file. It has the whole log as a table, the proof that each entry is genuine, and a page that checks that proof in a browser, without a connection. For a part of the log, filter the Audit Log and download the pack there.',
                'tallystick',
            )),
            Html::p(__(
                'A checkpoint is a signed fingerprint of the whole log. If you keep it away from this server, it can reveal later that the log was rolled back or rewritten, even by someone who has the key. Auditors check its signature with the verifier key, which is safe to share.',
                'tallystick',
            )),
            $isPaused
                ? Html::p(Html::tag('em', [], __('Neither can be made while checkpoints are paused.', 'tallystick')))
                : $downloads,
            Ui::facts([
                __('Checkpoint series', 'tallystick') => Ui::code($series['origin']['name'] ?? null) ?? __(
                    'There is none yet. The first checkpoint starts one.',
                    'tallystick',
                ),
                __('Verifier key', 'tallystick') => Ui::code($series['vkeys'][0] ?? null),
                __('Last sent', 'tallystick') => $sent === null ? __('Never', 'tallystick') : Ui::time($sent),
            ]),
            $isPaused || $series['origin'] === null || !current_user_can(Roles::MANAGE_SETTINGS)
                ? null
                : Html::tag(
                    'details',
                    [],
                    Html::tag('summary', [], __('After a restore, a move or a copy', 'tallystick')),
                    Html::p(__(
                        'Tallystick cannot notice a restore if the site’s files were restored together with its database. Start a new series in that case, so that two different histories are never signed under one name. Your name and your reason are sealed into the log, and the new series has its own verifier key.',
                        'tallystick',
                    )),
                    self::seriesForm(),
                ),
        );
    }

    public static function seriesForm(): Html
    {
        return Action::form('origin', [], __('Start a new checkpoint series', 'tallystick'), Controls::reason());
    }
}
