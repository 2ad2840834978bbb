<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** An erased person is gone from the log and the screens, and stays gone. */
final class ErasureTest extends SiteTestCase
{
    protected const LISTS_THE_SITE = true;

    public static function orders(): array
    {
        return [[['erase', 'delete']], [['delete', 'erase']]];
    }

    /** @dataProvider orders */
    public function testAContactWhoCommentedIsGoneInEitherOrder(array $steps): void
    {
        $this->site->plugin("add_filter('tallystick_drift_pause', '__return_zero');");
        [$asset, $post] = [$this->make('asset'), $this->make('post')];
        $user = $this->site->web(
            "return wp_insert_user(['user_login' => 'marker-login', 'user_email' => 'marker@example.test', 'user_pass' => 'demo', 'display_name' => 'Marker Name', 'role' => 'editor']);",
        );
        $contact = fn(array $meta) => $this->site->web(
            'foreach (' . var_export($meta, true) . " as \$key => \$value) update_post_meta({$asset}, \$key, \$value);",
        );
        $contact(['primary_contact_name' => 'Earlier Contact', 'primary_contact_email' => 'earlier@example.test']);
        $contact(['primary_contact_name' => '', 'primary_contact_email' => '']);
        $contact(['primary_contact_name' => 'Marker Contact']);
        $contact([
            'primary_contact_email' => 'Marker@example.test',
            'primary_contact_phone' => 'marker-555',
            'assigned_to' => $user,
        ]);
        $comment = $this->site->web("wp_set_current_user({$user}); update_post_meta({$asset}, 'status', 'Pending');
            \$id = wp_insert_comment(['comment_post_ID' => {$post}, 'comment_content' => 'Marker one', 'comment_author' => 'Marker Name', 'comment_author_email' => 'marker@example.test', 'user_id' => {$user}]);
            wp_update_comment(['comment_ID' => \$id, 'comment_content' => 'Marker two']); return \$id;");

        $admin = (new Browser($this->site))->logIn();
        foreach ($steps as $step) {
            $step === 'erase'
                ? $this->site->tallystick('privacy', 'erase', 'marker@example.test', '--yes')
                : $this->site->wp('user', 'delete', (string) $user, '--yes')->succeeded();
            if ($step === 'erase') {
                $this->site->wp('tallystick', 'drift');
                self::assertStringNotContainsStringIgnoringCase(
                    'marker',
                    json_encode($this->entries()) . $this->site->tallystick('export')
                        . $this->site->tallystick('stats'),
                );
                self::assertStringNotContainsStringIgnoringCase(
                    'marker',
                    $admin->get('/wp-admin/admin.php?page=tallystick&type=asset')->find(
                        '//div[contains(@class, "wrap tallystick")]',
                    )[0]->textContent,
                );
            }
        }
        $this->site->web("wp_delete_comment({$comment}, true);");

        self::assertStringNotContainsStringIgnoringCase('marker', $this->db->dumpLog());
        self::assertStringContainsString('Earlier Contact', $this->db->dumpLog());
        self::assertContains("User #{$user} set Status to Pending", array_column($this->entries(), 'event'));
        self::assertCount(1, $this->entries('--action=user_deleted'));
        $this->assertIntact();
    }
}
