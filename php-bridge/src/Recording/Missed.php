<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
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
        $earlier = self::believed(get_option(self::OPTION)) ?? ['changes' => 0, 'since' => gmdate('Y-m-d H:i:s')];
        $tally = ['changes' => $earlier['changes'] + $changes, 'since' => $earlier['since'], 'cause' => $cause];
        update_option(self::OPTION, Signed::pack($tally), autoload: true);
    }

    public static function forget(): void
    {
        delete_option(self::OPTION);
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
