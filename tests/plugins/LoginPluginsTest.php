<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class LoginPluginsTest extends PluginsTestCase
{
    protected const NEEDS = ['two-factor', 'user-switching'];

    public function testALoginIsLoggedOnceTheSecondFactorIsGiven(): void
    {
        $id = $this->admin(
            'user',
            'create',
            'demo-careful',
            'careful@example.test',
            '--role=editor',
            '--user_pass=demo',
            '--porcelain',
        );
        $this->catchUp();
        $code = $this->asAdmin("update_user_meta({$id}, '_two_factor_enabled_providers', ['Two_Factor_Backup_Codes']);
        return Two_Factor_Backup_Codes::get_instance()->generate_codes(get_userdata({$id}))[0];");
        $this->assertNews(['admin changed Two-Factor Methods: added Two_Factor_Backup_Codes']);

        $browser = new Browser($this->site);
        $form = $browser
            ->post('/wp-login.php', ['log' => 'demo-careful', 'pwd' => 'demo'])
            ->form("//form[@id='loginform']");
        $this->assertNews([]);

        self::assertSame(
            302,
            $browser->post('/wp-login.php?action=validate_2fa', ['two-factor-backup-code' => $code] + $form)->status,
        );
        $this->assertNews(['demo-careful logged in']);

        $this->asAdmin("return update_user_meta({$id}, '_two_factor_enabled_providers', []);");
        $this->assertNews(['admin changed Two-Factor Methods: removed Two_Factor_Backup_Codes']);
        self::assertStringNotContainsString($code, $this->db->dumpLog());
    }

    public function testWhatIsDoneAsAnotherUserNamesBoth(): void
    {
        $post = $this->make('post');
        $browser = (new Browser($this->site))->logIn();
        $this->catchUp();
        $follow = static fn(string $page, string $action) => $browser->get($browser->get($page)->find(
            "//a[contains(@href, 'action={$action}')]/@href",
        )[0]->value);
        $follow('/wp-admin/users.php?s=demo-editor', 'switch_to_user');
        $browser->json('POST', "/?rest_route=/wp/v2/posts/{$post}", ['title' => 'Switched'], [$browser->restNonce()]);
        $follow('/wp-admin/profile.php', 'switch_to_olduser');
        $browser->json('POST', "/?rest_route=/wp/v2/posts/{$post}", ['title' => 'Back'], [$browser->restNonce()]);

        $this->assertNews([
            'admin switched to the account of demo-editor',
            'admin (as demo-editor) changed Title from Demo record to Switched',
            'admin switched back from the account of demo-editor',
            'admin changed Title from Switched to Back',
        ]);
        self::assertSame(
            ['Switched', 'Back'],
            array_column($this->entries('--actor=admin', '--action=field_change'), 'new_value'),
        );
    }
}
