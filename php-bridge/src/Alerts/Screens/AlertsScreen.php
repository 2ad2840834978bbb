<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Screens;

use Tallystick\Alerts\Alerts;
use Tallystick\Alerts\AlertSettings;
use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Destination;
use Tallystick\Alerts\Forwarder;
use Tallystick\Alerts\Recipient;
use Tallystick\Alerts\Timestamps;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/** Alert rules, recipients and forwarding, with how their delivery stands. */
final class AlertsScreen
{
    public const PAGE = 'tallystick-alerts';

    public function __construct(
        private readonly Client $client,
        private readonly Alerts $alerts,
    ) {}

    /** Else a new administrator could redirect the alert about themselves before cron has sent it. */
    public function settleUp(): void
    {
        if (Input::postedText('option_page') === self::PAGE && current_user_can(Roles::MANAGE_SETTINGS)) {
            $this->alerts->check();
        }
    }

    public static function addPage(): void
    {
        $title = [__('Alerts and Forwarding', 'tallystick'), __('Alerts', 'tallystick')];
        Page::add(
            self::PAGE,
            $title,
            static fn(): Html => Html::join(Services::get(self::class)->answer(), self::form(), self::delivery()),
            Roles::MANAGE_SETTINGS,
        );
    }

    private static function form(): Html
    {
        Assets::script('addresses');
        $lines = AddressRows::render(...);

        return Controls::form(self::PAGE, [
            'tallystick_alert_recipients' => $lines('tallystick_alert_recipients', sprintf(
                /* translators: %s: an e-mail address. */
                __(
                    'Enter one address in each row, and empty a row to remove it. If you leave this empty, alerts go to %s.',
                    'tallystick',
                ),
                Scalars::text(Options::setting('admin_email')),
            )),
            Options::ALERTS => Services::get(RuleRows::class)->render(),
            'tallystick_digest_recipients' => $lines('tallystick_digest_recipients', __(
                'At the start of each week, these addresses get a summary of the week before.',
                'tallystick',
            )),
            'tallystick_trouble_alerts' => Controls::checklist(
                'tallystick_trouble_alerts',
                Labels::troubleAlerts(),
                __('You get one alert a day until the problem is fixed.', 'tallystick'),
            ),
            'tallystick_checkpoint_recipients' => $lines('tallystick_checkpoint_recipients', __(
                'A checkpoint is a short daily message that can prove later that the log was not rewritten. Enter who should get it, such as your auditor. If you leave this empty, it goes to the recipients above.',
                'tallystick',
            )),
            Options::TIMESTAMP_AUTHORITY => Html::join(
                Html::tag('input', [
                    'type' => 'url',
                    'name' => Options::TIMESTAMP_AUTHORITY,
                    'value' => Scalars::text(AlertSettings::shown(Options::TIMESTAMP_AUTHORITY)),
                    'class' => 'regular-text code',
                    'aria-label' => Labels::setting(Options::TIMESTAMP_AUTHORITY),
                    'aria-describedby' => Options::TIMESTAMP_AUTHORITY . '-help',
                ]),
                Controls::help(Options::TIMESTAMP_AUTHORITY, __(
                    'You can leave this empty. If you enter the address of an RFC 3161 time-stamping authority, it dates each checkpoint, so that nobody can later pass off a rewritten log as an old one. It gets only a hash of the checkpoint.',
                    'tallystick',
                )),
            ),

            'tallystick_forwarding' => $lines('tallystick_forwarding', __(
                'Each destination gets a copy of every entry, and a web address gets them as batches of JSON. A new destination gets the whole log, from the first entry on.',
                'tallystick',
            )),
        ]);
    }

    private static function delivery(): Html
    {
        $notices = self::unsent();
        $button = static fn(string $value, string $text): Html => Ui::button($text, [
            'type' => 'submit',
            'name' => 'do',
            'value' => $value,
        ]);

        return Ui::panel(
            __('Delivery', 'tallystick'),
            Html::p(__(
                'Every five minutes, WordPress’s scheduled tasks (cron) check the rules, forward new entries, and send again anything that did not arrive.',
                'tallystick',
            )),
            Html::join(...$notices),
            Html::tag(
                'form',
                [
                    'method' => 'post',
                    'class' => 'tallystick-verify',
                    'action' => admin_url('admin.php?page=' . self::PAGE),
                ],
                Html::hidden('_wpnonce', wp_create_nonce(self::PAGE)),
                self::destinations(),
                $button('test', __('Send a test alert to everyone', 'tallystick')),
                $button('secret', __('Show the signing secret', 'tallystick')),
                Pacing::isAnyPaused() ? $button('resume', __('Resume sending', 'tallystick')) : null,
            ),
        );
    }

    /** @return array<string, Recipient|Destination> By id. Only what has been saved, and so logged, can be tested. */
    private static function saved(): array
    {
        $saved = array_filter(
            Recipient::everyAddress(),
            static fn(Recipient|Destination $one): bool => $one->id() !== (new Destination(
                Timestamps::address(),
            ))->id(),
        );

        return array_combine(array_map(static fn(Recipient|Destination $one): string => $one->id(), $saved), $saved);
    }

    private static function destinations(): ?Html
    {
        $rows = [];
        foreach (self::saved() as $one) {
            $error = $one instanceof Destination ? Forwarder::cursor($one)['error'] : null;
            $rows[] = [
                Html::join(
                    $one instanceof Destination ? Forwarder::standing($one) : $one->label(),
                    $error === null ? null : Ui::notice('error', $error),
                ),
                Ui::button(__('Test', 'tallystick'), [
                    'type' => 'submit',
                    'name' => 'do',
                    'value' => "test:{$one->id()}",
                    /* translators: %s: an address. */
                    'aria-label' => sprintf(__('Test %s', 'tallystick'), $one->label()),
                ]),
            ];
        }

        return Ui::table([__('Destination', 'tallystick'), __('Test', 'tallystick')], $rows);
    }

    /** @return list<Html> The messages that wait, and the rules that could not be checked. */
    private static function unsent(): array
    {
        [$notices, $errors] = [[], Alerts::kept()['errors']];
        foreach (Outbox::waiting() as ['name' => $name, 'to' => $to, 'since' => $since, 'error' => $error]) {
            /* translators: 1: the subject of a message, 2: an address, 3: a date and time. */
            $format = __('“%1$s” has been waiting to reach %2$s since %3$s.', 'tallystick');
            $notices[] = Ui::notice('error', sprintf($format, $name, $to, Ui::exactTime($since)), ' ', $error);
            $errors = array_diff($errors, [Alerts::error($name, $to, $error)]);
        }

        return [
            ...$notices,
            ...array_map(static fn(string $error): Html => Ui::notice('error', $error), array_values($errors)),
        ];
    }

    /** To one of the buttons. */
    private function answer(): ?Html
    {
        $wish = Input::postedText('do');
        if ($wish === '') {
            return null;
        }
        check_admin_referer(self::PAGE);
        if ($wish === 'resume') {
            Pacing::resume();

            return Ui::notice('success', __(
                'The waiting messages will be sent the next time WordPress’s scheduled tasks (cron) run.',
                'tallystick',
            ));
        }
        $one = self::saved()[substr($wish, strlen('test:'))] ?? null;
        if ($wish === 'test' || $one !== null) {
            $outcomes = $one instanceof Destination
                ? [$one->label() => (new Forwarder($this->client))->test($one)]
                : $this->alerts->test($one === null ? null : [$one]);
            $notice = static fn(string $recipient, ?string $error): Html => Ui::notice(
                $error === null ? 'success' : 'error',
                "{$recipient}: ",
                $error ?? __('Sent.', 'tallystick'),
            );

            return Html::join(...array_map($notice, array_keys($outcomes), $outcomes));
        }
        if (str_starts_with($wish, 'test:')) {
            return null;
        }
        try {
            return Ui::notice(
                'info',
                __(
                    'A system that receives this site’s webhooks can check their signatures with this secret:',
                    'tallystick',
                ),
                ' ',
                Html::tag('code', [], (string) $this->client->call('key_webhook_secret')),
            );
        } catch (Failure $failure) {
            return Ui::failure($failure);
        }
    }
}
