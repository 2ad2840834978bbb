<?php

declare(strict_types=1);

namespace Tallystick\Health;

use Tallystick\Cli\StatusCommand;
use Tallystick\Core\Client;
use Tallystick\Core\Constants;
use Tallystick\Core\Failure;
use Tallystick\Core\Ffi;
use Tallystick\Core\Library;
use Tallystick\Core\Paths;
use Tallystick\Evidence\Checkpoints;
use Tallystick\Options;
use Tallystick\Reading\Verification;
use Tallystick\Upkeep;
use Tallystick\Wording\Findings;
use Tallystick\Wording\Troubles;

/**
 * The checks behind Site Health and `wp tallystick setup`.
 *
 * @phpstan-import-type Status from StatusCommand
 * @phpstan-type Check array{status: 'good'|'recommended'|'critical', label: string, advice: string, code?: string}
 */
final class Diagnosis
{
    public const CHECKS = ['core', 'key', 'database', 'journal', 'verification', 'checkpoints', 'cron'];

    private const LATE_SECONDS = 3600;
    private const STALE_SECONDS = 259_200;

    /** @var Status|Failure|null */
    private array|Failure|null $status = null;

    public function __construct(
        private readonly Client $client,
        private readonly Library $library,
    ) {}

    /** @return Check */
    public function check(string $name): array
    {
        try {
            /** @var Status|Failure $status */
            $status = $this->status ?? $this->client->call('status', ['quick' => true]);
        } catch (Failure $failure) {
            $status = $failure;
        }
        $this->status = $status;
        $state = $status instanceof Failure ? null : $status;

        return match ($name) {
            'core' => $this->core($status instanceof Failure ? $status : null),
            'verification' => self::verification(),
            'checkpoints' => self::checkpoints(),
            'cron' => self::cron(),
            default => $state === null
                ? self::result('recommended', __(
                    'Part of Tallystick cannot be checked until its core runs',
                    'tallystick',
                ))
                : $this->stored($name, $state),
        };
    }

    /** @return Check */
    private function core(?Failure $failure): array
    {
        $lines = ['code' => Ffi::iniLines()];

        return match (true) {
            $failure !== null => self::result(
                'critical',
                __('Tallystick cannot call its core', 'tallystick'),
                $failure->sentence(),
            ) + $lines,
            $this->library->way() === Library::FFI => self::result('good', __(
                'Tallystick calls its core through FFI',
                'tallystick',
            )),
            default => self::result(
                'recommended',
                __('Tallystick calls its core over a pipe', 'tallystick'),
                $this->library->whyNotFfi() . ' '
                    . __(
                        'Everything works, and FFI would be faster. To allow it, add these lines and restart PHP.',
                        'tallystick',
                    ),
            ) + $lines,
        };
    }

    /**
     * @param Status $status
     * @return Check
     */
    private function stored(string $name, array $status): array
    {
        $errors = implode(' ', array_map(static fn(string $error): string => ucfirst($error) . '.', $status['errors']));

        return match (true) {
            $name === 'key' => $status['key'] === null
                ? self::result('critical', __('Tallystick’s key cannot be used', 'tallystick'), $errors)
                : $this->backup($status['key']['id']),
            $name === 'journal' => self::journal($status),
            $status['ledger'] === null => self::result(
                'critical',
                __('Tallystick cannot use its tables', 'tallystick'),
                $errors,
            ),
            default => self::result('good', __('Tallystick reaches its database', 'tallystick')),
        };
    }

    /** @return Check */
    private function backup(string $keyId): array
    {
        try {
            /** @var array{count: int} $backups */
            $backups = $this->client->call('count', [
                'filter' => ['is' => ['action' => ['key_backed_up'], 'family' => ['log'], 'object' => [$keyId]]],
            ]);
        } catch (Failure) {
            $backups = ['count' => 0];
        }

        return match (true) {
            $backups['count'] > 0 => self::result('good', __('Tallystick’s key has been backed up', 'tallystick')),
            Constants::text('TALLYSTICK_KEY') !== null || getenv('TALLYSTICK_KEY') !== false => self::result(
                'good',
                __('Tallystick’s key comes from your configuration', 'tallystick'),
                __('Keep a copy of it apart from database backups.', 'tallystick'),
            ),
            default => self::result(
                'recommended',
                __('Tallystick’s key has no backup on record', 'tallystick'),
                sprintf(
                    /* translators: %s: a file's path. */
                    __(
                        'Without the key the log cannot be verified, and no vault opens. Run `wp tallystick key backup --file=…`, or copy %s, and keep it apart from database backups.',
                        'tallystick',
                    ),
                    Paths::keyFile(),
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
            if ($concern !== 'damage') {
                return self::result('critical', Troubles::headline($concern), Troubles::explain($concern, $cause));
            }
        }
        $folders = array_filter(
            [Paths::state() . '/journal', Paths::state(), Paths::data(), dirname(Paths::data())],
            is_dir(...),
        );
        $folder = (string) reset($folders);

        $waiting = sprintf(
            /* translators: %s: a number of entries. */
            __('Entries waiting to be sealed: %s.', 'tallystick'),
            number_format_i18n($status['journal']['events'] ?? 0),
        );

        return wp_is_writable($folder)
            ? self::result('good', __('Tallystick’s journal is in order', 'tallystick'), $waiting)
            : self::result('critical', Troubles::headline('storage'), Troubles::explain('storage', $folder));
    }

    /** @return Check */
    private static function verification(): array
    {
        $last = Verification::last();
        $finding = $last['progress']['findings'][0] ?? null;

        return match (true) {
            $finding !== null => self::result(
                'critical',
                __('The audit log is damaged', 'tallystick'),
                Findings::explain($finding),
            ),
            ($last['at'] ?? 0) < (time() - self::STALE_SECONDS) => self::result(
                'recommended',
                __('The audit log has not been verified lately', 'tallystick'),
                __(
                    'Cron verifies it each day. Do it now under Audit Log → Integrity, or with `wp tallystick verify`.',
                    'tallystick',
                ),
            ),
            default => self::result('good', __('The audit log was intact at its last verification', 'tallystick')),
        };
    }

    /** @return Check */
    private static function checkpoints(): array
    {
        $unsettled = (string) filter_var(Options::peek(Checkpoints::UNSETTLED));

        return match (true) {
            $unsettled !== '' => self::result(
                'critical',
                __('Tallystick has stopped signing checkpoints', 'tallystick'),
                $unsettled,
            ),
            (Checkpoints::last()['sent'] ?? 0) < (time() - self::STALE_SECONDS) => self::result(
                'recommended',
                __('No checkpoint of the audit log has gone out lately', 'tallystick'),
                __('Cron sends one each day. Without one, a rollback of the whole site does not show.', 'tallystick'),
            ),
            default => self::result('good', __('Checkpoints of the audit log are going out', 'tallystick')),
        };
    }

    /** @return Check */
    private static function cron(): array
    {
        return (int) wp_next_scheduled(Upkeep::JOB) > (time() - self::LATE_SECONDS)
            ? self::result('good', __('Tallystick’s cron job is on time', 'tallystick'))
            : self::result(
                'critical',
                __('Tallystick’s cron job is not running', 'tallystick'),
                __(
                    'Alerts, forwarding, checkpoints and retention wait for it. Have the system run `wp cron event run --due-now` every five minutes.',
                    'tallystick',
                ),
            );
    }

    /**
     * @param 'good'|'recommended'|'critical' $status
     * @return Check
     */
    private static function result(string $status, string $label, string $advice = ''): array
    {
        return ['status' => $status, 'label' => rtrim($label, '.'), 'advice' => $advice];
    }
}
