<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class ShopTest extends PluginsTestCase
{
    protected const NEEDS = ['woocommerce'];

    private const PRODUCT = '$product = new WC_Product_Simple(); $product->set_props(["name" => "Cable", "regular_price" => "10", "manage_stock" => true, "stock_quantity" => 5]); return $product->save();';

    public function testProductsAndCoupons(): void
    {
        $id = $this->asAdmin(self::PRODUCT);
        $this->asAdmin(
            "\$product = wc_get_product({$id}); \$product->set_regular_price('12.5'); \$product->save(); wc_update_product_stock({$id}, 2, 'decrease');",
        );
        $coupon = $this->asAdmin(
            '$coupon = new WC_Coupon(); $coupon->set_props(["code" => "spring", "amount" => 5]); return $coupon->save();',
        );
        $this->asAdmin("\$coupon = new WC_Coupon({$coupon}); \$coupon->set_amount(50); \$coupon->save();");

        $this->assertNews([
            'admin added the product Cable',
            'admin changed Regular price from 10 to 12.5',
            'admin changed Stock from 5 to 3',
            'admin added the coupon spring',
            'admin changed Amount from 5 to 50',
        ]);
    }

    public function testAChangeOfLocaleDuringASaveChangesNothingInTheOrder(): void
    {
        $id = $this->asAdmin(
            "\$order = wc_create_order(); \$order->set_address(['first_name' => 'Demo', 'last_name' => 'Buyer']); return \$order->save();",
        );
        $this->catchUp();
        $this->asAdmin("\$order = wc_get_order({$id}); \$order->set_customer_note('At the door'); \$order->save();
        add_filter('gettext_with_context', fn(\$text, \$_, \$context) => ['full name' => '%2\$s %1\$s', 'Order status' => 'Offen'][\$context] ?? \$text, 10, 3);");

        self::assertSame(
            ['customer_note'],
            array_column($this->entries("--object={$id}", '--action=order_changed'), 'field_name'),
        );
    }

    /**
     * @testWith ["yes"]
     *           ["no"]
     */
    public function testAnOrdersLife(string $hpos): void
    {
        $this->keepOrdersInOwnTables($hpos);
        $this->site->wp('option', 'update', 'tallystick_tracked_types', 'shop_order,product')->succeeded();
        $product = $this->asAdmin(self::PRODUCT);
        $this->catchUp();
        $id = $this->site->web("\$order = wc_create_order(); \$order->add_product(wc_get_product({$product}), 2);
        \$order->set_address(['first_name' => 'Demo', 'last_name' => 'Buyer', 'email' => 'buyer-{$hpos}@example.test', 'address_1' => '1 Sample Street']);
        \$order->update_meta_data('_card', '4242424242424242'); \$order->calculate_totals(); \$order->payment_complete(); return \$order->get_id();");
        self::assertSame(
            $hpos === 'yes',
            $this->db->value("SELECT post_type FROM wp_posts WHERE ID = {$id}") !== 'shop_order',
        );
        $this->assertNews(['A visitor changed Stock from 5 to 3', 'A visitor placed order #N for 20.00 USD']);
        $this->site->tallystick('drift');
        $this->catchUp();

        $this->asAdmin(
            "\$order = wc_get_order({$id}); \$order->set_billing_address_1('2 Sample Street'); \$order->update_status('completed');",
        );
        $this->asAdmin("wc_create_refund(['order_id' => {$id}, 'amount' => 5, 'reason' => 'Late']);");
        $this->asAdmin("wc_get_order({$id})->delete();");
        $this->asAdmin("wc_get_order({$id})->delete(true);");
        $this->assertNews([
            'admin changed Status of order #N from Processing to Completed',
            'admin changed Billing Address of order #N from Demo, Buyer, 1 Sample Street to Demo, Buyer, 2 Sample Street',
            'admin refunded order #N: 5.00 USD (#N) Late',
            'admin moved order #N to the trash',
            'admin permanently deleted order #N',
        ]);
        self::assertStringNotContainsString('4242424242', $this->db->dumpLog());

        $this->site->tallystick('privacy', 'erase', "buyer-{$hpos}@example.test", '--yes');
        self::assertSame([], array_filter(['Sample Street', 'Buyer', "buyer-{$hpos}@"], fn($text) => str_contains(
            $this->db->dumpLog(),
            $text,
        )));
        $this->assertIntact();
    }

    public function testErasureFollowsABuyerThroughTheirAccountAndACorrectedAddress(): void
    {
        $account = $this->admin(
            'user',
            'create',
            'demo-buyer',
            'account@example.test',
            '--role=customer',
            '--porcelain',
        );
        $order = fn(string $props): int => $this->asAdmin(
            "\$order = new WC_Order(); \$order->set_props({$props} + ['billing_last_name' => 'Wobble', 'total' => 9]); return \$order->save();",
        );
        $order("['customer_id' => {$account}, 'billing_email' => 'other@example.test']");
        $guest = $order("['billing_email' => 'mistyped@example.test']");
        $this->asAdmin(
            "\$order = wc_get_order({$guest}); \$order->set_billing_email('corrected@example.test'); \$order->save();",
        );
        $this->asAdmin("wc_create_refund(['order_id' => {$guest}, 'amount' => 1, 'reason' => 'Wobble complained']);");
        self::assertStringContainsString('Wobble complained', $this->db->dumpLog());
        $this->asAdmin("wc_get_order({$guest})->delete(true);");

        $this->site->tallystick('privacy', 'erase', 'account@example.test', '--yes');
        $this->site->tallystick('privacy', 'erase', 'mistyped@example.test', '--yes');

        self::assertFalse(str_contains($this->db->dumpLog(), 'Wobble'));
        $this->assertIntact();
    }

    /**
     * @testWith ["yes"]
     *           ["no"]
     */
    public function testErasureFindsABuyersOrdersInTheTrashAndOutside(string $hpos): void
    {
        $this->keepOrdersInOwnTables($hpos);
        $email = "{$hpos}-buyer@example.test";
        // Made while nothing was logged, so that only WooCommerce knows whose they are.
        $this->setting('disabled_families', 'shop');
        $orders = $this->asAdmin(
            "return array_map(function () { \$order = new WC_Order(); \$order->set_props(['billing_email' => '{$email}', 'total' => 9, 'status' => 'processing']); return \$order->save(); }, [1, 2]);",
        );
        $this->setting('disabled_families', '');
        foreach ($orders as $order) {
            $this->asAdmin("wc_create_refund(['order_id' => {$order}, 'amount' => 1, 'reason' => 'Wobble {$order}']);");
            self::assertStringContainsString("Wobble {$order}", $this->db->dumpLog());
        }
        $this->asAdmin("wc_get_order({$orders[0]})->delete();");

        $this->site->tallystick('privacy', 'erase', $email, '--yes');

        self::assertFalse(str_contains($this->db->dumpLog(), 'Wobble'));
    }

    public function testAKillLosesNoOrder(): void
    {
        $this->site->request(
            '$order = wc_create_order(); $order->update_status("on-hold"); posix_kill(getmypid(), 9);',
        );

        $entries = $this->entries('--action=order_created');
        self::assertStringContainsString('On hold', $entries[0]['new_value'] ?? '');
    }

    public function testOnlyWhatIsCommittedOfAnOrderIsLogged(): void
    {
        $this->db->run(
            "REPLACE INTO wp_options (option_name, option_value) VALUES ('woocommerce_custom_orders_table_enabled', 'no')",
        );
        $id = $this->asAdmin('return wc_create_order()->get_id();');
        foreach (['on-hold' => 'COMMIT', 'cancelled' => 'ROLLBACK'] as $status => $end) {
            $this->asAdmin(
                "\$wpdb->query('BEGIN'); wc_create_order(); wc_get_order({$id})->update_status('{$status}'); \$wpdb->query('{$end}');",
            );
        }

        self::assertCount(2, $this->entries('--action=order_created'));
        self::assertSame(['On hold'], array_column($this->entries('--action=order_changed'), 'new_value'));
    }

    public function testOrdersCanBeLeftOut(): void
    {
        $this->admin('option', 'update', 'tallystick_ignored_types', 'shop_order');
        $this->catchUp();
        $this->asAdmin('wc_create_order();');

        $this->assertNews([]);
    }

    public function testAGatewaysDefaultsAreNoChange(): void
    {
        $this->asAdmin(
            "\$gateway = WC()->payment_gateways()->payment_gateways()['cheque'];
            update_option(\$gateway->get_option_key(), ['enabled' => 'yes'] + \$gateway->settings);",
        );

        $this->assertNews(['admin changed Enabled in the settings of “Check payments” from no to yes']);
    }

    public function testSettingsAndGatewaysWithoutTheirSecrets(): void
    {
        $this->asAdmin(
            "update_option('woocommerce_cod_settings', ['enabled' => 'no', 'title' => 'Cash', 'merchant' => 'FIRST-SECRET']);",
        );
        $this->catchUp();
        $browser = (new Browser($this->site))->logIn();
        $saved = $browser->json(
            'POST',
            '/?rest_route=/wc/v3/settings/general/woocommerce_currency',
            ['value' => 'EUR'],
            [$browser->restNonce()],
        );
        self::assertSame(200, $saved->status, $saved->body);
        $this->asAdmin(
            "update_option('woocommerce_cod_settings', ['enabled' => 'yes', 'title' => 'Cash', 'merchant' => 'SECOND-SECRET']);",
        );
        $this->asAdmin("update_option('woocommerce_currency', 'USD');");

        $this->assertNews([
            'admin logged in',
            'admin changed the setting “Currency” from USD to EUR',
            'admin changed Enabled in the settings of “Cash” from no to yes',
            'admin changed Merchant in the settings of “Cash”',
            'admin changed the setting “Currency” from EUR to USD',
        ]);
        self::assertStringNotContainsString('-SECRET', $this->db->dumpLog());
    }

    public function testAJobIsNotTheDoingOfWhoeverOpenedAPage(): void
    {
        $id = $this->make('post');
        $this->site->plugin(
            'add_action("demo_job", fn($id) => wp_update_post(["ID" => $id, "post_title" => "By the job"]));',
        );
        $this->catchUp();
        $this->asAdmin(
            "ActionScheduler::runner()->process_action(as_enqueue_async_action('demo_job', [{$id}])); wp_update_post(['ID' => {$id}, 'post_title' => 'By hand']);",
        );

        $this->assertNews([
            'The scheduled job demo_job changed Title from Demo record to By the job',
            'admin changed Title from By the job to By hand',
        ]);
    }

    public function testTheRegistersRolesReachTheirScreens(): void
    {
        foreach (['technician' => 'tallystick-assets', 'auditor' => 'tallystick'] as $role => $page) {
            $this->admin(
                'user',
                'create',
                "demo-{$role}",
                "{$role}@example.test",
                "--role={$role}",
                '--user_pass=demo',
            );
            self::assertSame(
                200,
                (new Browser($this->site))
                    ->logIn("demo-{$role}", 'demo')
                    ->get("/wp-admin/admin.php?page={$page}")
                    ->status,
            );
        }
    }

    private function keepOrdersInOwnTables(string $hpos): void
    {
        $this->site->cli(
            "wc_get_container()->get(Automattic\\WooCommerce\\Internal\\DataStores\\Orders\\DataSynchronizer::class)->create_database_tables();",
        );
        $this->db->run(
            "REPLACE INTO wp_options (option_name, option_value) VALUES ('woocommerce_custom_orders_table_enabled', '{$hpos}')",
        );
    }
}
