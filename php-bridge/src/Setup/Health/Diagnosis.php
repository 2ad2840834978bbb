<?php

declare(strict_types=1);

namespace Tallystick\Setup\Health;

use Tallystick\Alerts\Delivery\SiteCopy;
use Tallystick\Base\Clock;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Paths;
use Tallystick\Bridge\Client;
use Tallystick\Bridge\Ffi;
use Tallystick\Bridge\Fix;
use Tallystick\Bridge\Library;
use Tallystick\Bridge\SiteConfig;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Evidence\Findings;
use Tallystick\Evidence\Verdict;
use Tallystick\Hooks;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Recording\Troubles;

/**
 * The checks behind Site Health and `wp tallystick setup`.
 *
 * @phpstan-import-type Status from Findings
 * @phpstan-type Check array{status: 'good'|'recommended'|'critical', label: string, advice: string, code?: string}
 */
final class Diagnosis
{
    public const CHECKS = [
        'core',
        'key',
        'backups',
        'database',
        'connections',
        'journal',
        'verification',
        'checkpoints',
        'cron',
        'users',
        'exposure',
        'permanence',
    ];

    /** Below this, the core opens fewer connections than it could use. */
    private const ROOMY_LIMIT = 24;

    private const LATE_SECONDS = 3600;
    private const STALE_SECONDS = 259_200;
    private const RECENT_SECONDS = 604_800;

    /** @var Status|Failure|null */
    private array|Failure|null $status = null;

    public function __construct(
        private readonly Client $client,
        private readonly Library $library,
    ) {}

    /** @return Check */
    public function check(string $name): array
    {
        $status = $this->status();

        return match (true) {
            $name === 'core' => $this->core($status instanceof Failure ? $status : null),
            $name === 'verification' => self::verification(),
            $name === 'checkpoints' => self::checkpoints(),
            $name === 'backups' => KeyInBackups::check(),
            $name === 'cron' => self::cron(),
            $name === 'users' => FolderChecks::users(),
            $name === 'exposure' => FolderChecks::exposure(),
            $status instanceof Failure => self::result('recommended', __(
                'Part of Tallystick cannot be checked until its native library runs',
                'tallystick',
            )),
            $name === 'key' => $status['key'] === null
                ? $this->sealing(__('Tallystick’s key cannot be used', 'tallystick'))
                : $this->backup(),
            $name === 'connections' => self::connections($status['connection_limit']),
            $name === 'journal' => self::journal($status),
            $name === 'permanence' => FolderChecks::permanence([
                'is_fleeting' => $status['is_fleeting'],

                'was_replaced' =>
                    $this->count([
                        'is' => ['action' => ['data_folder_new'], 'family' => ['log']],
                        'since' => gmdate('Y-m-d', time() - self::RECENT_SECONDS),
                    ]) > 0,
            ]),
            default => $this->sealing(__('Tallystick cannot seal entries', 'tallystick')),
        };
    }

    /** @return Check|null What keeps this process from sealing an entry. */
    public function obstacle(): ?array
    {
        $check = $this->check($this->status() instanceof Failure ? 'core' : 'database');

        return $check['status'] === 'critical' ? $check : null;
    }

    public function hasKeyBackup(): bool
    {
        $status = $this->status();
        $keyId = $status instanceof Failure ? '' : $status['key']['id'] ?? '';

        return (
            $keyId !== ''
            && $this->count(['is' => ['action' => ['key_backed_up'], 'family' => ['log'], 'object' => [$keyId]]]) > 0
        );
    }

    /** @return Status|Failure */
    private function status(): array|Failure
    {
        try {
            /** @var Status|Failure $status */
            $status = $this->status ?? $this->client->call('status', ['quick' => true]);
        } catch (Failure $failure) {
            $status = $failure;
        }

        return $this->status = $status;
    }

    /** @param array<string, mixed> $filter */
    private function count(array $filter): int
    {
        try {
            return (int) Items::of($this->client->call('count', ['filter' => $filter]))['count'];
        } catch (Failure) {
            return 0;
        }
    }

    /** @return Check */
    private function core(?Failure $failure): array
    {
        $lines = ['code' => Ffi::iniLines()];

        return match (true) {
            $failure !== null => self::result(
                'critical',
                __('Tallystick cannot run its native library', 'tallystick'),
                Fix::explaining($failure),
            ),
            $this->library->way() === Library::FFI => self::result('good', __(
                'Tallystick is loaded through PHP’s FFI extension',
                'tallystick',
            )),
            $this->library->outlivesRequest() => self::result(
                'good',
                __('Tallystick runs as a helper program beside PHP', 'tallystick'),
                $this->library->whyNotFfi() . ' '
                    . __(
                        'Nothing needs changing. If you would rather have no extra process, add these lines and restart PHP.',
                        'tallystick',
                    ),
            ) + $lines,
            default => self::result(
                'recommended',
                __('Tallystick starts a separate program in each request, which is slower', 'tallystick'),
                $this->library->whyNotFfi() . ' '
                    . __(
                        'Everything works, but Tallystick is faster when it is loaded through PHP’s FFI extension. To allow that, add these lines and restart PHP, or ask your host to.',
                        'tallystick',
                    ),
            ) + $lines,
        };
    }

    /** @return Check By writing an entry and rolling it back. */
    private function sealing(string $problem): array
    {
        try {
            $this->client->call('rehearse');

            return self::result('good', __('Tallystick can seal entries', 'tallystick'));
        } catch (Failure $failure) {
            return self::result('critical', $problem, Fix::explaining($failure));
        }
    }

    /** @return Check */
    private static function connections(?int $limit): array
    {
        if ($limit === null || $limit >= self::ROOMY_LIMIT) {
            return self::result('good', __(
                'The database account allows enough connections for Tallystick',
                'tallystick',
            ));
        }

        return self::result(
            'recommended',
            sprintf(
                /* translators: %s: a number of connections. */
                __('The database account is limited to %s connections at once', 'tallystick'),
                number_format_i18n($limit),
            ),
            __(
                'Each page that is loading uses one of them. Tallystick works within this limit, and takes one or two only for a moment. Visitors get a database error when more pages load at once than the limit allows, so ask your host to raise max_user_connections if the site is busy.',
                'tallystick',
            ),
        );
    }

    /** @return Check */
    private function backup(): array
    {
        return match (true) {
            $this->hasKeyBackup() => self::result('good', __('Tallystick’s key has been backed up', 'tallystick')),
            SiteConfig::givenKey() !== null => self::result(
                'good',
                __('Tallystick’s key comes from your configuration', 'tallystick'),
                __('Keep a copy of it apart from database backups.', 'tallystick'),
            ),
            default => self::result(
                'recommended',
                __('Tallystick’s key has not been backed up yet', 'tallystick'),
                __(
                    'Without the key, the log cannot be verified and the vaults cannot be opened. Download it under Audit Log → Get Started, and keep it apart from database backups.',
                    'tallystick',
                ),
            ),
        };
    }

    /**
     * @param Status $status
     * @return Check
     */
    private static function journal(array $status): array
    {
        foreach ($status['troubles'] as ['concern' => $concern, 'cause' => $cause]) {
            if (!in_array($concern, TroubleFiles::OF_DAMAGE, strict: true)) {
                return self::result('critical', Troubles::headline($concern), Troubles::explain($concern, $cause));
            }
        }
        $folders = array_filter(
            [Paths::state() . '/journal', Paths::state(), Paths::data(), dirname(Paths::data())],
            static fn(string $folder): bool => Host::call('is_dir', $folder) === true,
        );
        $folder = array_values($folders)[0] ?? Paths::data();

        $waiting = sprintf(
            /* translators: %s: a number of entries. */
            __('Entries waiting to be sealed: %s.', 'tallystick'),
            number_format_i18n($status['journal']['events'] ?? 0),
        );

        return Host::call('is_writable', $folder) === true
            ? self::result('good', __('Tallystick can store entries until they are sealed', 'tallystick'), $waiting)
            : self::result('critical', Troubles::headline('storage'), Troubles::explain('storage', $folder));
    }

    /** @return Check */
    private static function verification(): array
    {
        $verdict = Verdict::now();
        $advice = $verdict->sentence() . ' ' . __('To see more, go to Audit Log → Integrity.', 'tallystick');
        if ($verdict->name === 'damaged') {
            return self::result('critical', __('The audit log is damaged', 'tallystick'), $advice);
        }
        $isStale = !Clock::isWithin(self::STALE_SECONDS, $verdict->verifiedAt ?? 0);
        if ($verdict->name === 'unchecked' || $isStale) {
            return self::result(
                'recommended',
                __('The audit log has not been verified lately', 'tallystick'),
                $verdict->sentence() . ' '
                    . __(
                        'WordPress’s scheduled tasks (cron) should verify it each day. To verify it yourself, go to Audit Log → Integrity and click “Verify now”.',
                        'tallystick',
                    ),
            );
        }
        if ($verdict->name === 'acknowledged') {
            return self::result(
                'recommended',
                __('The audit log has damage that was acknowledged', 'tallystick'),
                $advice,
            );
        }

        return self::result('good', __('The audit log was intact at its last verification', 'tallystick'), $advice);
    }

    /** @return Check */
    private static function checkpoints(): array
    {
        $unsettled = Checkpoints::lastRefusal();
        $paused = SiteCopy::cause();

        return match (true) {
            $paused !== null => self::result(
                'critical',
                __('Tallystick has paused its alerts, e-mails and forwarding.', 'tallystick'),
                new Fix($paused, 'wp tallystick alert resume'),
            ),
            $unsettled !== null => self::result(
                'critical',
                __('Tallystick has stopped signing checkpoints', 'tallystick'),
                "{$unsettled} " . __('New changes are still being logged.', 'tallystick'),
            ),
            !Clock::isWithin(self::STALE_SECONDS, Checkpoints::last()['sent'] ?? 0) => self::result(
                'recommended',
                __('No checkpoint of the audit log has gone out lately', 'tallystick'),
                __(
                    'A checkpoint is a signed fingerprint of the log, and WordPress’s scheduled tasks (cron) should send one each day. Without one, you cannot tell whether the whole site was rolled back to an earlier state.',
                    'tallystick',
                ),
            ),
            default => self::result('good', __('Checkpoints of the audit log are going out', 'tallystick')),
        };
    }

    /** @return Check */
    private static function cron(): array
    {
        return abs((int) wp_next_scheduled(Hooks::JOB) - time()) < self::LATE_SECONDS
            ? self::result('good', __('Tallystick’s scheduled task (cron) is on time', 'tallystick'))
            : self::result(
                'critical',
                __('Tallystick’s scheduled task (cron) is not running', 'tallystick'),
                __(
                    'Until it runs, no alerts or checkpoints are sent, no entries are forwarded, and no expired entries are removed. Ask your host to run WordPress’s scheduled tasks (wp-cron.php) every five minutes.',
                    'tallystick',
                ),
            );
    }

    /**
     * @param 'good'|'recommended'|'critical' $status
     * @return Check
     */
    public static function result(string $status, string $label, Fix|string $advice = ''): array
    {
        $fix = is_string($advice) ? new Fix($advice) : $advice;
        $check = ['status' => $status, 'label' => rtrim($label, '.'), 'advice' => $fix->advice];

        return $fix->code === null ? $check : $check + ['code' => $fix->code];
    }
}
