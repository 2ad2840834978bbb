<?php

declare(strict_types=1);

namespace Tallystick\Recording\Shop;

use Tallystick\Hooks;
use Tallystick\Recording\Posts\Lifecycle;

// WooCommerce.
return static function (Hooks $hooks): void {
    $hooks->on('tallystick_content_family', Products::class, 'family');
    $hooks->on('tallystick_known_meta', Products::class, 'define');
    $hooks->on('tallystick_plugin_fields', Products::class, 'extend');
    $hooks->on('tallystick_is_filled_later', Products::class, 'isFilledLater');
    $hooks->collect(
        ['woocommerce_new_product', 'woocommerce_new_product_variation', 'woocommerce_new_coupon'],
        Lifecycle::class,
        'filled',
    );
    $hooks->collect('woocommerce_update_product_stock_query', Products::class, 'changingStock');
    $hooks->collect('woocommerce_updated_product_stock', Products::class, 'changedStock');

    // With HPOS an order is no post, and without it, the dashboard trashes and deletes orders as posts.
    $hooks->watchPosts(Orders::class);
    $hooks->collect(
        [
            'woocommerce_before_order_object_save',
            'woocommerce_before_order_refund_object_save',
            'woocommerce_before_order_item_object_save',
            'woocommerce_remove_order_items',
        ],
        Orders::class,
        'saving',
    );
    $hooks->collect('woocommerce_pre_delete_order_refund', Orders::class, 'deletingRefund');
    $hooks->collect('woocommerce_before_delete_order_item', Orders::class, 'deletingItem');
    $hooks->collect(
        [
            'woocommerce_before_save_order_items',
            'woocommerce_before_trash_order',
            'woocommerce_untrash_order',
            'woocommerce_before_delete_order',
        ],
        Orders::class,
        'touch',
    );
    $hooks->collect('woocommerce_new_order', Orders::class, 'made');
    $hooks->collect(
        ['woocommerce_after_order_object_save', 'woocommerce_after_order_refund_object_save'],
        Orders::class,
        'saved',
        Hooks::LAST,
    );
    $hooks->collect(['woocommerce_trash_order', 'woocommerce_delete_order'], Orders::class, 'written', Hooks::LAST);
    $hooks->collect('woocommerce_privacy_before_remove_order_personal_data', Orders::class, 'forgetBuyer');
    $hooks->on('tallystick_erasing', Orders::class, 'forgetBuyers');

    $hooks->on('tallystick_option_has_collector', ShopSettings::class, 'claims');
    $hooks->collect('woocommerce_update_option', ShopSettings::class, 'describe');
    $hooks->option('woocommerce_.+', ShopSettings::class, 'saved');
};
