<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Download;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * Checkpoints and their origin, and the records that differ from their history.
 *
 * @phpstan-import-type Kept from DriftWatch
 */
final class EvidenceScreen
{
    public function __construct(
        private readonly Checkpoints $checkpoints,
        private readonly DriftWatch $watch,
    ) {}

    public static function addPage(): void
    {
        Page::add(
            'tallystick-evidence',
            __('Evidence', 'tallystick'),
            static fn(): Html => Services::get(self::class)->render(),
        );
    }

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
        $this->checkpoints->make(reason: Input::postedLine('reason'));
        Checkpoints::sendSoon();

        return __('A new checkpoint series has started. Give your auditors its verifier key.', 'tallystick');
    }

    public function acknowledge(): string
    {
        return $this->watch->acknowledge(Input::text('type'), Input::text('id'), Input::postedLine('reason'))
            ? __('The finding is sealed into the log, and the record is accepted as it is now.', 'tallystick')
            : __('The record matches its history again.', 'tallystick');
    }

    /** @throws Failure */
    private function render(): Html
    {
        Assets::script('evidence');

        return Html::join(
            Ui::panel(__('For your auditor', 'tallystick'), self::pack()),
            Ui::panel(__('Checkpoints', 'tallystick'), $this->origin()),
            Ui::panel(__('Changes made outside WordPress', 'tallystick'), self::drift()),
        );
    }

    private static function pack(): Html
    {
        return Html::join(
            Html::p(__(
                'The auditor’s pack is one zip file. It has the whole log as a table, the proof that each entry is genuine, and a page that checks that proof in a browser, without a connection. For a part of the log, filter the Audit Log and download the pack there.',
                'tallystick',
            )),
            Action::form('export', ['format' => 'pack'], __('Download the auditor’s pack', 'tallystick')),
        );
    }

    /** @throws Failure */
    private function origin(): Html
    {
        [$standing, $last] = [$this->checkpoints->standing(), Checkpoints::last()];
        $code = static fn(?string $text): ?Html => $text === null ? null : Html::tag('code', [], $text);
        $restart = Action::form('origin', [], __('Start a new checkpoint series', 'tallystick'), Controls::reason());

        return Html::join(
            Html::p(__(
                'A checkpoint is a signed fingerprint of the whole log. If you keep it away from this server, it can reveal later that the log was rolled back or rewritten, even by someone who has the key. Auditors check its signature with the verifier key, which is safe to share.',
                'tallystick',
            )),
            $standing['obstacle'] === null ? null : Ui::notice('error', ucfirst($standing['obstacle'])),
            Ui::facts([
                __('Checkpoint series', 'tallystick') => $code($standing['origin']['name'] ?? null) ?? __(
                    'There is none yet. The first checkpoint starts one.',
                    'tallystick',
                ),
                __('Verifier key', 'tallystick') => $code($standing['vkeys'][0] ?? null),
                __('Last sent', 'tallystick') => array_key_exists('sent', $last)
                    ? Ui::time($last['sent'])
                    : __('Never', 'tallystick'),
            ]),
            $standing['obstacle'] === null
                ? Action::form('checkpoint', [], __('Download a checkpoint', 'tallystick'))
                : null,
            $standing['origin'] === null || !current_user_can(Roles::MANAGE_SETTINGS)
                ? null
                : Html::tag(
                    'details',
                    ['open' => $standing['obstacle'] !== null],
                    Html::tag('summary', [], __('After a restore, a move or a copy', 'tallystick')),
                    Html::p(__(
                        'When a site is restored, moved or copied, its checkpoints are paused until you start a new series. The new series has its own verifier key, so that two different histories are never signed under one name. Your name and your reason are sealed into the log, and any earlier damage stays on record.',
                        'tallystick',
                    )),
                    $restart,
                ),
        );
    }

    private static function drift(): Html
    {
        $last = DriftWatch::state()['last'] ?? null;
        $drifted = $last['drifted'] ?? 0;
        /* translators: %s: a number of records, users, roles and plugins. */
        $found = _n(
            '%s item was changed outside WordPress.',
            '%s items were changed outside WordPress.',
            $drifted,
            'tallystick',
        );

        return Html::join(
            Html::p(__(
                'Each day, Tallystick compares every tracked record, the users, the roles and the active plugins with what the log says. A change that was made directly in the database shows up here.',
                'tallystick',
            )),
            $last === null
                ? null
                : Html::join(
                    $drifted === 0
                        ? Ui::notice('success', __('The records match the log.', 'tallystick'))
                        : Ui::notice('error', sprintf($found, number_format_i18n($drifted))),
                    Ui::facts([
                        __('When', 'tallystick') => Ui::time($last['at']),
                        __('Records checked', 'tallystick') => number_format_i18n($last['checked']),
                    ]),
                    Html::tag(
                        'ol',
                        ['class' => 'tallystick-findings'],
                        ...array_map(self::finding(...), $last['findings']),
                    ),
                ),
            Html::div('tallystick-drift tallystick-paging', Ui::button(__('Compare now', 'tallystick')), Ui::message()),
        );
    }

    /** @param Kept $finding */
    private static function finding(array $finding): Html
    {
        return Html::tag('li', ['class' => 'tallystick-finding'], Html::tag('ul', [], ...array_map(
            static fn(string $line): Html => Html::tag('li', [], $line),
            $finding['lines'],
        )), current_user_can(Roles::MANAGE_SETTINGS) ? Action::form('acknowledge', ['type' => $finding['type'], 'id' => $finding['id']], __('Acknowledge', 'tallystick'), Controls::reason()) : null);
    }
}
