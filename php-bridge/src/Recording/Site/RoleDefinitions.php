<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Items;
use Tallystick\Base\Roles;

/** Roles themselves, and their capabilities. */
final class RoleDefinitions extends Collector
{
    protected const FAMILY = 'user';

    public function saved(string $option, mixed $old, mixed $new): void
    {
        if ($option !== wp_roles()->role_key || Roles::$isGranting || wp_installing()) {
            return;
        }
        [$old, $new] = [Items::of($old), Items::of($new)];
        foreach (array_keys($old + $new) as $role) {
            $this->compare((string) $role, self::state($old[$role] ?? null), self::state($new[$role] ?? null));
        }
    }

    /**
     * @param array{name: string, capabilities: list<int|string>}|null $old
     * @param array{name: string, capabilities: list<int|string>}|null $new
     */
    private function compare(string $role, ?array $old, ?array $new): void
    {
        $subject = ['role', $role, $new['name'] ?? $old['name'] ?? null];
        if ($old === null || $new === null) {
            $this->reporter->compare('role', $subject, $old, $new);

            return;
        }
        // WordPress saves after each capability, so the whole list would be stored again for each.
        $only = static fn(array $one, array $other): array => array_values(array_diff($one, $other));
        $gained = $only($new['capabilities'], $old['capabilities']);
        $this->reporter->compare(
            'role',
            $subject,
            ['name' => $old['name'], 'capabilities' => $only($old['capabilities'], $new['capabilities'])],
            ['name' => $new['name'], 'capabilities' => $gained],
        );
        if (in_array('manage_options', $gained, strict: true)) {
            $this->reporter->insist('administrator_granted', $subject);
        }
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
