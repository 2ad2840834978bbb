<?php

declare(strict_types=1);

namespace Tallystick\Recording\Shop;

use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Network;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;
use Tallystick\Recording\NetEffect;
use Tallystick\Recording\Posts\TrackedTypes;
use Tallystick\Recording\Site\PostWatcher;

/**
 * Orders and their refunds. Only what is named here is read, and an order's meta never is, because gateways keep
 * card details and tokens there.
 */
final class Orders extends PostWatcher
{
    protected const FAMILY = 'shop';
    protected const TYPES = ['shop_order', 'shop_order_refund', 'shop_order_placehold'];

    private const ERASED = '_tallystick_erased';

    /** An entry with one of these also names the buyer in its metadata, by which an erasure finds it. */
    private const PERSONAL = [
        'buyer' => true,
        'email' => true,
        'billing_address' => true,
        'shipping_address' => true,
        'customer_note' => true,
        'refund_reasons' => true,
    ];

    /** @var array<string, true> Orders whose buyer is being erased. */
    private array $forgotten = [];

    public function touch(int $id): void
    {
        $order = self::read($id);
        parent::touch($order instanceof \WC_Order_Refund ? $order->get_parent_id() : $id);
    }

    public function made(int $id): void
    {
        if (get_post_type($id) !== 'shop_order_refund') {
            parent::made($id);
        }
    }

    /** An order, one of its items, or one of its refunds. */
    public function saving(object $part): void
    {
        parent::touch(self::orderOf($part));
    }

    public function saved(object $part): void
    {
        $this->written(self::orderOf($part));
    }

    public function deletingRefund(mixed $_verdict, object $refund): void
    {
        $this->saving($refund);
    }

    public function deletingItem(int $item): void
    {
        parent::touch((int) Host::call('wc_get_order_id_by_order_item_id', $item));
    }

    /** The order may keep its buyer, but the log must not learn of them again. */
    public function forgetBuyer(\WC_Order $order): void
    {
        $this->forgotten[Network::slot($order->get_id())] = true;
        $order->update_meta_data(self::ERASED, Signed::mark("erased order {$order->get_id()}") ?? '1');
        $order->save_meta_data();
    }

    /** @param list<int> $users */
    public function forgetBuyers(string $email, array $users): void
    {
        $orders = [];
        // With HPOS, "any" counts only by itself, and never includes the trash.
        foreach (['any', 'trash', 'checkout-draft'] as $status) {
            $query = ['customer' => [$email, ...$users], 'limit' => -1, 'type' => 'shop_order', 'status' => $status];
            /** @var list<\WC_Order> $found */
            $found = Host::call('wc_get_orders', $query);
            foreach ($found as $order) {
                $orders[$order->get_id()] = $order;
            }
        }
        array_map($this->forgetBuyer(...), $orders);
        NetEffect::settleAll();
    }

    protected function state(int $id): ?array
    {
        $order = TrackedTypes::isIgnored('shop_order') ? null : self::read($id);
        if (
            !$order instanceof \WC_Order
            || in_array($order->get_status(), ['auto-draft', 'checkout-draft'], strict: true)
        ) {
            return null;
        }
        $money = static fn(mixed $amount): string => sprintf(
            '%.' . (int) Host::call('wc_get_price_decimals') . 'F %s',
            is_numeric($amount) ? $amount : 0,
            $order->get_currency(),
        );
        $line = static fn(\WC_Order_Item $item): string => "{$item->get_quantity()} × {$item->get_name()} ({$money(
     $item->get_data()['total'] ?? 0,
 )})";
        [$refunds, $reasons] = [[], []];
        foreach ($order->get_refunds() as $one) {
            $refund = "{$money($one->get_amount())} (#{$one->get_id()})";
            [$refunds[], $reasons[$refund]] = [$refund, $one->get_reason()];
        }
        $address = static fn(string $kind): string => implode(
            ', ',
            array_filter(array_diff_key($order->get_address($kind), ['email' => true])),
        );
        $isErased = $order->get_meta(self::ERASED) === (Signed::mark("erased order {$id}") ?? '1');

        return (
            [
                'number' => $order->get_order_number(),
                'status' => $order->get_status(),
                'total' => $money($order->get_total()),
                'items' => array_values(array_map($line, $order->get_items(['line_item', 'fee', 'shipping']))),
                'coupons' => $order->get_coupon_codes(),
                'payment_method' => $order->get_payment_method_title(),
                'customer_account' => $order->get_customer_id() > 0 ? $order->get_customer_id() : null,
                'refunds' => $refunds,
            ]
            + (
                $isErased
                    ? []
                    : [
                        'buyer' => trim($order->get_formatted_billing_full_name()),
                        'email' => $order->get_billing_email(),
                        'billing_address' => $address('billing'),
                        'shipping_address' => $address('shipping'),
                        'customer_note' => $order->get_customer_note(),
                        'refund_reasons' => $reasons,
                    ]
            )
        );
    }

    protected function compare(int $id, ?array $old, ?array $new): void
    {
        $new = self::worded($new, null);
        $old = self::worded($old, $new);
        $subject = ['shop_order', $id, '#' . Scalars::text($new['number'] ?? $old['number'] ?? null)];
        $personal = array_key_exists(Network::slot($id), $this->forgotten) ? [] : self::PERSONAL;
        $buyer = ['metadata' => [
            'account' => $new['customer_account'] ?? $old['customer_account'] ?? 0,
            'buyer' => array_values(array_unique(array_filter([
                $old['email'] ?? '',
                $new['email'] ?? '',
            ]))),
        ]];
        if ($old === null || $new === null) {
            $left = array_diff_key(self::PERSONAL, array_intersect_key($personal, ['buyer' => true, 'email' => true]));
            $whole = static fn(?array $state): ?array => $state === null
                ? null
                : array_filter(array_diff_key($state, $left));
            $this->reporter->compare(
                'order',
                $subject,
                $whole($old),
                $whole($new),
                array_key_exists('email', array_intersect_key($new ?? $old ?? [], $personal)) ? $buyer : [],
            );

            return;
        }
        $this->compareRefunds($subject, $old, $new, $personal === [] ? [] : $buyer);
        $rest = self::PERSONAL + ['refunds' => true];
        unset($personal['refund_reasons']);
        $this->reporter->compare('order', $subject, array_diff_key($old, $rest), array_diff_key($new, $rest));
        $this->reporter->compare(
            'order',
            $subject,
            array_intersect_key($old, $personal, $new),
            array_intersect_key($new, $personal, $old),
            $buyer,
        );
    }

    /**
     * @param array{string, int, string} $subject
     * @param array<string, mixed> $old
     * @param array<string, mixed> $new
     * @param array{metadata?: mixed} $buyer Without one, no reason is logged.
     */
    private function compareRefunds(array $subject, array $old, array $new, array $buyer): void
    {
        // Without HPOS, an order's refunds go to the trash with it, and come back with it.
        [$before, $after] = in_array('trash', [$old['status'], $new['status']], strict: true)
            ? [[], []]
            : [Options::asList($old['refunds']), Options::asList($new['refunds'])];
        foreach (array_diff($after, $before) as $refund) {
            $reason = $buyer === [] ? '' : Scalars::text(Items::of($new['refund_reasons'] ?? null)[$refund] ?? null);
            $this->reporter->report('order_refunded', $subject, ['whole' => [null, rtrim("{$refund} {$reason}")]]
            + ($reason === '' ? [] : $buyer));
        }
        array_map(fn(string $refund): mixed => $this->reporter->report('refund_deleted', $subject, ['whole' => [
            $refund,
            null,
        ]]), array_diff($before, $after));
    }

    /**
     * Both states are worded at one moment, since WooCommerce changes the locale to write its e-mails.
     *
     * @param array<string, mixed>|null $state
     * @param array<string, mixed>|null $later
     * @return array<string, mixed>|null
     */
    private static function worded(?array $state, ?array $later): ?array
    {
        if ($state === null) {
            return null;
        }
        if ($state['status'] !== 'trash') {
            $state['status'] = Scalars::text(Host::call('wc_get_order_status_name', $state['status']));
        }
        // The address has the buyer's names too, in an order that no locale changes.
        if (($state['billing_address'] ?? null) === ($later['billing_address'] ?? false)) {
            $state['buyer'] = $later['buyer'] ?? '';
        }

        return $state;
    }

    private static function orderOf(object $part): int
    {
        return match (true) {
            $part instanceof \WC_Order_Item => $part->get_order_id(),
            $part instanceof \WC_Order_Refund => $part->get_parent_id(),
            $part instanceof \WC_Order => $part->get_id(),
            default => 0,
        };
    }

    /** Past WooCommerce's cache of orders, which may hold the very object that is being changed. */
    private static function read(int $id): ?object
    {
        /** @var object|false $order */
        $order = $id > 0 ? Host::call('wc_get_order', $id) : false;
        try {
            return match (true) {
                $order instanceof \WC_Order => new \WC_Order($id),
                is_object($order) => $order,
                default => null,
            };
        } catch (\Exception) {
            return null;
        }
    }
}
