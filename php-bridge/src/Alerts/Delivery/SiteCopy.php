<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\GuardedFile;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;
use Tallystick\Bridge\SiteConfig;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;

/**
 * A copy of a site, such as a staging site, has the real site's recipients and destinations. It sends nothing until its
 * owner says so.
 *
 * A site is a copy where its address, database or prefix is not the one that it last sent from. But anyone with the
 * database can change the address, and must not stop the alerts by that. So the data folder has a note that holds only
 * for that very folder and configuration, and while it holds, the site is the same site under another address.
 */
final class SiteCopy
{
    private const SENDS_FROM = 'tallystick_sends_from';

    /** @throws Undelivered */
    public static function refuse(): void
    {
        self::check();
        $cause = self::cause();
        if ($cause !== null) {
            throw new Undelivered($cause);
        }
    }

    /** Notes where the site is, unless it is a copy. */
    public static function check(): void
    {
        if (self::sendsFrom() === null) {
            self::store(self::placeOfCheckpoints() ?? SiteConfig::place());
        }
        if (self::cause() === null) {
            self::resume();
        }
    }

    /** From now on, this is the site that sends. */
    public static function resume(): void
    {
        if (self::cause() !== null) {
            do_action('tallystick_copy_resuming');
        }
        self::store(SiteConfig::place());
        if (!self::isSameFolder()) {
            GuardedFile::replace(self::note(), self::identity());
        }
    }

    /** For a change of address by someone who has the files, as with WP-CLI. */
    public static function forgetFolder(): void
    {
        Host::call('unlink', self::note());
    }

    /** Why nothing is sent, if that is so. It runs no SQL. */
    public static function cause(): ?string
    {
        $before = self::sendsFrom();
        if ($before === null || $before === SiteConfig::place() || self::isSameFolder()) {
            return null;
        }

        return sprintf(
            /* translators: 1 and 2: a site's address and database. */
            __('Nothing is sent, because this site was at %1$s and is now at %2$s, so it may be a copy.', 'tallystick'),
            $before,
            SiteConfig::place(),
        );
    }

    public static function printNotice(): void
    {
        $cause = current_user_can(Roles::MANAGE_SETTINGS) ? self::cause() : null;
        if ($cause === null) {
            return;
        }
        Html::div('notice notice-warning tallystick-notice', Html::p(
            Html::tag('strong', [], __('Tallystick has paused its alerts, e-mails and forwarding.', 'tallystick')),
            " {$cause} ",
            __(
                'If the site has moved, resume them. On a copy, change the recipients and destinations first.',
                'tallystick',
            ),
            ' ',
            Html::link(Action::url('resume_sending'), __('Resume sending', 'tallystick')),
        ))->print();
    }

    public static function resumeFromScreen(): string
    {
        self::resume();

        return __(
            'The waiting messages will be sent the next time WordPress’s scheduled tasks (cron) run.',
            'tallystick',
        );
    }

    private static function sendsFrom(): ?string
    {
        /** @var string|null */
        return Signed::unpack(Scalars::text(Options::peek(self::SENDS_FROM)))['place'] ?? null;
    }

    private static function store(string $place): void
    {
        update_option(self::SENDS_FROM, Signed::pack(['place' => $place]), autoload: true);
    }

    /** For a copy that was made before there was a note, or that has other salts. */
    private static function placeOfCheckpoints(): ?string
    {
        try {
            return Services::get(Checkpoints::class)->standing()['origin']['place'] ?? null;
        } catch (Failure) {
            return null;
        }
    }

    private static function isSameFolder(): bool
    {
        return str_ends_with((string) Host::call('file_get_contents', self::note()), self::identity());
    }

    private static function identity(): string
    {
        return hash('sha256', implode("\n", [
            Paths::state(),
            (string) Host::call('fileinode', Paths::state()),
            self::fixedAddress(),
            (string) Constants::text('TALLYSTICK_SITE_NAME'),
        ]));
    }

    /** Empty where wp-config.php takes the address from each request. */
    private static function fixedAddress(): string
    {
        $root = (string) Constants::text('ABSPATH');
        $file = is_file("{$root}wp-config.php") ? "{$root}wp-config.php" : dirname($root) . '/wp-config.php';
        $varies =
            preg_match('/WP_HOME.*(HTTP_HOST|SERVER_NAME)/', (string) Host::call('file_get_contents', $file)) === 1;

        return $varies ? '' : (string) Constants::text('WP_HOME');
    }

    private static function note(): string
    {
        return Paths::state() . '/.htfolder.php';
    }
}
