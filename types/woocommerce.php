<?php

// The little of WooCommerce that the plugin uses, for the type checker.

declare(strict_types=1);

abstract class WC_Order_Item
{
    abstract public function get_order_id(): int;

    abstract public function get_name(): string;

    abstract public function get_quantity(): int|float;

    /** @return array<string, mixed> */
    abstract public function get_data(): array;
}

abstract class WC_Order_Refund
{
    abstract public function get_id(): int;

    abstract public function get_parent_id(): int;

    abstract public function get_amount(): string;

    abstract public function get_reason(): string;
}

/**
 * @method int get_id()
 * @method string get_order_number()
 * @method string get_status()
 * @method string get_currency()
 * @method string get_total()
 * @method int get_customer_id()
 * @method string get_billing_email()
 * @method string get_customer_note()
 * @method string get_payment_method_title()
 * @method string get_formatted_billing_full_name()
 * @method array<string, string> get_address(string $kind)
 * @method array<int, WC_Order_Item> get_items(list<string> $types)
 * @method list<WC_Order_Refund> get_refunds()
 * @method list<string> get_coupon_codes()
 * @method mixed get_meta(string $key)
 * @method void update_meta_data(string $key, string $value)
 * @method void save_meta_data()
 */
class WC_Order
{
    public function __construct(int $id) {}

    /** @param list<mixed> $arguments */
    public function __call(string $name, array $arguments): mixed {}
}

abstract class WC_Settings_API
{
    public ?string $title = null;

    abstract public function get_option_key(): string;

    /** @return array<string, array<string, mixed>> */
    abstract public function get_form_fields(): array;
}

interface WC_Payment_Gateways
{
    /** @return array<string, WC_Settings_API> */
    public function payment_gateways(): array;
}

interface WC_Emails
{
    /** @return array<string, WC_Settings_API> */
    public function get_emails(): array;
}

interface WooCommerce
{
    public function payment_gateways(): WC_Payment_Gateways;

    public function mailer(): WC_Emails;
}
