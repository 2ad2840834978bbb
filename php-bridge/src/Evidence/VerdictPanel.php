<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Roles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * The verdict, what is wrong, and the one thing to do next.
 *
 * @phpstan-import-type Standing from Verdict
 */
final class VerdictPanel
{
    private const NOTICES = ['intact' => 'success', 'acknowledged' => 'warning', 'damaged' => 'error'];

    public function __construct(
        private readonly Settlement $settlement,
    ) {}

    /** @throws Failure */
    public function settle(): string
    {
        return implode(' ', $this->settlement->settle(Input::postedLine('reason'), Input::text('shown')));
    }

    /** @param string|null $obstacle Why no checkpoint is signed. */
    public static function render(Verdict $verdict, ?string $obstacle): Html
    {
        $step = $verdict->standing === null ? 'verify' : $verdict->standing['next_step'];
        $verifiedAt = $verdict->verifiedAt;
        $entries = $verdict->standing['progress']['entries'] ?? null;

        return Ui::panel(
            __('The log', 'tallystick'),
            Html::tag(
                'div',
                ['data-verdict' => $verdict->name],
                Ui::notice(
                    self::NOTICES[$verdict->name] ?? 'info',
                    Html::tag('strong', [], $verdict->headline()),
                    ' ',
                    self::meaning($verdict, $step),
                ),
            ),
            $verdict->standing === null ? null : self::findings($verdict->standing),
            match ($step) {
                'finish_restore', 'acknowledge' => self::settlement($step, $verdict->standing['digest'] ?? ''),
                'adopt' => self::adoption(),
                default => $obstacle === null || $verdict->name === 'damaged' ? null : self::newSeries($obstacle),
            },
            Ui::facts([
                __('Last verified', 'tallystick') => $verifiedAt === null ? null : Ui::time($verifiedAt),
                __('Entries checked', 'tallystick') =>
                    $verifiedAt === null || $entries === null ? null : number_format_i18n($entries),
            ]),
            self::verification(
                $step === 'verify' || $step === null && $obstacle === null ? 'button button-primary' : 'button',
            ),
        );
    }

    private static function meaning(Verdict $verdict, ?string $step): string
    {
        return match (true) {
            $verdict->name === 'intact' => __(
                'No entry was changed, added, moved or removed after it was sealed.',
                'tallystick',
            ),
            $verdict->name === 'acknowledged' => $verdict->detail(),
            $verdict->name === 'unchecked' => __('Click “Verify now” to check it.', 'tallystick'),
            $step === 'finish_restore' => __(
                'The database has gone back to an earlier state, as it does when a backup is restored. New changes are still being logged.',
                'tallystick',
            ),
            $step === 'adopt' => __('Its tables hold rows that Tallystick has not sealed.', 'tallystick'),
            $step === 'acknowledge' => __(
                'Someone or something with access to the database has altered it. Do not rely on the entries named below. New changes are still being logged.',
                'tallystick',
            ),
            default => __('Click “Verify now” to see all that is affected.', 'tallystick'),
        };
    }

    /** @param Standing $standing */
    private static function findings(array $standing): Html
    {
        $report = $standing['progress'];
        $items = [];
        foreach ($report['findings'] as $finding) {
            $link = str_ends_with($finding['kind'], '_changed')
                ? Html::link(Page::ofEntry($finding['seq'] ?? 0), __('See the entry', 'tallystick'))
                : null;
            $items[] = Html::tag('li', [], Findings::explain($finding), ' ', $link);
        }
        if ($report['findings_left_out'] > 0) {
            $items[] = Html::tag('li', [], Findings::leftOut($report['findings_left_out']));
        }
        $parts = [$items === [] ? null : Html::tag('ul', ['class' => 'ul-disc'], ...$items)];
        foreach (Findings::late($report) as $line) {
            $parts[] = Ui::notice('warning', $line);
        }
        foreach (Findings::remarks($report, $standing['reasons']) as $remark) {
            $parts[] = Html::p($remark);
        }

        return Html::join(...$parts);
    }

    private static function settlement(string $step, string $digest): Html
    {
        $advice = __(
            'Find out who has access to the database. If you can, put the entries back from a backup and verify again. Otherwise, say what you know and acknowledge the damage. It stays on record, and new damage will stand out. Look at the records that these entries are about first, because Tallystick can no longer tell whether those values are right.',
            'tallystick',
        );
        $button = __('Acknowledge this damage', 'tallystick');
        if ($step === 'finish_restore') {
            $advice = __(
                'If you have restored a backup, say which one and why. Tallystick then verifies the rest of the log, puts the loss on record under your name, and starts a new checkpoint series. If you have not, find out first who has access to the database.',
                'tallystick',
            );
            $button = __('Finish the restore', 'tallystick');
        }

        return self::nextStep($advice, Action::form(
            'acknowledge_damage',
            ['shown' => $digest],
            $button,
            Controls::reason(),
        ));
    }

    private static function adoption(): Html
    {
        return self::nextStep(Findings::adoptionHint(), Html::tag(
            'a',
            ['class' => 'button', 'href' => admin_url('admin.php?page=tallystick-history')],
            __('Go to Earlier History', 'tallystick'),
        ));
    }

    private static function newSeries(string $obstacle): Html
    {
        return self::nextStep(rtrim(ucfirst($obstacle), '.') . '.', AuditorPanel::seriesForm());
    }

    private static function nextStep(string $advice, Html $control): Html
    {
        return Html::div(
            'tallystick-next-step',
            Html::tag('h3', [], __('What to do next', 'tallystick')),
            Html::p($advice),
            current_user_can(Roles::MANAGE_SETTINGS)
                ? $control
                : Html::p(__('Only an administrator can do this.', 'tallystick')),
        );
    }

    private static function verification(string $buttonClass): Html
    {
        return Html::join(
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
                'class' => $buttonClass,
            ]), Html::tag('progress', ['hidden' => true, 'aria-label' => __('Verifying', 'tallystick')]), Ui::message()),
        );
    }
}
