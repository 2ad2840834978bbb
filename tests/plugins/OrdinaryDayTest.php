<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class OrdinaryDayTest extends PluginsTestCase
{
    protected const NEEDS = ['woocommerce', 'contact-form-7', 'duplicate-post'];

    public function testLookingAroundLogsNothing(): void
    {
        $browser = (new Browser($this->site))->logIn();
        foreach ([
            '',
            'plugins.php',
            'edit.php',
            'post-new.php',
            'post-new.php?post_type=product',
            'admin.php?page=wc-orders',
            'admin.php?page=wc-settings',
            'admin.php?page=wpcf7',
            'admin.php?page=tallystick',
        ] as $page) {
            self::assertLessThan(500, $browser->get("/wp-admin/{$page}")->status, $page);
        }
        (new Browser($this->site))->get('/');

        $this->assertNews(['admin logged in']);
    }

    public function testFormsCopiesAndSettings(): void
    {
        $post = $this->make('post', ['colour' => 'blue']);
        $browser = (new Browser($this->site))->logIn();
        $this->catchUp();
        $form = $this->asAdmin('return wpcf7_save_contact_form(["title" => "Enquiry"])->id();');
        $this->asAdmin(
            "\$form = wpcf7_contact_form({$form}); \$form->set_properties(['mail' => ['recipient' => 'sales@example.test'] + \$form->prop('mail')]); \$form->save();",
        );
        $this->assertNews([
            'admin created the contact form Enquiry',
            'admin changed Mail of the contact form Enquiry: edited recipient ([_site_admin_email] → sales@example.test)',
        ]);

        $browser->get($browser->get('/wp-admin/edit.php')->find(
            "//a[contains(@href, 'action=duplicate_post_clone&post={$post}')]/@href",
        )[0]->value);
        $this->assertNews([
            'admin created Demo record',
            'admin changed Category: removed Uncategorized',
            'admin changed Category: added Uncategorized',
        ]);

        $settings = $browser->get('/wp-admin/options-general.php?page=duplicatepost')->form(
            "//form[@action='options.php']",
        );
        $browser->post('/wp-admin/options.php', ['duplicate_post_title_prefix' => 'Copy of'] + $settings);
        $this->assertNews([
            'admin set the setting “duplicate_post_title_prefix” to Copy of',
            'admin changed the setting “duplicate_post_roles”: added administrator and editor',
        ]);

        $id = $this->asAdmin(
            '$product = new WC_Product_Simple(); $product->set_props(["name" => "Plug", "regular_price" => "3"]); return $product->save();',
        );
        $this->catchUp();
        $browser->post('/wp-admin/post.php', [
            '_regular_price' => '4',
            'product-type' => 'simple',
            '_stock_status' => 'instock',
            '_tax_status' => 'taxable',
        ] + $browser->editForm($id));
        $this->assertNews(['admin changed Regular price from 3 to 4']);
    }

    public function testActivatingAShopIsOneItemOnTheScreen(): void
    {
        $this->admin('plugin', 'deactivate', 'woocommerce');
        $this->site->cli('delete_option("woocommerce_version"); remove_role("shop_manager"); remove_role("customer");');
        $this->catchUp();
        $this->admin('plugin', 'activate', 'woocommerce');

        $this->assertNews([
            'admin activated the plugin WooCommerce',
            'admin created the role Customer',
            'admin created the role Shop manager',
        ]);
    }
}
