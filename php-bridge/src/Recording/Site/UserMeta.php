<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use SensitiveParameter;
use Tallystick\Base\ClientKey;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use Tallystick\Recording\Erased;
use Tallystick\Recording\FieldWording;
use Tallystick\Recording\NetEffect;
use Tallystick\Recording\WriteTurn;

/** A user's roles, capabilities and named profile fields, taken from the meta so that no way of writing them is missed. */
final class UserMeta extends Collector
{
    protected const FAMILY = 'user';

    /** WordPress's own, the addresses of shops, and the methods of the Two Factor plugin. */
    private const PROFILE =
        '/^(first_name|last_name|nickname|description|locale|_two_factor_(enabled_providers|provider)'
            . '|(billing|shipping)_(first_name|last_name|company|address_[12]|city|state|postcode|country|phone|email))$/D';

    /** @var array<string, list<mixed>> */
    private array $before = [];

    /** The login of an account that is being made, whose first entry will cover its meta. */
    private ?string $creating = null;

    /** @var array<int, true> */
    private array $deleting = [];

    /** @var list<int>|null */
    private ?array $ownersOfRows = null;

    public function deletingUser(mixed $id): void
    {
        NetEffect::settleAll();
        $this->deleting[Scalars::id($id)] = true;
        // While the mark is still there.
        Erased::isUser(Scalars::id($id));
        // The deletion is logged on this site, and noted on the main one.
        $sites = is_multisite() ? array_keys(get_blogs_of_user(Scalars::id($id), all: true)) : [];
        foreach (is_multisite() ? array_keys(Items::of(get_user_meta(Scalars::id($id)))) : [] as $key) {
            $site = ClientKey::site((string) $key);
            if ($site !== null && get_site($site) !== null) {
                $sites[] = $site;
            }
        }
        foreach (array_diff(array_unique($sites), [get_current_blog_id(), get_main_site_id()]) as $site) {
            Network::onSite(
                fn(): mixed => $this->reporter->note(['user', Scalars::id($id), null], [
                    'user:' . Scalars::id($id) => null,
                ]),
                (int) $site,
            );
        }
    }

    public function rememberRow(mixed $_row, mixed $id, mixed $key): void
    {
        $this->remember($id, $key);
    }

    /** A deletion from all users names any of them, or none. */
    public function deletingRows(mixed ...$asked): void
    {
        $this->ownersOfRows = null;
        $key = Scalars::text($asked[2] ?? null);
        if (Scalars::isOn($asked[4] ?? false) && self::isLogged($key)) {
            $this->ownersOfRows = Fields::ids(...Database::rows(
                'SELECT user_id FROM ' . Database::wpdb()->usermeta . ' WHERE meta_key = %s',
                $key,
            ));
            array_map(fn(int $id): mixed => $this->remember($id, $key), $this->ownersOfRows);
        }
    }

    public function deletedRows(mixed $rows, mixed $id, mixed $key): void
    {
        [$owners, $this->ownersOfRows] = [$this->ownersOfRows ?? [Scalars::id($id)], null];
        array_map(fn(int $owner): mixed => $this->written($rows, $owner, $key), $owners);
    }

    public function created(): void
    {
        $this->creating = null;
    }

    /**
     * No setting leaves this out: it is what the alert for a new administrator goes by.
     *
     * @param list<int|string> $old Roles and capabilities.
     * @param list<int|string> $new
     */
    public function noticeAdministrator(int $id, array $old, array $new): void
    {
        $administers = static fn(int|string $held): bool => (
            $held === 'manage_options'
            || get_role((string) $held)?->has_cap('manage_options') === true
        );
        if (
            array_filter($old, $administers) === []
            && array_filter($new, $administers) !== []
            && !Gate::isMakingOrDroppingASite()
        ) {
            $this->reporter->insist('administrator_granted', Reporter::user($id));
        }
    }

    /** @param array<string, mixed> $data */
    public function writing(#[SensitiveParameter] array $data, mixed $isUpdate): void
    {
        $this->creating = $isUpdate === false ? (string) $data['user_login'] : $this->creating;
    }

    public function remember(mixed $id, mixed $key): void
    {
        $user = self::isLogged(Scalars::text($key)) && !array_key_exists(Scalars::id($id), $this->deleting)
            ? get_userdata(Scalars::id($id))
            : false;
        if ($user === false || $user->user_login === $this->creating) {
            return;
        }
        $name = Scalars::text($key);
        if (self::siteOfRoles($name) !== null || ClientKey::site($name) !== null) {
            Network::onSite(static fn(): mixed => WriteTurn::take("{$user->ID}:{$name}"));
        }
        $this->before["{$user->ID}:{$name}"] = self::rows($user->ID, $name);
    }

    public function written(mixed $_row, mixed $id, mixed $key): void
    {
        try {
            $this->compare(Scalars::id($id), Scalars::text($key));
        } finally {
            WriteTurn::release();
        }
    }

    private function compare(int $id, string $key): void
    {
        $old = $this->before["{$id}:{$key}"] ?? null;
        unset($this->before["{$id}:{$key}"]);
        if ($old === null) {
            return;
        }
        $new = self::rows($id, $key);
        $site = self::siteOfRoles($key) ?? ClientKey::site($key);
        if ($site === null) {
            // Another plugin's eraser empties these, and its work must not bring the person back.
            $before = Erased::isUser($id) ? $new : $old;
            $this->reporter->compare('user', Reporter::user($id), self::field($key, $before), self::field($key, $new));
        } elseif (!is_multisite() || get_site($site) !== null) {
            Network::onSite(fn(): mixed => ClientKey::site($key) === null
                ? $this->rolesWritten($id, Items::of($old[0] ?? null), Items::of($new[0] ?? null))
                : $this->clientsWritten($id, $old, $new), $site);
        }
    }

    /**
     * @param list<mixed> $old
     * @param list<mixed> $new
     */
    private function clientsWritten(int $id, array $old, array $new): void
    {
        $key = ClientKey::PUBLIC;
        $this->reporter->compare('user', Reporter::user($id), self::field($key, $old), self::field($key, $new), [
            'about' => [$key => FieldWording::of(['kind' => 'post'], ...$old, ...$new)],
            'state' => [
                "user:{$id}" => ['clients' => SiteState::clients($new), 'clients_before' => SiteState::clients($old)],
            ],
        ]);
    }

    /**
     * @param list<mixed> $rows
     * @return array<string, mixed>
     */
    private static function field(string $key, array $rows): array
    {
        return [$key => count($rows) > 1 ? $rows : $rows[0] ?? ''];
    }

    /**
     * @param array<array-key, mixed> $old
     * @param array<array-key, mixed> $new
     */
    private function rolesWritten(int $id, array $old, array $new): void
    {
        $compare = fn(mixed $first, mixed $last): mixed => $this->compareRoles(
            $id,
            Items::of($first),
            Items::of($last),
        );
        if (Gate::isMakingOrDroppingASite()) {
            $compare($old, $new);
        } else {
            NetEffect::settleUnlessAt("roles of {$id}", $old);
            NetEffect::step("roles of {$id}", $old, $new, $compare);
        }
        $this->noticeAdministrator($id, array_keys(array_filter($old)), array_keys(array_filter($new)));
    }

    /**
     * @param array<array-key, mixed> $old
     * @param array<array-key, mixed> $new
     */
    private function compareRoles(int $id, array $old, array $new): void
    {
        $sorted = static function (array $all): array {
            $held = array_keys(array_filter($all));
            $roles = array_intersect($held, array_keys(wp_roles()->roles));

            return [
                'roles' => array_values($roles),
                'capabilities' => array_values(array_diff($held, $roles)),
                'denied_capabilities' => array_values(array_diff(array_keys($all), $held)),
            ];
        };
        $this->reporter->compare('user_roles', Reporter::user($id), $sorted($old), $sorted($new), [
            'state' => ["user:{$id}" => ['roles' => SiteState::roles($new), 'roles_before' => SiteState::roles($old)]],
        ]);
    }

    /**
     * Not from the cache, which may be older than another request's change.
     *
     * @return list<mixed>
     * @throws Failure
     */
    private static function rows(int $id, string $key): array
    {
        $table = Database::wpdb()->usermeta;
        $read = static fn(): array => Database::rows(
            "SELECT meta_value FROM {$table} WHERE user_id = %d AND meta_key = %s ORDER BY umeta_id",
            $id,
            $key,
        );

        return array_map(static fn(array $row): mixed => Wire::unstore($row[0]), Database::aside($read));
    }

    private static function siteOfRoles(string $key): ?int
    {
        $match = [];
        $prefix = preg_quote(Database::wpdb()->base_prefix, '/');

        return preg_match("/^{$prefix}(?:(\\d+)_)?capabilities$/", $key, $match) === 1 ? (int) ($match[1] ?? 1) : null;
    }

    public static function isLogged(string $key): bool
    {
        return (
            preg_match(self::PROFILE, $key) === 1
            || self::siteOfRoles($key) !== null
            || ClientKey::site($key) !== null
        );
    }
}
