<?php

declare(strict_types=1);

namespace Tallystick\Retention;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Options;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Reading\Export;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Download;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/** Retention with its archives, the privacy tools, and the database's triggers. */
final class RetentionScreen
{
    private const MOST_LISTED = 100;

    public function __construct(
        private readonly Client $client,
    ) {}

    public static function addPage(): void
    {
        Page::add(
            'tallystick-retention',
            __('Retention', 'tallystick'),
            static fn(): Html => Services::get(self::class)->render(),
            Roles::MANAGE_SETTINGS,
        );
    }

    public function harden(): string
    {
        return Hardening::describe((new Hardening($this->client))->apply(
            Input::text('remove') === '1' ? 'remove' : 'install',
        ));
    }

    /** @throws Failure */
    private function render(): Html
    {
        $link = static fn(string $page, string $text): Html => Html::tag(
            'a',
            ['class' => 'button', 'href' => admin_url($page)],
            $text,
        );

        return Html::join(
            Ui::panel(__('Expired entries', 'tallystick'), self::dateInDoubt(), self::retention(), self::archives()),
            Ui::panel(
                __('Personal data', 'tallystick'),
                Html::p(
                    __(
                        'WordPress’s tools for exporting and erasing personal data also cover the log. The log still passes verification after an erasure.',
                        'tallystick',
                    ),
                    ' ',
                    PrivacyTexts::whatStays(),
                ),
                Html::div(
                    'tallystick-filters',
                    $link('export-personal-data.php', __('Export a person’s data', 'tallystick')),
                    $link('erase-personal-data.php', __('Erase a person’s data', 'tallystick')),
                ),
            ),
            Ui::panel(__('Database protection', 'tallystick'), $this->hardening()),
        );
    }

    private static function dateInDoubt(): ?Html
    {
        if (!array_key_exists('clock', TroubleFiles::read())) {
            return null;
        }
        $button = sprintf(
            /* translators: %s: a date. */
            __('Confirm that today is %s', 'tallystick'),
            (string) wp_date((string) get_option('date_format')),
        );

        return Action::form('confirm_date', ['date' => wp_date('Y-m-d')], $button);
    }

    private static function retention(): Html
    {
        [$days, $last] = [Options::retentionDays(), Retention::last()];
        /* translators: %s: a number of days. */
        $period = sprintf(_n('%s day', '%s days', $days, 'tallystick'), number_format_i18n($days));

        return Html::join(
            array_key_exists('error', $last) ? Ui::notice('error', $last['error']) : null,
            Ui::facts([
                __('Entries are kept', 'tallystick') => Html::join(
                    $days === 0 ? __('Forever', 'tallystick') : $period,
                    ' · ',
                    Html::link(admin_url('admin.php?page=tallystick-settings'), __('Change', 'tallystick')),
                ),
                __('Archived before removal', 'tallystick') => Archives::wantedFolder() === null
                    ? __('No', 'tallystick')
                    : __('Yes', 'tallystick'),
                __('Last successful run', 'tallystick') => array_key_exists('succeeded', $last)
                    ? Ui::time($last['succeeded'])
                    : __('Never', 'tallystick'),
                __('Entries removed in that run', 'tallystick') => array_key_exists('removed', $last)
                    ? number_format_i18n($last['removed'])
                    : null,
            ]),
            $days === 0 ? null : Action::form('prune', [], __('Remove expired entries now', 'tallystick')),
        );
    }

    private static function archives(): ?Html
    {
        $names = Archives::names();
        $item = static fn(string $name): Html => Html::tag(
            'li',
            [],
            Html::link(
                Action::url('archive', ['file' => $name]),
                /* translators: 1 and 2: entry numbers. */
                vsprintf(__('Entries %1$d to %2$d', 'tallystick'), array_slice(explode('-', $name), 1, 2) + ['', '']),
            ),
        );

        return (
            $names === []
                ? null
                : Html::join(
                    Html::tag('h3', [], __('Archives', 'tallystick')),
                    Html::tag('ul', [], ...array_map($item, array_slice($names, 0, self::MOST_LISTED))),
                    Html::hint(sprintf(
                        /* translators: 1: a number of files, 2: a folder. */
                        __(
                            'Number of archive files: %1$d. They are in the folder %2$s. Move them to a safe place away from this server.',
                            'tallystick',
                        ),
                        count($names),
                        Archives::folder(),
                    )),
                )
        );
    }

    /** @throws Failure */
    private function hardening(): Html
    {
        $hardening = new Hardening($this->client);
        $state = $hardening->apply('ask');
        $isOn = $state['triggers'] === $state['wanted'];

        return Html::join(
            Html::p(Hardening::describe($state)),
            Html::hint(__(
                'This protection uses database triggers to guard against mistakes and stray scripts. Tallystick can still remove expired entries, the history of deleted records, and personal data. Verification detects tampering whether the protection is on or off.',
                'tallystick',
            )),
            Action::form(
                'harden',
                ['remove' => (int) $isOn],
                $isOn
                    ? __('Turn off database protection', 'tallystick')
                    : __('Turn on database protection', 'tallystick'),
            ),
            Html::tag(
                'details',
                [],
                Html::tag('summary', [], __('Give Tallystick its own database user', 'tallystick')),
                Html::tag('pre', [], $hardening->grants('tallystick')),
            ),
        );
    }

    /** @throws Failure */
    public function confirmDate(): string
    {
        // The page may have been loaded before the clock leapt.
        if (Input::text('date') !== wp_date('Y-m-d')) {
            throw new Failure(__(
                'The server’s date has changed since this page was loaded. Check it again.',
                'tallystick',
            ));
        }
        $this->client->call('clock_check', ['by' => Retention::PERSON_WHO_VOUCHES]);

        return __('Tallystick now takes the server’s date to be right.', 'tallystick');
    }

    /** @throws Failure */
    public function prune(): string
    {
        $progress = (new Retention($this->client, Retention::PERSON))->slice();

        return (
            Retention::summary($progress)
            . (
                $progress['done']
                    ? ''
                    : ' ' . __('WordPress’s scheduled tasks (cron) will remove the rest.', 'tallystick')
            )
        );
    }

    /** @throws Failure */
    public function sendArchive(): ?string
    {
        $name = Input::text('file');
        if (!in_array($name, Archives::names(), strict: true)) {
            throw new Failure(__('There is no such archive.', 'tallystick'), Failure::NOT_FOUND);
        }
        // Its name's last part is what keeps it from being fetched.
        $shown = implode('-', array_slice(explode('-', $name), 0, 3)) . '.jsonl';
        $pieces = Archives::read($name);
        $this->client->call('archive_announce', ['file' => $shown]);
        Download::send($shown, Export::TYPES['jsonl'], $pieces);

        return null;
    }
}
