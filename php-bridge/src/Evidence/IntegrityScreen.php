<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Base\Wire;
use Tallystick\Bridge\Client;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Cli\Progress;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * The last verification, a button for the next, and the state of chain and journal.
 *
 * @phpstan-import-type Status from Findings
 * @phpstan-import-type Progress from Verification
 */
final class IntegrityScreen
{
    public function __construct(
        private readonly Client $client,
        private readonly Verification $verification,
    ) {}

    public static function addPage(): void
    {
        Page::add(
            'tallystick-integrity',
            __('Integrity', 'tallystick'),
            static fn(): Html => Services::get(self::class)->render(),
        );
    }

    /** @throws Failure */
    public function render(): Html
    {
        Assets::script('integrity');
        $last = Verification::last();
        /** @var Status $status */
        $status = $this->client->call('status', ['quick' => true]);
        $code = static fn(?string $text): ?Html => $text === null ? null : Html::tag('code', [], $text);
        $damage = $status['ledger']['damage'] ?? null;

        return Html::join(
            Ui::panel(
                __('Last verification', 'tallystick'),
                $last === null
                    ? Html::p(__('The log has not been verified yet.', 'tallystick'))
                    : self::verdict($last['at'], $last['progress']),
                Html::hint(__(
                    'Each entry is sealed with this site’s key and linked to the entry before it. Verifying checks all of those seals and links. It changes nothing, and people can keep working while it runs.',
                    'tallystick',
                )),
                Html::tag(
                    'details',
                    [],
                    Html::tag('summary', [], __('Also compare the log with a checkpoint', 'tallystick')),
                    Html::tag('textarea', [
                        'id' => 'tallystick-checkpoint',
                        'class' => 'large-text code',
                        'rows' => 6,
                        'aria-label' => __('Paste a checkpoint, or the e-mail that contains it', 'tallystick'),
                    ]),
                ),
                Html::div('tallystick-verify', Ui::button(__('Verify now', 'tallystick'), [
                    'class' => 'button button-primary',
                ]), Html::tag('progress', ['hidden' => true, 'aria-label' => __('Verifying', 'tallystick')]), Ui::message()),
            ),
            Ui::panel(
                __('Waiting to be sealed', 'tallystick'),
                $status['journal'] === null
                    ? null
                    : self::journal($status['journal']['events'], $status['set_aside']['files'] ?? 0),
            ),
            Ui::panel(
                __('State of the log', 'tallystick'),
                Html::join(...array_map(
                    static fn(string $error): Html => Ui::notice('error', ucfirst($error)),
                    current_user_can('manage_options') ? $status['errors'] : [],
                )),
                $damage === null ? null : Ui::notice('error', Findings::explain($damage)),
                Ui::facts([
                    __('Newest entry', 'tallystick') => $status['ledger'] === null
                        ? null
                        : number_format_i18n($status['ledger']['last_seq']),
                    __('Hash of the newest entry', 'tallystick') => $code($status['ledger']['head']['hash'] ?? null),
                    __('Key', 'tallystick') => $code($status['key']['id'] ?? null),
                    __('Public key', 'tallystick') => $code($status['key']['public_key'] ?? null),
                ]),
            ),
        );
    }

    /** @throws Failure */
    public function seal(): string
    {
        $this->client->call('flush', ['effort' => 'prompt', 'retry_set_aside' => true]);
        if (array_key_exists('set_aside', TroubleFiles::read())) {
            throw new Failure(__('Some entries still could not be sealed, and were set aside again.', 'tallystick'));
        }

        return __('The waiting entries have been sealed.', 'tallystick');
    }

    /** @throws Failure */
    public function acknowledge(): string
    {
        $last = Verification::last();
        if ($last === null || self::digest($last['progress']) !== Input::text('shown')) {
            throw new Failure(__(
                'Nothing was done, because the log has been verified again since. Read the new result first.',
                'tallystick',
            ));
        }
        $this->verification->acknowledge($last['progress'], Input::postedLine('reason'));

        return __('Your reason is sealed into the log. The damaged entries stay marked as altered.', 'tallystick');
    }

    /** @param Progress $report */
    private static function digest(array $report): string
    {
        return hash('sha256', Wire::json([$report['findings'], $report['marks'] ?? []]));
    }

    /** @param Progress $report */
    private static function acknowledgement(array $report): ?Html
    {
        $isOpen = array_intersect(array_column($report['findings'], 'seq'), array_column($report['marks'] ?? [], 0))
        !== [];

        return (
            $isOpen && current_user_can(Roles::MANAGE_SETTINGS)
                ? Html::join(
                    Html::p(__(
                        'If you cannot put these entries back, say what you know and acknowledge the damage. It stays on record, and new damage will stand out.',
                        'tallystick',
                    )),
                    Action::form(
                        'acknowledge_damage',
                        ['shown' => self::digest($report)],
                        __('Acknowledge this damage', 'tallystick'),
                        Controls::reason(),
                    ),
                )
                : null
        );
    }

    /** @param Progress $report */
    private static function verdict(int $moment, array $report): Html
    {
        $facts = Html::join(
            Html::join(...array_map(static fn(string $line): Html => Ui::notice(
                'warning',
                $line,
            ), Findings::late($report))),
            Html::join(...array_map(Html::p(...), Findings::remarks($report))),
            Ui::facts([
                __('When', 'tallystick') => Ui::time($moment),
                __('Entries checked', 'tallystick') => number_format_i18n($report['entries']),
            ]),
        );
        if ($report['findings'] === [] && array_column($report['acknowledged'], 'acknowledged_in') !== []) {
            return Html::join(
                Ui::notice('warning', __('The log has no damage other than what was acknowledged.', 'tallystick')),
                $facts,
            );
        }
        if ($report['findings'] === []) {
            return Html::join(
                Ui::notice(
                    'success',
                    Html::tag('strong', [], __('The log is intact.', 'tallystick')),
                    ' ',
                    __('No entry was changed, added, moved or removed after it was sealed.', 'tallystick'),
                ),
                $facts,
            );
        }
        $items = [];
        foreach ($report['findings'] as $finding) {
            $link = str_ends_with($finding['kind'], '_changed')
                ? Html::link(Page::ofEntry($finding['seq'] ?? 0), __('See the entry', 'tallystick'))
                : null;
            $items[] = Html::tag('li', [], Findings::explain($finding), ' ', $link);
        }
        $advice = array_key_exists('seq', $report['findings'][0])
            ? __(
                'Someone or something with access to the database has altered it, or a backup was restored. Do not rely on the entries named below. Compare them with a backup, and find out who has access to the database. New changes are still being logged.',
                'tallystick',
            )
            : Findings::adoptionHint();

        return Html::join(
            Ui::notice('error', Html::tag('strong', [], __('The log is damaged.', 'tallystick')), ' ', $advice),
            Html::tag('ul', ['class' => 'ul-disc'], ...$items),
            $report['findings_left_out'] === 0
                ? null
                : Html::p(sprintf(
                    /* translators: %d: a number of findings. */
                    __('Number of further problems that are not shown: %d.', 'tallystick'),
                    $report['findings_left_out'],
                )),
            self::acknowledgement($report),
            $facts,
        );
    }

    private static function journal(int $waiting, int $setAside): Html
    {
        if (($waiting + $setAside) === 0) {
            return Html::p(__('No entries are waiting: everything that was recorded is sealed.', 'tallystick'));
        }
        $text = sprintf(
            /* translators: %s: a number of entries. */
            _n(
                '%s entry is waiting to be sealed. It is safe on this server.',
                '%s entries are waiting to be sealed. They are safe on this server.',
                $waiting,
                'tallystick',
            ),
            number_format_i18n($waiting),
        );

        return Html::join(
            Html::p($text),
            $setAside === 0
                ? null
                : Html::p(sprintf(
                    /* translators: %d: a number of files. */
                    _n(
                        '%d file could not be sealed, and was set aside.',
                        '%d files could not be sealed, and were set aside.',
                        $setAside,
                        'tallystick',
                    ),
                    $setAside,
                )),
            Html::tag('a', ['class' => 'button', 'href' => Action::url('seal')], __('Seal now', 'tallystick')),
        );
    }
}
