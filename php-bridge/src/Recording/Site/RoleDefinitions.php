<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Roles;
use Tallystick\Recording\NetEffect;

/** Roles themselves, and their capabilities. */
final class RoleDefinitions extends Collector
{
    protected const FAMILY = 'user';

    private const REBUILDING_SECONDS = 10;

    /** @var array<string, float> When this request took an administrator's rights from each role. */
    private array $justRevoked = [];

    public function saved(string $option, mixed $old, mixed $new): void
    {
        if ($option !== wp_roles()->role_key) {
            return;
        }
        if (Roles::$isGranting) {
            NetEffect::settle($option);

            return;
        }
        [$old, $new] = [Items::of($old), Items::of($new)];
        NetEffect::settleUnlessAt($option, $old);
        // WordPress saves all roles after each capability.
        wp_installing() || Gate::isMakingOrDroppingASite()
            ? $this->compareAll($old, $new)
            : NetEffect::step($option, $old, $new, $this->compareAll(...));
        if (!wp_installing()) {
            $this->noticeAdministrators($old, $new);
        }
    }

    /**
     * At once, so that a grant is logged even if the same request takes it back.
     *
     * @param array<array-key, mixed> $old
     * @param array<array-key, mixed> $new
     */
    private function noticeAdministrators(array $old, array $new): void
    {
        foreach (array_keys($old + $new) as $role) {
            $slot = Network::slot((string) $role);
            $did = self::administers($old[$role] ?? null);
            $does = self::administers($new[$role] ?? null);
            if ($did && !$does) {
                $this->justRevoked[$slot] = microtime(true);
            }
            // Some plugins take a role apart and put it together again in every request.
            $isPutBack = microtime(true) < (($this->justRevoked[$slot] ?? 0) + self::REBUILDING_SECONDS);
            if (!$did && $does && !$isPutBack && array_key_exists($role, $old)) {
                $name = self::state($new[$role])['name'] ?? null;
                $this->reporter->insist('administrator_granted', ['role', (string) $role, $name]);
            }
        }
    }

    private static function administers(mixed $role): bool
    {
        return in_array('manage_options', self::state($role)['capabilities'] ?? [], strict: true);
    }

    private function compareAll(mixed $old, mixed $new): void
    {
        [$old, $new] = [Items::of($old), Items::of($new)];
        foreach (array_keys($old + $new) as $role) {
            $name = (string) $role;
            /** @var array<array-key, mixed>|scalar|null $before */
            $before = $old[$role] ?? null;
            /** @var array<array-key, mixed>|scalar|null $after */
            $after = $new[$role] ?? null;
            $state = SiteState::change("role:{$name}", SiteState::role($name, $before), SiteState::role($name, $after));
            wp_installing()
                ? $this->reporter->note(['role', $name, null], $state)
                : $this->compare($name, self::state($before), self::state($after), $state);
        }
    }

    /**
     * @param array{name: string, capabilities: list<int|string>}|null $old
     * @param array{name: string, capabilities: list<int|string>}|null $new
     * @param array<string, array<string, string>|null> $state
     */
    private function compare(string $role, ?array $old, ?array $new, array $state): void
    {
        $subject = ['role', $role, $new['name'] ?? $old['name'] ?? null];
        if ($old === null || $new === null) {
            $this->reporter->compare('role', $subject, $old, $new, ['state' => $state]);

            return;
        }
        // The whole list of capabilities would hide the few that changed.
        $only = static fn(array $one, array $other): array => array_values(array_diff($one, $other));
        $gained = $only($new['capabilities'], $old['capabilities']);
        $this->reporter->compare(
            'role',
            $subject,
            ['name' => $old['name'], 'capabilities' => $only($old['capabilities'], $new['capabilities'])],
            ['name' => $new['name'], 'capabilities' => $gained],
            ['state' => $state],
        );
    }

    /** @return array{name: string, capabilities: list<int|string>}|null */
    private static function state(mixed $role): ?array
    {
        return (
            is_array($role)
                ? [
                    'name' => (string) ($role['name'] ?? ''),
                    'capabilities' => array_keys(array_filter(Items::of($role['capabilities'] ?? null))),
                ] : null
        );
    }
}
