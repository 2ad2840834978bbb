<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Input;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Action;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Page;
use Tallystick\Ui\Ui;

/**
 * The one screen on whether the log can be trusted: the verdict first, then the comparison, the evidence and the details.
 *
 * @phpstan-import-type Status from Findings
 */
final class IntegrityScreen
{
    public const PAGE = 'tallystick-integrity';

    /** Bookmarks and older mail lead here. */
    private const FORMER_PAGE = 'tallystick-evidence';

    public function __construct(
        private readonly Client $client,
        private readonly Checkpoints $checkpoints,
    ) {}

    public static function addPage(): void
    {
        if (self::isOpen()) {
            // WordPress has no other way to give one page two addresses.
            $GLOBALS['plugin_page'] = self::PAGE;
        }
        Page::add(self::PAGE, __('Integrity', 'tallystick'), static fn(): Html => Services::get(self::class)->render());
    }

    public static function isOpen(): bool
    {
        return in_array(Input::text('page'), [self::PAGE, self::FORMER_PAGE], strict: true);
    }

    public static function url(): string
    {
        return admin_url('admin.php?page=' . self::PAGE);
    }

    /** @throws Failure */
    public function render(): Html
    {
        Assets::script('integrity');
        /** @var Status $status */
        $status = $this->client->call('status', ['quick' => true]);
        $series = $status['ledger'] === null ? null : $this->checkpoints->standing();
        $obstacle = $series['obstacle'] ?? Checkpoints::lastRefusal();
        $errors = [];
        foreach (current_user_can('manage_options') ? $status['errors'] : [] as $error) {
            $errors[] = Ui::notice('error', ucfirst($error));
        }

        return Html::join(
            Html::join(...$errors),
            VerdictPanel::render(Verdict::now(), $obstacle),
            DriftPanel::render(),
            $series === null ? null : AuditorPanel::render($series, $obstacle),
            self::details($status),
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

    /** @param Status $status */
    private static function details(array $status): Html
    {
        ['ledger' => $ledger, 'journal' => $journal] = $status;

        return Ui::panel(
            __('State of the log', 'tallystick'),
            $journal === null ? null : self::journal($journal['events'], $status['set_aside']['files'] ?? 0),
            Ui::facts([
                __('Newest entry', 'tallystick') => $ledger === null ? null : number_format_i18n($ledger['last_seq']),
                __('Hash of the newest entry', 'tallystick') => Ui::code($ledger['head']['hash'] ?? null),
                __('Key', 'tallystick') => Ui::code($status['key']['id'] ?? null),
                __('Public key', 'tallystick') => Ui::code($status['key']['public_key'] ?? null),
            ]),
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
