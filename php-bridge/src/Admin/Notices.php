<?php

declare(strict_types=1);

namespace Tallystick\Admin;

use Tallystick\Core\Library;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Options;
use Tallystick\Recording\Held;
use Tallystick\Recording\Missed;
use Tallystick\Upkeep;
use Tallystick\Wording\Troubles;

/** Tells administrators when changes are not being logged as they should be. */
final class Notices
{
    private const DISMISS = 'tallystick_dismiss';

    public function __construct(
        private readonly Library $library,
        private readonly Upkeep $upkeep,
    ) {}

    public function listen(): void
    {
        add_action('admin_notices', $this->show(...));
        add_action('admin_post_' . self::DISMISS, self::dismiss(...));
    }

    private function show(): void
    {
        if (!current_user_can('manage_options')) {
            return;
        }
        $obstacle = $this->library->check() ?? (Held::areWaiting() ? $this->upkeep->releaseHeld() : null);
        if ($obstacle === null) {
            $this->upkeep->reportMissed();
        }
        $missed = Missed::stored();
        $cause = $obstacle ?? $missed['cause'] ?? null;
        if ($cause !== null) {
            self::print(
                __('Tallystick is not sealing changes.', 'tallystick'),
                implode(' ', array_filter([
                    ucfirst(rtrim($cause, '.')) . '.',
                    Held::areWaiting()
                        ? __('Changes are held, encrypted, and are sealed once that is mended.', 'tallystick')
                        : '',
                    $missed === null ? '' : Troubles::missed($missed['changes'], $missed['since']),
                ])),
            );
        }
        $unsettled = (string) filter_var(Options::peek(Checkpoints::UNSETTLED));
        if ($unsettled !== '') {
            self::print(
                __('Tallystick has stopped signing checkpoints.', 'tallystick'),
                "{$unsettled} " . __('Or go to Audit Log → Evidence. Logging goes on.', 'tallystick'),
            );
        }
        foreach (array_diff_key(
            TroubleFiles::read(),
            $obstacle === null ? [] : ['stalled' => true],
        ) as $concern => $cause) {
            $link = wp_nonce_url(add_query_arg([
                'action' => self::DISMISS,
                'concern' => $concern,
            ], admin_url('admin-post.php')), self::DISMISS);
            self::print(Troubles::headline($concern), Troubles::explain($concern, $cause), $link);
        }
    }

    private static function print(string $headline, string $text, ?string $dismissLink = null): void
    {
        $link = $dismissLink === null
            ? ''
            : sprintf(' <a href="%s">%s</a>', esc_url($dismissLink), esc_html__('Dismiss', 'tallystick'));
        printf(
            '<div class="notice notice-error tallystick-notice"><p><strong>%s</strong> %s%s</p></div>',
            esc_html($headline),
            esc_html($text),
            $link,
        );
    }

    private static function dismiss(): void
    {
        check_admin_referer(self::DISMISS);
        if (!current_user_can('manage_options')) {
            wp_die(esc_html__('Sorry, you are not allowed to dismiss this notice.', 'tallystick'), 403);
        }
        TroubleFiles::remove((string) filter_input(INPUT_GET, 'concern'));
        $referer = wp_get_referer();
        wp_safe_redirect($referer === false ? admin_url() : $referer);
    }
}
