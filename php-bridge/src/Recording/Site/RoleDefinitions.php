<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Roles;
use Tallystick\Recording\NetEffect;

/** Roles themselves, and their capabilities. */
final class RoleDefinitions extends Collector
{
    protected const FAMILY = 'user';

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
        foreach (array_keys($new) as $role) {
            $administers = static fn(array $all): bool => in_array(
                'manage_options',
                self::state($all[$role] ?? null)['capabilities'] ?? [],
                strict: true,
            );
            if (!wp_installing() && array_key_exists($role, $old) && !$administers($old) && $administers($new)) {
                $this->reporter->insist('administrator_granted', [
                    'role',
                    (string) $role,
                    self::state($new[$role])['name'] ?? null,
                ]);
            }
        }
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
