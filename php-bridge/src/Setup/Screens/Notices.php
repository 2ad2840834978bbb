<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Services;
use Tallystick\Bridge\Connection;
use Tallystick\Bridge\Fix;
use Tallystick\Bridge\Library;
use Tallystick\Bridge\LockOut;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\IntegrityScreen;
use Tallystick\Evidence\Verdict;
use Tallystick\Recording\Held;
use Tallystick\Recording\Missed;
use Tallystick\Recording\SettingsSeal;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Recording\Troubles;
use Tallystick\Setup\Installer;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/** Tells administrators when changes are not being logged as they should be. */
final class Notices
{
    private const DISMISS = 'tallystick_dismiss';

    public function __construct(
        private readonly Library $library,

        private readonly Installer $installer,
    ) {}

    public function show(): void
    {
        if (!current_user_can('manage_options')) {
            return;
        }
        $obstacle = $this->obstacle();
        $this->showUnsealed($obstacle);
        $sign = TroubleFiles::signOfDamage();
        $verdict = $sign === null ? null : Verdict::now();
        // Finishing a restore settles the backup's older settings too.
        if (($verdict?->standing['next_step'] ?? null) !== 'finish_restore') {
            self::showDisputed();
        }
        self::showIntegrity($sign, $verdict);
        foreach (array_diff_key(
            TroubleFiles::read(),
            $obstacle === null ? [] : ['stalled' => true],
        ) as $concern => $cause) {
            $link = wp_nonce_url(add_query_arg([
                'action' => self::DISMISS,
                'concern' => $concern,
            ], admin_url('admin-post.php')), self::DISMISS);
            $links = [__('Dismiss', 'tallystick') => $link];
            if ($concern === 'set_aside') {
                $links[__('Try again', 'tallystick')] = Action::url('seal');
            }
            self::print(Troubles::headline($concern), Troubles::explain($concern, $cause), links: $links);
        }
    }

    /** One notice for damage and for paused checkpoints, since one step settles both. That screen says more itself. */
    private static function showIntegrity(?string $sign, ?Verdict $verdict): void
    {
        if (IntegrityScreen::isOpen()) {
            return;
        }
        $refusal = Checkpoints::lastRefusal();
        $paused = __('Tallystick has stopped signing checkpoints.', 'tallystick');
        $logging = __('New changes are still being logged.', 'tallystick');
        $links = [__('See what to do next', 'tallystick') => IntegrityScreen::url()];
        if ($sign !== null && $verdict !== null && $verdict->name === 'damaged') {
            $sentences = [$verdict->detail(), $refusal === null ? '' : $paused, $logging];
            $headline = $sign === 'altered' ? $verdict->headline() . ' ' : '';
            self::print($headline . Troubles::headline($sign), implode(' ', array_filter($sentences)), links: $links);
        } elseif ($refusal !== null) {
            self::print($paused, "{$refusal} {$logging}", links: $links);
        }
    }

    private static function showDisputed(): void
    {
        if (SealedSettings::copy() !== null && SealedSettings::hasNews()) {
            Services::get(SettingsSeal::class)->checkQuietly();
        }
        $names = array_map(Labels::setting(...), array_keys(SealedSettings::copy()['disputed'] ?? []));
        if ($names !== [] && Input::text('page') !== 'tallystick-settings') {
            self::print(
                __('Tallystick’s settings were changed outside WordPress.', 'tallystick'),
                sprintf(
                    /* translators: %s: a list of settings. */
                    __('Tallystick goes on using the sealed values of these: %s.', 'tallystick'),
                    wp_sprintf('%l', $names),
                ),
                links: [__('Review the changes', 'tallystick') => admin_url('admin.php?page=tallystick-settings')],
            );
        }
    }

    private function showUnsealed(?Failure $obstacle): void
    {
        if ($obstacle === null) {
            $this->installer->reportMissed();
        }
        $missed = Missed::stored();
        $cause = $obstacle?->getMessage() ?? $missed['cause'] ?? null;
        if ($cause !== null) {
            self::print(
                __('Tallystick is not sealing changes.', 'tallystick'),
                implode(' ', array_filter([
                    ucfirst(rtrim($cause, '.')) . '.',
                    Held::areWaiting()
                        ? __(
                            'New changes are kept in encrypted form, and will be sealed once the problem is fixed.',
                            'tallystick',
                        )
                        : '',
                    $missed === null ? '' : Troubles::missed($missed['changes'], $missed['since']),
                ])),
                $obstacle === null ? null : Fix::of($obstacle),
            );
        }
        if ($obstacle === null && Options::peek(LockOut::USERS) !== null && ($fix = LockOut::fix()) !== null) {
            self::print(
                __('A user account on the server cannot use Tallystick’s data folder.', 'tallystick'),
                '',
                $fix,
            );
        }
    }

    /** It loads the core only where there is a sign of trouble. */
    private function obstacle(): ?Failure
    {
        $unusable = $this->library->check();
        $isLockedOut = Options::peek(LockOut::USERS) !== null || Missed::stored() !== null && LockOut::isHere();

        return Connection::obstacle() ?? match (true) {
            $unusable !== null => new Failure($unusable, Failure::UNAVAILABLE),
            // A must-use install makes no key in a place that has not been checked.
            Missed::stored() !== null && Options::peek(Options::HAS_HISTORY) === null => $this->installer->install(),
            $isLockedOut || Held::areWaiting() => $this->installer->releaseHeld(),
            default => null,
        };
    }

    /** @param array<string, string> $links By their text. */
    private static function print(string $headline, string $text, ?Fix $fix = null, array $links = []): void
    {
        $link = static fn(string $text, string $url): Html => Html::join(' ', Html::link($url, $text));
        Html::div(
            'notice notice-error tallystick-notice',
            Html::p(Html::tag('strong', [], $headline), " {$text}", ...array_map($link, array_keys($links), $links)),
            $fix === null ? null : Html::join(' ', Ui::fix($fix)),
        )->print();
    }

    public static function dismiss(): void
    {
        check_admin_referer(self::DISMISS);
        if (!current_user_can('manage_options')) {
            wp_die(esc_html__('Sorry, you are not allowed to dismiss this notice.', 'tallystick'), 403);
        }
        TroubleFiles::remove(Input::text('concern'));
        $referer = wp_get_referer();
        wp_safe_redirect($referer === false ? admin_url() : $referer);
    }
}
