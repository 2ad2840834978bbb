<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;
use Tallystick\Bridge\SiteConfig;
use Tallystick\Ui\Action;
use Tallystick\Ui\Html;

/**
 * A backup plugin puts the key file into the same backup as the database, and whoever has both can open the vaults.
 *
 * The owner's choice holds for the key file as it then was. A new key is backed up again until they choose anew, since
 * that may be its only copy.
 *
 * @phpstan-import-type Check from Diagnosis
 */
final class KeyInBackups
{
    private const CHOICE = 'tallystick_key_in_backups';
    private const LEAVE_OUT = 'leave_out';
    private const UPDRAFT = 'UpdraftPlus';

    /** By folder. */
    private const PLUGINS = [
        'updraftplus' => self::UPDRAFT,
        'all-in-one-wp-migration' => 'All-in-One WP Migration',
        'backwpup' => 'BackWPup',
        'duplicator' => 'Duplicator',
        'duplicator-pro' => 'Duplicator Pro',
        'wp-staging' => 'WP Staging',
        'wpvivid-backuprestore' => 'WPvivid',
    ];

    /** UpdraftPlus asks this about every file. */
    public static function leavesOut(mixed $isLeftOut, string $path): mixed
    {
        $isKey = basename($path) === basename(Paths::keyFile()) && realpath($path) === realpath(Paths::keyFile());

        return $isKey && self::choice() === self::LEAVE_OUT ? true : $isLeftOut;
    }

    /** @return Check */
    public static function check(): array
    {
        $plugins = self::pluginsThatTakeIt();

        return (
            $plugins === []
                ? Diagnosis::result(
                    'good',
                    __('No backup plugin that Tallystick knows copies its key', 'tallystick'),
                    self::advice([]),
                )
                : Diagnosis::result('recommended', self::headline($plugins), self::advice($plugins))
        );
    }

    /** Only where backups or Tallystick are the subject, and on the dashboard. */
    public static function printNotice(): void
    {
        $isFitting =
            preg_match('/^(updraftplus|tallystick)/', Input::text('page')) === 1
            || in_array(get_current_screen()?->id, ['dashboard', 'plugins'], strict: true);
        $plugins = $isFitting && self::mayChoose() ? self::pluginsThatTakeIt() : [];
        if ($plugins === [] || self::choice() !== null) {
            return;
        }
        $link = static fn(string $choice, string $text): Html => Html::link(Action::url('key_in_backups', [
            'choice' => $choice,
        ]), $text);
        Html::div(
            'notice notice-warning tallystick-notice',
            Html::p(Html::tag('strong', [], self::headline($plugins)), ' ', self::advice($plugins)),
            Html::p(
                in_array(self::UPDRAFT, $plugins, strict: true)
                    ? Html::join(
                        $link(self::LEAVE_OUT, __('Leave the key out of UpdraftPlus’s backups', 'tallystick')),
                        ' | ',
                    )
                    : null,
                $link('keep', __('Keep it in', 'tallystick')),
            ),
        )->print();
    }

    /** @throws Failure */
    public static function choose(): string
    {
        if (!self::mayChoose()) {
            throw new Failure(__('Sorry, you are not allowed to do that.', 'tallystick'), Failure::FORBIDDEN);
        }
        $leavesOut = Input::text('choice') === self::LEAVE_OUT;
        if ($leavesOut && !Services::get(Diagnosis::class)->hasKeyBackup()) {
            throw new Failure(__(
                'The key stays in the backups, because it has no backup of its own yet. Download it under Audit Log → Get Started first.',
                'tallystick',
            ));
        }
        $choice = ['key' => self::fingerprint(), 'choice' => $leavesOut ? self::LEAVE_OUT : 'keep'];
        update_option(self::CHOICE, Signed::pack($choice), autoload: true);

        return $leavesOut
            ? __('UpdraftPlus now leaves the key out. Its earlier backups still have it.', 'tallystick')
            : __('The key stays in the backups. Keep them as safe as the passwords in your vaults.', 'tallystick');
    }

    /** The sites of a network share one key. */
    private static function mayChoose(): bool
    {
        return current_user_can(Roles::MANAGE_SETTINGS) && (!is_multisite() || is_main_site() && is_super_admin());
    }

    private static function choice(): ?string
    {
        $made = Signed::unpack(Scalars::text(Options::peek(self::CHOICE)));

        return $made !== null && ($made['key'] ?? null) === self::fingerprint()
            ? Scalars::text($made['choice'] ?? null)
            : null;
    }

    private static function fingerprint(): string
    {
        return wp_hash((string) Host::call('file_get_contents', Paths::keyFile()));
    }

    /** @return list<string> Their names. */
    private static function pluginsThatTakeIt(): array
    {
        $active = [
            ...Options::asList(get_option('active_plugins')),
            ...array_keys(Items::of(is_multisite() ? get_site_option('active_sitewide_plugins') : null)),
        ];
        $plugins = array_intersect_key(
            self::PLUGINS,
            array_flip(array_map(static fn(int|string $file): string => dirname((string) $file), $active)),
        );
        if ($plugins === [] || SiteConfig::givenKey() !== null) {
            return [];
        }
        $isAmong = static fn(string $folder): bool => str_starts_with(
            (string) realpath(Paths::keyFile()),
            (string) realpath($folder) . '/',
        );
        if (
            !$isAmong(Paths::content())
            && !$isAmong(Paths::uploads())
            && !$isAmong((string) Constants::text('ABSPATH'))
        ) {
            return [];
        }

        return array_values(array_diff($plugins, self::choice() === self::LEAVE_OUT ? [self::UPDRAFT] : []));
    }

    /** @param list<string> $plugins */
    private static function headline(array $plugins): string
    {
        return sprintf(
            /* translators: %s: the names of plugins. */
            __('The backups of %s have Tallystick’s key as well as the database.', 'tallystick'),
            wp_sprintf('%l', $plugins),
        );
    }

    /** @param list<string> $plugins */
    private static function advice(array $plugins): string
    {
        $exclude = sprintf(
            /* translators: %s: a file's path. */
            __(
                'Whoever has both the key and the database can open the vaults and forge the log. Download the key under Audit Log → Get Started, and then leave the file %s out of any backup that has the database.',
                'tallystick',
            ),
            Paths::keyFile(),
        );

        return $plugins === [] && SiteConfig::givenKey() !== null ? '' : $exclude;
    }
}
