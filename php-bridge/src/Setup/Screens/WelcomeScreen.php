<?php

declare(strict_types=1);

namespace Tallystick\Setup\Screens;

use Tallystick\Alerts\Alerts;
use Tallystick\Alerts\AlertSettings;
use Tallystick\Alerts\Recipient;
use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Fix;
use Tallystick\Setup\Health\Diagnosis;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * The first run: does it work, back up the key, who gets alerts, and what to do next.
 *
 * @phpstan-import-type Check from Diagnosis
 */
final class WelcomeScreen
{
    private const PAGE = 'tallystick-start';
    private const RECIPIENTS = 'tallystick_alert_recipients';

    public function __construct(
        private readonly Client $client,
        private readonly Alerts $alerts,
        private readonly Diagnosis $diagnosis,
    ) {}

    public static function addPage(): void
    {
        Page::add(
            self::PAGE,
            __('Get Started', 'tallystick'),
            static fn(): Html => Services::get(self::class)->render(),
            Roles::MANAGE_SETTINGS,
        );
    }

    public static function url(): string
    {
        return admin_url('admin.php?page=' . self::PAGE);
    }

    /** @throws Failure */
    public function saveRecipients(): string
    {
        $addresses = array_values(array_unique(Options::asList(Input::postedLine('recipients'))));
        $objections = AlertSettings::objections(Recipient::listed($addresses));
        if ($objections !== []) {
            throw new Failure(__('Nothing was saved.', 'tallystick') . ' ' . implode(' ', $objections));
        }
        // What is due goes to those who were to get it.
        $this->alerts->check();
        update_option(self::RECIPIENTS, $addresses, autoload: false);
        $outcomes = $this->alerts->test();
        foreach (array_filter($outcomes) as $recipient => $cause) {
            /* translators: 1: an address, 2: an error message. */
            $format = __('The addresses were saved, but the test did not reach %1$s. %2$s', 'tallystick');

            throw new Failure(sprintf($format, $recipient, $cause));
        }

        return sprintf(
            /* translators: %s: a list of addresses. */
            __('Saved. A test alert was sent to %s.', 'tallystick'),
            wp_sprintf('%l', array_keys($outcomes)),
        );
    }

    private function render(): Html
    {
        $diagnosis = $this->diagnosis;
        $obstacle = $diagnosis->obstacle();
        Assets::script('start');

        return Html::div(
            'tallystick-start',
            Html::p(__(
                'Tallystick records who changed what on this site, and seals each entry so that a later edit shows. These four steps finish its setup.',
                'tallystick',
            )),
            self::step(
                __('1. Check that it works', 'tallystick'),
                $obstacle === null,
                $obstacle === null ? $this->proof($diagnosis) : self::problem('error', $obstacle),
            ),
            self::step(__('2. Back up the key', 'tallystick'), $diagnosis->hasKeyBackup(), self::keyBackup()),
            self::step(
                __('3. Choose who gets alerts', 'tallystick'),
                get_option(self::RECIPIENTS) !== false,
                self::recipients(),
            ),
            $obstacle === null ? Services::get(EarlierHistory::class)->offers() : null,
            Ui::panel(__('4. What to do next', 'tallystick'), self::nextSteps()),
        );
    }

    /** @mago-expect lint:no-boolean-flag-parameter */
    private static function step(string $title, bool $isDone, Html $body): Html
    {
        return Html::tag(
            'section',
            ['class' => 'tallystick-panel'],
            Html::tag(
                'h2',
                [],
                "{$title} ",
                Html::tag(
                    'span',
                    ['data-done' => true, 'hidden' => !$isDone],
                    Ui::badge('good', __('Done', 'tallystick')),
                ),
            ),
            $body,
        );
    }

    /** @throws Failure */
    private function proof(Diagnosis $diagnosis): Html
    {
        /** @var array{entries: list<array{seq: int}>} $newest */
        $newest = $this->client->call('list', ['limit' => 1]);
        $count = $newest['entries'][0]['seq'] ?? 0;
        /* translators: %s: a number of entries. */
        $format = _n(
            'It works. The web server can seal entries, and %s entry has been sealed so far.',
            'It works. The web server can seal entries, and %s entries have been sealed so far.',
            $count,
            'tallystick',
        );
        $warnings = array_filter(
            [$diagnosis->check('users'), $diagnosis->check('exposure')],
            static fn(array $check): bool => $check['status'] === 'critical',
        );
        $permanence = $diagnosis->check('permanence');
        $warnings = $permanence['status'] === 'good' ? $warnings : [...$warnings, $permanence];

        return Html::join(
            Html::p(
                sprintf($format, number_format_i18n($count)),
                ' ',
                Html::link(admin_url('site-health.php'), __('Site Health has all the checks.', 'tallystick')),
            ),
            ...array_map(static fn(array $check): Html => self::problem('warning', $check), $warnings),
        );
    }

    /** @param Check $check */
    private static function problem(string $kind, array $check): Html
    {
        return Html::div(
            "notice notice-{$kind} inline",
            Html::p(Html::tag('strong', [], "{$check['label']}.")),
            Ui::fix(new Fix($check['advice'], $check['code'] ?? null)),
        );
    }

    private static function keyBackup(): Html
    {
        return Html::join(
            Html::p(__(
                'One key seals the log and locks the vaults, which hold the passwords of your assets and locations. The key is not in the database, so a database backup does not include it. If the key is lost, the log cannot be verified and the vaults can never be opened again.',
                'tallystick',
            )),
            Html::p(__(
                'Keep the backup in a password manager, apart from your database backups. The download is logged, and an alert is sent.',
                'tallystick',
            )),
            KeyDownload::isAllowed()
                ? Html::div('tallystick-key-backup', KeyDownload::form(), Ui::message())
                : Ui::notice('info', __(
                    'All sites of the network share the key, so a network administrator backs it up.',
                    'tallystick',
                )),
            Html::tag(
                'details',
                [],
                Html::tag('summary', [], __('How to put the key back', 'tallystick')),
                Html::p(__(
                    'Upload the backup with your host’s file manager, and give it exactly this path and name:',
                    'tallystick',
                )),
                Html::tag('pre', [], Paths::keyFile()),
            ),
        );
    }

    private static function recipients(): Html
    {
        $chosen = Options::list(self::RECIPIENTS);
        $addresses = implode("\n", $chosen === [] ? Options::list('admin_email') : $chosen);

        return Html::join(
            Html::p(__(
                'These people are told when someone becomes an administrator, when the key is copied, and when the log has a problem. They also get a short e-mail each day, called a checkpoint. Keep those e-mails, because they can prove later that the log was not rewritten.',
                'tallystick',
            )),
            Action::form(
                'recipients',
                [],
                __('Save and send a test', 'tallystick'),
                Ui::labelled(
                    __('E-mail addresses, one on each line', 'tallystick'),
                    Html::tag('textarea', ['name' => 'recipients', 'rows' => 3, 'cols' => 36], $addresses),
                ),
            ),
        );
    }

    private static function nextSteps(): Html
    {
        $item = static fn(string $page, string $link, string $text): Html => Html::tag(
            'li',
            [],
            Html::link(admin_url($page), $link),
            " {$text}",
        );

        return Html::join(
            Html::tag(
                'ul',
                ['class' => 'ul-disc'],
                $item(
                    'post-new.php?post_type=asset',
                    __('Add an asset.', 'tallystick'),
                    __('Change one of its fields, and its history shows the old and the new value.', 'tallystick'),
                ),
                $item(
                    'edit.php?post_type=asset&page=tallystick-import-asset',
                    __('Import your inventory.', 'tallystick'),
                    __('It can be a CSV or an Excel file.', 'tallystick'),
                ),
                $item(
                    'admin.php?page=tallystick-integrity',
                    __('Verify the log.', 'tallystick'),
                    __('Tallystick also does that by itself each day.', 'tallystick'),
                ),
                $item(
                    'admin.php?page=tallystick-settings',
                    __('Review the settings.', 'tallystick'),
                    __('They say what is logged, and for how long it is kept.', 'tallystick'),
                ),
            ),
            FirstRun::finishButton(),
        );
    }
}
