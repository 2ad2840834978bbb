<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Actor;
use Tallystick\Base\Database;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Signed;
use WP_Error;

/**
 * Plugins, themes and WordPress itself being installed, updated and deleted. The files are compared
 * with the last list of them, which also finds what was changed past WordPress, by FTP or a deployment.
 *
 * @phpstan-type Listing array<string, array<array-key, array{string, string}>> By kind and id: name and version.
 */
final class Inventory extends Collector
{
    protected const FAMILY = 'core';

    public const OPTION = 'tallystick_inventory';

    private const CHANGING = 'changes to the files';
    private const PATIENCE_SECONDS = 5;

    /** Each is a family of its own. */
    private const KINDS = ['plugin', 'theme', 'core'];

    private bool $expectsDeletion = false;

    /** @var array<string, string> The versions that this request has replaced, by kind and id. */
    private array $replacedVersions = [];

    public function changed(): void
    {
        $this->compare([]);
    }

    /** Before this request changes files. Until it ends, no scheduled survey takes its work for someone else's. */
    public function beginChange(): void
    {
        $lock = Network::onSite(static fn(): string => ProcessLock::name(self::CHANGING));
        Database::aside(static fn(): mixed => Database::primary()->query("DO GET_LOCK('{$lock}', 0)"));
        $this->survey();
    }

    public function surveyUnlessChanging(): void
    {
        ProcessLock::hold(self::CHANGING, $this->survey(...));
    }

    public function expectDeletion(): void
    {
        $this->beginChange();
        $this->expectsDeletion = true;
    }

    public function finishDeletion(): void
    {
        if ($this->expectsDeletion) {
            $this->changed();
        }
    }

    public function findRollbacks(): void
    {
        if ($this->replacedVersions !== []) {
            $this->survey();
        }
    }

    /** Logs what has changed with nobody seen to do it. */
    public function survey(): void
    {
        $this->compare(null);
    }

    /** @param array<string, mixed> $about */
    public function installed(mixed $result, array $about): void
    {
        $kind = (string) ($about['type'] ?? array_key_first(array_intersect_key($about, array_flip(self::KINDS))));
        if (!in_array($kind, self::KINDS, strict: true)) {
            return;
        }
        if (!$result instanceof WP_Error) {
            $this->compare([$kind => (string) (Items::of($result)['destination_name'] ?? '')]);

            return;
        }
        $id = is_string($about[$kind] ?? null) ? $about[$kind] : null;
        Network::onSite(fn(): mixed => $this->reporter->of($kind)->report(
            $id === null ? "{$kind}_installed" : "{$kind}_updated",
            [$kind, $id, null],
            [
                'outcome' => 'failure',
                'metadata' => ['reason' => $result->get_error_code()],
            ],
        ));
    }

    /** @param array<string, string>|null $replaced The folder just written, by kind; null where this request changed nothing. */
    private function compare(?array $replaced): void
    {
        $compare = fn(): mixed => $this->compareInTurn($replaced);
        // Two requests that held the same old list against the files would each log every change.
        if (!Network::onSite(static fn(): bool => ProcessLock::hold(self::OPTION, $compare, self::PATIENCE_SECONDS))) {
            $compare();
        }
    }

    /** @param array<string, string>|null $replaced */
    private function compareInTurn(?array $replaced): void
    {
        /** @var Listing|null $old */
        $old = Network::onSite(static fn(): ?array => Signed::option(self::OPTION));
        $new = Software::listing();
        foreach ($old === null ? [] : self::KINDS as $kind) {
            foreach (array_keys(($old[$kind] ?? []) + $new[$kind]) as $id) {
                [$was, $is] = [$old[$kind][$id] ?? null, $new[$kind][$id] ?? null];
                if (
                    ($was[1] ?? null) !== ($is[1] ?? null)
                    || strtok((string) $id, '/') === ($replaced[$kind] ?? null)
                ) {
                    Network::onSite(fn(): mixed => $this->report(
                        $kind,
                        (string) $id,
                        [$was, $is],
                        $replaced === null ? ['found' => true] : null,
                    ));
                }
            }
        }
        Network::onSite(static fn(): mixed => Signed::keep(self::OPTION, $new));
    }

    /**
     * @param array{array{string, string}|null, array{string, string}|null} $states
     * @param array<string, true>|null $found For a change whose maker is not known.
     */
    private function report(string $kind, string $id, array $states, ?array $found): void
    {
        [$was, $is] = $states;
        $action = $kind . match (null) {
            $was => '_installed',
            $is => '_deleted',
            default => '_updated',
        };
        $subject = [$kind, $id, $is[0] ?? $was[0] ?? null];
        $more = ['whole' => [$was[1] ?? null, $is[1] ?? null], 'metadata' => $found];
        $isRollback = $is !== null && ($this->replacedVersions["{$kind}:{$id}"] ?? null) === $is[1];
        unset($this->replacedVersions["{$kind}:{$id}"]);
        if ($isRollback && $found !== null) {
            // WordPress puts the old version back if the new one breaks the site, and has no hook for that.
            Actor::wordPress('rollback')->act(fn(): mixed => $this->reporter->of($kind)->report(
                "{$kind}_rolled_back",
                $subject,
                ['whole' => $more['whole']],
            ));
        } elseif ($found === null) {
            $this->replacedVersions += $was === null || $was === $is ? [] : ["{$kind}:{$id}" => $was[1]];
            $this->reporter->of($kind)->report($action, $subject, $more);
        } elseif (Gate::isOn($kind)) {
            $this->reporter->of($kind)->insist($action, $subject, $more, ['route' => 'inventory']);
        }
    }
}
