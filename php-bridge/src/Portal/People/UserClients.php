<?php

declare(strict_types=1);

namespace Tallystick\Portal\People;

use Tallystick\Base\ClientKey;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\Names;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Definitions;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Access\Ownership;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Ui\Assets;
use Tallystick\Ui\Html;
use Tallystick\Ui\Picker;
use WP_User;

/** A user's clients, on the screens that add, edit and list users. */
final class UserClients
{
    private const NONCE = 'tallystick_clients_nonce';
    private const INPUT = 'tallystick_clients';

    /** @param WP_User|string $user On the screen that adds one, the name of its form. */
    public static function printSection(WP_User|string $user): void
    {
        $id = $user instanceof WP_User ? $user->ID : 0;
        if (!self::mayChoose($id)) {
            return;
        }
        Assets::script('clients');
        // The form comes back as it was sent where WordPress has refused it.
        $chosen = self::posted() ?? self::ofThisSite(
            $id === 0 ? [Input::number('tallystick_client')] : Clients::listedFor($id),
        );
        $box = static fn(int $client): Html => Html::tag(
            'label',
            [],
            Html::tag('input', [
                'type' => 'checkbox',
                'name' => self::INPUT . '[]',
                'value' => $client,
                'checked' => true,
            ]),
            ' ',
            (string) RecordTypes::guarded($client)?->post_title,
        );
        Html::tag(
            'table',
            ['class' => 'form-table', 'role' => 'presentation'],
            Html::tag(
                'tr',
                [],
                Html::tag('th', ['scope' => 'row'], __('Clients', 'tallystick')),
                Html::tag(
                    'td',
                    ['class' => 'tallystick tallystick-clients'],
                    Html::hidden(self::NONCE, wp_create_nonce(self::NONCE)),
                    Html::tag('div', ['data-list' => true], ...array_map($box, $chosen)),
                    Picker::input(null, 'asset/client', '', '', [
                        'aria-label' => __('Add a client', 'tallystick'),
                        'placeholder' => __('Add a client', 'tallystick'),
                        'class' => 'regular-text',
                    ]),
                    Html::hint(__(
                        'A user with the role Client sees a summary of these clients’ assets and locations. A Representative sees them in full.',
                        'tallystick',
                    )),
                ),
            ),
        )->print();
    }

    public static function save(mixed $user): void
    {
        $chosen = is_numeric($user) && self::mayChoose(Scalars::id($user)) ? self::posted() : null;
        if ($chosen !== null) {
            self::store(Scalars::id($user), $chosen);
        }
    }

    /**
     * On a network, a new user is made only when they follow the link in their e-mail.
     *
     * @param array<string, mixed> $meta
     * @return array<string, mixed>
     */
    public static function addToSignup(array $meta): array
    {
        return $meta + array_filter([self::INPUT => self::mayChoose(0) ? self::posted() : null]);
    }

    /** @param array<string, mixed> $meta */
    public static function takeFromSignup(int $user, #[\SensitiveParameter] mixed $_password, array $meta): void
    {
        if (array_key_exists(self::INPUT, $meta)) {
            $store = static fn(): mixed => self::store($user, Fields::ids($meta[self::INPUT]));
            Network::onSite($store, Fields::ids($meta['add_to_blog'] ?? null)[0] ?? get_current_blog_id());
        }
    }

    /**
     * @param array<string, string> $columns
     * @return array<string, string>
     */
    public static function addColumn(array $columns): array
    {
        return $columns + (self::mayChoose(0) ? [self::INPUT => esc_html__('Clients', 'tallystick')] : []);
    }

    public static function cell(mixed $markup, mixed $column, mixed $user): mixed
    {
        return $column === self::INPUT
            ? Html::join(implode(', ', Names::of(
                'post',
                self::ofThisSite(Clients::ofUser(Scalars::id($user))),
            )))->markup
            : $markup;
    }

    /** It gives access to records, so it takes the right to change roles, and the sight of all records. */
    public static function mayChoose(int $user): bool
    {
        return (
            Ownership::isManaged('client')
            && !is_network_admin()
            && current_user_can(Definitions::MANAGE)
            && ($user === 0 ? current_user_can('promote_users') : current_user_can('promote_user', $user))
        );
    }

    /** @return list<int>|null Null where the form had no such section. */
    private static function posted(): ?array
    {
        return wp_verify_nonce(Input::postedText(self::NONCE), self::NONCE) === false
            ? null
            : self::ofThisSite(Fields::ids(Input::posted(self::INPUT)));
    }

    /**
     * @param list<int> $ids
     * @return list<int>
     */
    private static function ofThisSite(array $ids): array
    {
        return array_values(array_filter(
            $ids,
            static fn(int $id): bool => RecordTypes::guarded($id)?->post_type === 'client',
        ));
    }

    /** @param list<int> $chosen */
    public static function store(int $user, array $chosen): void
    {
        $before = Clients::listedFor($user);
        // An id that is no client's is not on the form, and may mean something to a portal's own code.
        $after = [
            ...array_diff($before, array_diff(self::ofThisSite($before), $chosen)),
            ...array_diff($chosen, $before),
        ];
        if ($after === $before) {
            return;
        }
        if ($after === [] || count(Items::of(get_user_meta($user, ClientKey::PUBLIC))) > 1) {
            delete_user_meta($user, ClientKey::PUBLIC);
        }
        if ($after !== []) {
            update_user_meta($user, ClientKey::PUBLIC, $after);
        }
    }
}
