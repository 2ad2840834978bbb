<?php

declare(strict_types=1);

namespace Tallystick\Recording\Shop;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Input;
use Tallystick\Base\Network;
use Tallystick\Recording\Posts\Meta;
use WP_Post;

/**
 * Products, variations and coupons are posts, so this only says which of their meta matters, and what it is called.
 *
 * @phpstan-import-type Field from Fields
 */
final class Products
{
    private const TYPES = ['product', 'product_variation', 'shop_coupon'];

    /** WooCommerce works these out, and writes some of them with plain SQL. */
    private const COUNTERS = [
        'total_sales',
        '_price',
        '_product_version',
        '_wc_average_rating',
        '_wc_rating_count',
        '_wc_review_count',
        'usage_count',
        '_used_by',
        '_coupon_held_*',
        '_maybe_used_by_*',
    ];

    /** @var array<string, string|null> */
    private array $stockBefore = [];

    public function __construct(
        private readonly Meta $meta,
    ) {}

    public function family(mixed $family, string $type): mixed
    {
        return in_array($type, self::TYPES, strict: true) ? 'shop' : $family;
    }

    public function isFilledLater(mixed $is, WP_Post $post): bool
    {
        return (
            $is === true
            || in_array($post->post_type, self::TYPES, strict: true)
            && Input::postedText('action') !== 'editpost'
        );
    }

    public function define(mixed $found, WP_Post $post, string $key): mixed
    {
        $fields = $this->extend([], $post->post_type);

        return (
            $fields[$key] ?? $fields[(string) preg_replace('/^(_coupon_held_|_maybe_used_by_).*/', '$1*', $key)]
            ?? $found
        );
    }

    /**
     * @param array<string, Field> $fields
     * @return array<string, Field>
     */
    public function extend(array $fields, string $type): array
    {
        if (!in_array($type, self::TYPES, strict: true)) {
            return $fields;
        }
        $kinds =
            array_fill_keys(self::COUNTERS, 'housekeeping')
            + array_fill_keys(['_upsell_ids', '_crosssell_ids'], 'post');
        foreach (($type === 'shop_coupon' ? self::ofCoupons() : self::ofProducts())
            + array_fill_keys(self::COUNTERS, '') as $key => $label) {
            $choices = $key === '_stock_status' ? self::stockStatuses() : [];
            $fields[$key] ??= [
                'key' => $key,
                'label' => $label,
                'kind' => $kinds[$key] ?? ($choices === [] ? 'text' : 'choice'),
                'client' => false,
                'technician' => false,
                'choices' => array_keys($choices),
                'choice_labels' => array_values($choices),
                'post_type' => null,
            ];
        }

        return $fields;
    }

    /** WooCommerce changes the stock with plain SQL. */
    public function changingStock(mixed $_query, int $id): void
    {
        $this->stockBefore[Network::slot($id)] = self::stock($id);
    }

    public function changedStock(int $id): void
    {
        if (array_key_exists(Network::slot($id), $this->stockBefore)) {
            [$old, $new] = [$this->stockBefore[Network::slot($id)], self::stock($id)];
            unset($this->stockBefore[Network::slot($id)]);
            $this->meta->report($id, '_stock', $old, $new);
        }
    }

    /** @throws Failure */
    private static function stock(int $id): ?string
    {
        return (
            Database::rows(
                'SELECT meta_value FROM '
                . Database::primary()->postmeta
                . " WHERE post_id = %d AND meta_key = '_stock'",
                $id,
            )[0][0] ?? null
        );
    }

    /** @return array<string, string> */
    private static function stockStatuses(): array
    {
        return [
            'instock' => __('In stock', 'tallystick'),
            'outofstock' => __('Out of stock', 'tallystick'),
            'onbackorder' => __('On backorder', 'tallystick'),
        ];
    }

    /** @return array<string, string> */
    private static function ofProducts(): array
    {
        return [
            '_regular_price' => __('Regular price', 'tallystick'),
            '_sale_price' => __('Sale price', 'tallystick'),
            '_sale_price_dates_from' => __('Start of the sale', 'tallystick'),
            '_sale_price_dates_to' => __('End of the sale', 'tallystick'),
            '_sku' => __('SKU', 'tallystick'),
            '_global_unique_id' => __('GTIN', 'tallystick'),
            '_stock' => __('Stock', 'tallystick'),
            '_stock_status' => __('Stock status', 'tallystick'),
            '_manage_stock' => __('Stock management', 'tallystick'),
            '_backorders' => __('Backorders', 'tallystick'),
            '_low_stock_amount' => __('Low stock threshold', 'tallystick'),
            '_sold_individually' => __('Sold individually', 'tallystick'),
            '_tax_status' => __('Tax status', 'tallystick'),
            '_tax_class' => __('Tax class', 'tallystick'),
            '_weight' => __('Weight', 'tallystick'),
            '_length' => __('Length', 'tallystick'),
            '_width' => __('Width', 'tallystick'),
            '_height' => __('Height', 'tallystick'),
            '_virtual' => __('Virtual', 'tallystick'),
            '_downloadable' => __('Downloadable', 'tallystick'),
            '_product_attributes' => __('Attributes', 'tallystick'),
            '_product_image_gallery' => __('Gallery', 'tallystick'),
            '_variation_description' => __('Description', 'tallystick'),
            '_purchase_note' => __('Purchase note', 'tallystick'),
            '_upsell_ids' => __('Upsells', 'tallystick'),
            '_crosssell_ids' => __('Cross-sells', 'tallystick'),
        ];
    }

    /** @return array<string, string> */
    private static function ofCoupons(): array
    {
        return [
            'discount_type' => __('Discount type', 'tallystick'),
            'coupon_amount' => __('Amount', 'tallystick'),
            'date_expires' => __('Expiry date', 'tallystick'),
            'free_shipping' => __('Free shipping', 'tallystick'),
            'individual_use' => __('Individual use only', 'tallystick'),
            'minimum_amount' => __('Minimum spend', 'tallystick'),
            'maximum_amount' => __('Maximum spend', 'tallystick'),
            'usage_limit' => __('Usage limit', 'tallystick'),
            'usage_limit_per_user' => __('Usage limit per user', 'tallystick'),
            'product_ids' => __('Products', 'tallystick'),
            'exclude_product_ids' => __('Excluded products', 'tallystick'),
            'product_categories' => __('Product categories', 'tallystick'),
            'exclude_product_categories' => __('Excluded categories', 'tallystick'),
            'exclude_sale_items' => __('Exclude sale items', 'tallystick'),
            'customer_email' => __('Allowed e-mail addresses', 'tallystick'),
        ];
    }
}
