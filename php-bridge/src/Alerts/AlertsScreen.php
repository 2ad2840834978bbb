<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Outbox;
use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Bridge\Client;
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

    public function addPage(): void
    {
        $title = [__('Alerts and Forwarding', 'tallystick'), __('Alerts', 'tallystick')];
        Page::add(
            self::PAGE,
            $title,
            fn(): Html => Html::join($this->answer(), self::form(), self::delivery()),
            Roles::MANAGE_SETTINGS,
        );
    }

    private static function form(): Html
    {
        $lines = static fn(string $option, string $help): Html => Controls::lines(
            $option,
            $help,
            AlertSettings::shown($option),
        );

        return Controls::form(self::PAGE, [
            'tallystick_alert_recipients' => $lines('tallystick_alert_recipients', sprintf(
                /* translators: %s: an e-mail address. */
                __(
                    'Enter e-mail addresses or webhook URLs, one on each line. For a Slack-style chat webhook, put slack+ in front of its URL. If you leave this empty, alerts go to %s.',
                    'tallystick',
                ),
                Scalars::text(Options::setting('admin_email')),
            )),
            'tallystick_trouble_alerts' => Controls::checklist(
                'tallystick_trouble_alerts',
                Labels::troubleAlerts(),
                __('You get one alert a day until the problem is fixed.', 'tallystick'),
            ),
            'tallystick_checkpoint_recipients' => $lines('tallystick_checkpoint_recipients', __(
                'A checkpoint is a short daily message that can prove later that the log was not rewritten. Enter who should get it, such as your auditor, with one address on each line. If you leave this empty, it goes to the recipients above.',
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
            Options::ALERTS => self::rules(),
            'tallystick_forwarding' => $lines('tallystick_forwarding', __(
                'To send a copy of every entry to another system, enter one destination on each line. Use tls://host:6514 or tcp://host:514 for syslog, https://host/path for batches of JSON, or file:///var/log/audit.jsonl for a file. A new destination gets the whole log, from the first entry on.',
                'tallystick',
            )),
        ]);
    }

    private static function rules(): Html
    {
        $rows = array_map(static fn(mixed $row): Rule => new Rule($row), [
            ...array_values(Items::of(AlertSettings::shown(Options::ALERTS))),
            ['filter' => Input::text('filter')],
        ]);

        return Controls::group(Options::ALERTS, ...[
            ...array_map(self::rule(...), array_keys($rows), $rows),
            Controls::help(Options::ALERTS, __(
                'A rule sends an alert when entries match its filter, such as action=login_failed or family=plugin&not_actor=admin (“family” is the category). The easiest way to write one is to filter the Audit Log and click “Create an alert from these filters”. To add a rule, fill in the last row. To remove one, empty its name and its filter. Whatever the rules say, an alert is always sent when the key is copied, an entry is redacted, or a setting is weakened or changed in the database.',
                'tallystick',
            )),
        ]);
    }

    private static function rule(int $row, Rule $rule): Html
    {
        $input = static fn(
            string $key,
            string $label,
            string $type,
            ?string $hint = null,
        ): Html => Ui::labelled($label, Html::tag('input', [
            'name' => Options::ALERTS . "[{$row}][{$key}]",
            'value' => $rule->stored[$key] ?? '',
            'type' => $type,
            'placeholder' => $hint,
        ]));

        return Html::div(
            'tallystick-rule',
            $input('name', __('Name', 'tallystick'), 'text'),
            $input('filter', __('Filter', 'tallystick'), 'text'),
            $input('to', __('Send to', 'tallystick'), 'text', __('The recipients above', 'tallystick')),
            $input('threshold', __('After this many events', 'tallystick'), 'number'),
            $input('minutes', __('Within this many minutes', 'tallystick'), 'number'),
            $input('quiet', __('Minutes before the next alert', 'tallystick'), 'number'),
        );
    }

    private static function delivery(): Html
    {
        $notices = self::unsent();
        foreach (Destination::all() as $destination) {
            $error = Forwarder::cursor($destination)['error'];
            $text = Forwarder::standing($destination);
            $notices[] = Ui::notice($error === null ? 'info' : 'error', $text, ' ', (string) $error);
        }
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
                $button('test', __('Send a test alert', 'tallystick')),
                $button('secret', __('Show the signing secret', 'tallystick')),
                Pacing::isAnyPaused() ? $button('resume', __('Resume sending', 'tallystick')) : null,
            ),
        );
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
        if ($wish === 'test') {
            $outcomes = $this->alerts->test();
            $notice = static fn(string $recipient, ?string $error): Html => Ui::notice(
                $error === null ? 'success' : 'error',
                "{$recipient}: ",
                $error ?? __('Sent.', 'tallystick'),
            );

            return Html::join(...array_map($notice, array_keys($outcomes), $outcomes));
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
