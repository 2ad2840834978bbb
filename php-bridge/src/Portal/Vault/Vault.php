<?php

declare(strict_types=1);

namespace Tallystick\Portal\Vault;

use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Problems;
use Tallystick\Base\Scalars;
use Tallystick\Bridge\Client;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Projector;
use Throwable;
use WP_Error;
use WP_Post;
use WP_Session_Tokens;
use WP_User;

/** A record's vault, for the current user. The core checks the right and the token, and logs. */
final class Vault
{
    private const ADDRESS_CHANGED = '_tallystick_email_changed';

    public function __construct(
        private readonly Client $client,
        private readonly Projector $projector,
    ) {}

    /** @return list<array<string, string>>|WP_Error */
    public function decrypt(mixed $post, #[\SensitiveParameter] mixed $token): array|WP_Error
    {
        $record = RecordTypes::find($post);
        if ($record === null) {
            return new WP_Error('tallystick_not_found', __('There is no such asset or location.', 'tallystick'), [
                'status' => 404,
            ]);
        }
        try {
            /** @var list<array<string, string>> */
            return $this->call('decrypt', $record, ['token' => is_string($token) ? $token : '']);
        } catch (Failure $failure) {
            return $failure->toError();
        }
    }

    /**
     * @return array{expires_in: int}|WP_Error
     * @throws Failure
     */
    public function mailPin(WP_Post $record): array|WP_Error
    {
        $changedAt = Scalars::id(get_user_meta(get_current_user_id(), self::ADDRESS_CHANGED, single: true));
        /** @var array{secret: string, expires_in: int} $pin */
        $pin = $this->call('draw_pin', $record, [
            'address_changed_at' => Clock::isWithin(time(), $changedAt) ? $changedAt : null,
        ]);
        $site = wp_specialchars_decode((string) get_option('blogname'), ENT_QUOTES);
        /* translators: %s: the site's name. */
        $subject = sprintf(__('[%s] Your vault PIN', 'tallystick'), $site);
        $text = sprintf(
            /* translators: 1: six digits, 2: a record's name, 3: a length of time. */
            __(
                "Your PIN is %1\$s\n\nIt opens the vault of \"%2\$s\", once, within %3\$s.\n\nIf you did not ask for it, someone else is using your account: change your password.",
                'tallystick',
            ),
            $pin['secret'],
            sanitize_text_field($record->post_title),
            human_time_diff(0, $pin['expires_in']),
        );
        try {
            $isMailed = wp_mail(wp_get_current_user()->user_email, $subject, $text);
        } catch (Throwable) {
            $isMailed = false;
        }
        $this->call('request_pin', $record, ['pin' => $pin['secret'], 'is_mailed' => Scalars::isOn($isMailed)]);
        if (!Scalars::isOn($isMailed)) {
            Problems::tell(__('A vault PIN could not be mailed: wp_mail() failed.', 'tallystick'));

            return new WP_Error(
                'tallystick_mail_failed',
                __(
                    'The PIN could not be mailed. Ask an administrator to check that this site can send mail.',
                    'tallystick',
                ),
                ['status' => 500],
            );
        }

        return ['expires_in' => $pin['expires_in']];
    }

    /**
     * @param array<string, mixed> $args
     * @throws Failure
     */
    public function call(string $action, WP_Post $record, #[\SensitiveParameter] array $args = []): mixed
    {
        return $this->client->call("vault_{$action}", [
            'viewer' => Viewer::current()->forCore(),
            'record' => $this->projector->gather($record),
            'session' => self::session(),
        ] + $args);
    }

    public static function noteAddress(int $id, WP_User $old): void
    {
        if (strcasecmp($old->user_email, (new WP_User($id))->user_email) !== 0) {
            update_user_meta($id, self::ADDRESS_CHANGED, time());
        }
    }

    /** It changes when the user logs out, has their sessions ended, or gets a new password. */
    private static function session(): string
    {
        [$user, $token] = [wp_get_current_user(), wp_get_session_token()];
        $isLive = $token !== '' && WP_Session_Tokens::get_instance($user->ID)->verify($token);

        return hash('sha256', $user->user_pass . ($isLive ? $token : ''));
    }
}
