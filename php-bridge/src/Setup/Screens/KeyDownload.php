<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Alerts\Alerts;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Bridge\Client;
use Tallystick\Recording\Recorder;
use Tallystick\Ui\Action;
use Tallystick\Ui\Download;
use Tallystick\Ui\Html;
use Tallystick\Ui\Ui;

/** A backup of the key for someone without a terminal. A session alone is not enough for it. */
final class KeyDownload
{
    private const REFUSED = 'key_backup_refused';
    private const MOST_WRONG_PASSWORDS = 5;
    private const LOCK_MINUTES = 15;

    public function __construct(
        private readonly Client $client,
        private readonly Recorder $recorder,
        private readonly Alerts $alerts,
    ) {}

    /** The sites of a network share the key. */
    public static function isAllowed(): bool
    {
        return current_user_can(is_multisite() ? 'manage_network_options' : 'manage_options');
    }

    public static function form(): Html
    {
        $password = [
            'type' => 'password',
            'name' => 'password',
            'autocomplete' => 'current-password',
            'required' => true,
        ];

        return Action::form(
            'download_key',
            [],
            __('Download the key backup', 'tallystick'),
            Ui::labelled(__('Your WordPress password', 'tallystick'), Html::tag('input', $password)),
        );
    }

    /** @throws Failure */
    public function send(): ?string
    {
        if (!self::isAllowed()) {
            throw new Failure(__('Sorry, you are not allowed to download the key.', 'tallystick'), Failure::FORBIDDEN);
        }
        $this->confirmPassword();
        /** @var array{id: string, text: string} $copy */
        $copy = $this->client->call('key_copy');
        // Before the first byte, since whoever downloads it could cut the request short.
        $this->alerts->check();
        Download::send("tallystick-key-{$copy['id']}.txt", 'application/octet-stream', [['bytes' => $copy['text']]]);

        return null;
    }

    /** @throws Failure */
    private function confirmPassword(): void
    {
        $user = wp_get_current_user();
        $slot = "tallystick_key_tries_{$user->ID}";
        $tries = (int) get_site_transient($slot);
        if ($tries >= self::MOST_WRONG_PASSWORDS) {
            /* translators: %d: a number of minutes. */
            $format = __('A wrong password was entered too many times. Try again in %d minutes.', 'tallystick');

            throw new Failure(sprintf($format, self::LOCK_MINUTES), Failure::RATE_LIMITED);
        }
        set_site_transient($slot, $tries + 1, self::LOCK_MINUTES * 60);
        // WordPress hashes a password as its forms deliver it: trimmed, and with slashes added.
        if (!wp_check_password(addslashes(Input::postedLine('password')), $user->user_pass, $user->ID)) {
            $this->recorder->record(['notice' => self::REFUSED]);

            throw new Failure(
                __('That is not your password, so the key was not downloaded.', 'tallystick'),
                Failure::FORBIDDEN,
            );
        }
        delete_site_transient($slot);
    }
}
