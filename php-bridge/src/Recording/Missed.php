<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\SealedSettings;
use Tallystick\Base\Shield;
use Tallystick\Base\Signed;
use Throwable;

/**
 * The tally of changes that could not be recorded. It stands until the log has been told.
 *
 * Counting and storing use only classes that are loaded at the start, so they work when the plugin's files are gone.
 */
final class Missed
{
    private const OPTION = 'tallystick_missed';

    private const MOST_TRIES = 50;

    private static ?self $ofRequest = null;

    /** @var array<int, array{int, string}> For each site, how many changes were lost, and why. */
    private array $counted = [];

    private bool $isStoring = false;

    private function __construct(
        private readonly int $process,
    ) {
        // Registered from within shutdown, it runs after every other plugin's shutdown work.
        register_shutdown_function(static fn(): mixed => Shield::atShutdown(self::storeCounted(...)));
    }

    /** For when another plugin's shutdown function exits before ours has run. */
    public function __destruct()
    {
        Shield::around($this->storeOwn(...))();
    }

    /** The count is stored when the request ends, because a transaction may be open now. */
    public static function count(Throwable $cause, int $site): void
    {
        Shield::tell($cause);
        $tally = self::$ofRequest;
        if ($tally === null || $tally->process !== Host::processId()) {
            $tally = new self(Host::processId());
            self::$ofRequest = $tally;
        }
        // Storing fires hooks, whose listeners may fail in the same way.
        // Without its file, a listener fails at every hook, most of which tell of no change. Such a request counts once.
        $isRepeat =
            array_key_exists($site, $tally->counted)
            && preg_match('/^Class ".+" (not found|does not exist)$/', $cause->getMessage()) === 1;
        if (!$tally->isStoring && !$isRepeat) {
            $tally->counted[$site] = [($tally->counted[$site][0] ?? 0) + 1, $cause->getMessage()];
        }
    }

    /** For a site whose log is about to be destroyed. */
    public static function dropCounted(int $site): void
    {
        if (self::$ofRequest !== null) {
            unset(self::$ofRequest->counted[$site]);
        }
    }

    public static function storeCounted(): void
    {
        self::$ofRequest?->storeOwn();
    }

    /** @return array{changes: int, since: string, cause: string}|null */
    public static function stored(): ?array
    {
        return self::believed(Options::peek(self::OPTION));
    }

    public static function store(int $changes, string $cause): void
    {
        self::change(static fn(?array $earlier): array => [
            'changes' => (int) ($earlier['changes'] ?? 0) + $changes,
            'since' => $earlier['since'] ?? gmdate('Y-m-d H:i:s'),
            'cause' => $cause,
        ]);
    }

    /**
     * Has the log told of the tally as it is in the database. What other requests count meanwhile stays.
     *
     * @param Closure(array{changes: int, since: string, cause: string}): mixed $tell May throw a Failure.
     */
    public static function report(Closure $tell): void
    {
        ProcessLock::hold(self::OPTION, static function () use ($tell): void {
            $told = self::believed(maybe_unserialize((string) self::row()));
            if ($told !== null) {
                $tell($told);
            }
            self::change(static function (?array $tally) use ($told): ?array {
                $rest = (int) ($tally['changes'] ?? 0) - ($told['changes'] ?? 0);

                return $rest > 0 ? ['changes' => $rest] + ($tally ?? []) : null;
            });
        });
    }

    /**
     * Writes only over the value that it has read, so that two requests never lose each other's counts.
     *
     * @param Closure(array<array-key, mixed>|null): (array<array-key, mixed>|null) $next
     */
    private static function change(Closure $next): void
    {
        Database::aside(static function () use ($next): void {
            for ($try = 0; $try < self::MOST_TRIES; $try++) {
                $old = self::row();
                $tally = $next(self::believed(maybe_unserialize((string) $old)));
                if (self::replace($old, $tally === null ? null : Signed::pack($tally))) {
                    break;
                }
            }
        });
        foreach (['alloptions', 'notoptions', self::OPTION] as $cached) {
            wp_cache_delete($cached, 'options');
        }
    }

    private static function row(): ?string
    {
        $wpdb = Database::primary();

        return $wpdb->get_var("SELECT option_value FROM {$wpdb->options} WHERE option_name = '" . self::OPTION . "'");
    }

    private static function replace(?string $old, ?string $new): bool
    {
        $wpdb = Database::wpdb();
        $row = ['option_name' => self::OPTION, 'option_value' => $old];

        return match (true) {
            $old === $new => true,
            $old === null => $wpdb->insert($wpdb->options, ['option_value' => $new, 'autoload' => 'yes'] + $row) === 1,
            $new === null => $wpdb->delete($wpdb->options, $row) === 1,
            default => $wpdb->update($wpdb->options, ['option_value' => $new], $row) === 1,
        };
    }

    /** A forked child leaves its parent's count alone. */
    private function storeOwn(): void
    {
        $counted = $this->process === Host::processId() ? $this->counted : [];
        $this->counted = [];
        $this->isStoring = true;
        try {
            foreach ($counted as $site => [$changes, $cause]) {
                Network::onSite(static fn(): mixed => self::store($changes, $cause), $site);
            }
        } finally {
            $this->isStoring = false;
        }
    }

    /** @return array{changes: int, since: string, cause: string}|null */
    private static function believed(mixed $stored): ?array
    {
        /** @var array{changes?: int, since?: string, cause?: string}|null $tally */
        $tally = match (true) {
            is_string($stored) => Signed::unpack($stored),
            // Version 0.1.0 did not sign it.
            is_array($stored) && !SealedSettings::areInLog() => $stored,
            default => null,
        };
        if ($tally === null) {
            return null;
        }

        return [
            'changes' => $tally['changes'] ?? 0,
            'since' => $tally['since'] ?? '',
            'cause' => $tally['cause'] ?? '',
        ];
    }
}
