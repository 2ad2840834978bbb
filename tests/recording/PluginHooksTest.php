<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The cases of tests/plugins/, by the hooks and functions of plugins that `make test` cannot install. */
final class PluginHooksTest extends EventsTestCase
{
    private const ACF = <<<'PHP'
        function acf_get_field_groups() { return [['location' => [[['param' => 'post_type', 'operator' => '==', 'value' => 'asset']]]]]; }
        function acf_get_fields() {
            $field = fn($name, $label, $type, $more = []) => ['key' => "field_{$name}", 'name' => $name, 'label' => $label, 'type' => $type] + $more;
            return [
                'field_approver' => $field('approver', 'Approver', 'user'),
                'field_mon' => $field('mon', 'Monitored', 'true_false'),
                'field_tier' => $field('tier', 'Support tier', 'select', ['choices' => ['t1' => 'Bronze', 't2' => 'Gold']]),
                'field_ports' => $field('ports', 'Ports', 'repeater', ['sub_fields' => [$field('port', 'Port', 'text')]]),
            ];
        }
        function acf_get_field($key) { return acf_get_fields()[$key] ?? false; }
        function save_ports($id, $ports) {
            apply_filters('acf/update_value', $ports, $id, acf_get_field('field_ports'));
            foreach ([0, 1, 2] as $row) {
                isset($ports[$row]) ? update_post_meta($id, "ports_{$row}_port", $ports[$row]) : delete_post_meta($id, "ports_{$row}_port");
            }
            update_post_meta($id, 'ports', count($ports));
            apply_filters('acf/pre_update_metadata', null, $id, 'ports', 'field_ports', true);
        }
        add_action('init', fn() => do_action('acf/init'), 5);
        PHP;

    private const SHOP = <<<'PHP'
        class WC_Order {
            public function __construct(public int $id) {}
            public function __call($name, $arguments) {
                $lists = ['get_items', 'get_coupon_codes', 'get_refunds', 'get_address'];
                return get_option('portal_order')[$name] ?? (in_array($name, $lists) ? [] : ($name === 'get_id' ? $this->id : ''));
            }
        }
        function wc_get_order($id) { return get_option('portal_order') ? new WC_Order($id) : false; }
        function wc_get_orders() { return []; }
        function wc_get_price_decimals() { return 2; }
        function wc_get_order_status_name($status) { return ucfirst($status); }
        add_action('plugins_loaded', fn() => do_action('woocommerce_loaded'));
        add_action('init', fn() => register_post_type('product', ['public' => true]));
        PHP;

    public function testAcfsDefinitionsWordTheEntriesAndCheckWhatIsWritten(): void
    {
        $this->site->plugin(self::ACF);
        $id = $this->make('asset', ['mon' => 0, 'tier' => 't1', 'client' => 4]);
        $this->asAdmin("save_ports({$id}, [22, 80, 443]);");
        $browser = (new Browser($this->site))->logIn();
        $this->catchUp();

        $this->asAdmin(
            "foreach (['approver' => 1, 'mon' => 1, 'tier' => 't2', 'client' => ['4']] as \$key => \$value) { update_post_meta({$id}, \$key, \$value); } save_ports({$id}, [80, 443]);",
        );
        $this->assertNews([
            'admin set Approver to admin',
            'admin changed Monitored from No to Yes',
            'admin changed Support tier from Bronze to Gold',
            'admin changed Ports: removed row 1 (22)',
        ]);

        $edit = static fn(array $fields) => $browser->json(
            'POST',
            "/?rest_route=/tallystick/v1/assets/{$id}&_method=PATCH",
            $fields,
            [$browser->restNonce()],
        );
        self::assertSame(400, $edit(['tier' => 't3'])->status);
        self::assertSame('Bronze', $edit(['tier' => 't1'])->json()['tier_label']);
        self::assertSame('field_tier', $this->site->web("return get_post_meta({$id}, '_tier', true);"));
    }

    public function testAShopsProductsSettingsAndOrders(): void
    {
        $this->site->plugin(self::SHOP);
        $id = $this->make('product', ['_regular_price' => '10', '_stock' => '5']);
        $this->asAdmin(
            "update_option('woocommerce_demo_settings', ['enabled' => 'no', 'title' => 'Card', 'merchant' => 'FIRST-SECRET']);",
        );
        $this->catchUp();

        $this->asAdmin("update_post_meta({$id}, '_regular_price', '12'); update_post_meta({$id}, 'total_sales', 1);
        apply_filters('woocommerce_update_product_stock_query', '', {$id});
        \$wpdb->update(\$wpdb->postmeta, ['meta_value' => 3], ['post_id' => {$id}, 'meta_key' => '_stock']);
        do_action('woocommerce_updated_product_stock', {$id});
        update_option('woocommerce_demo_settings', ['enabled' => 'yes', 'title' => 'Card', 'merchant' => 'SECOND-SECRET']);");
        $order = "['get_order_number' => '900', 'get_total' => 24, 'get_currency' => 'EUR', 'get_billing_email' => 'buyer@example.test', 'get_formatted_billing_full_name' => 'Demo Buyer']";
        $this->site->web(
            "update_option('portal_order', ['get_status' => 'processing'] + {$order}); do_action('woocommerce_new_order', 900);",
        );
        $this->asAdmin(
            "do_action('woocommerce_before_order_object_save', wc_get_order(900)); update_option('portal_order', ['get_status' => 'completed'] + {$order});",
        );

        $this->assertNews([
            'admin changed Regular price from 10 to 12',
            'admin changed Stock from 5 to 3',
            'admin changed Enabled in the settings of “Card” from no to yes',
            'admin changed Merchant in the settings of “Card”',
            'A visitor placed order #N for 24.00 EUR',
            'admin changed Status of order #N from Processing to Completed',
        ]);
        self::assertTrue(str_contains($this->db->dumpLog(), 'Demo Buyer'));
        $this->site->tallystick('privacy', 'erase', 'buyer@example.test', '--yes');
        self::assertSame(0, preg_match('/-SECRET|Demo Buyer/', $this->db->dumpLog()));
    }

    public function testAContactForm(): void
    {
        $this->site->plugin("add_action('init', fn() => do_action('wpcf7_init'));");
        $id = $this->asAdmin(
            "return wp_insert_post(['post_type' => 'wpcf7_contact_form', 'post_title' => 'Enquiry', 'meta_input' => ['_mail' => ['recipient' => 'a@example.test']]]);",
        );
        $this->asAdmin(
            "wp_update_post(['ID' => {$id}]); update_post_meta({$id}, '_mail', ['recipient' => 'b@example.test']);",
        );

        self::assertSame(
            [
                'admin created the contact form Enquiry',
                'admin changed Mail of the contact form Enquiry: edited recipient (a@example.test → b@example.test)',
            ],
            $this->told('post'),
        );
    }
}
