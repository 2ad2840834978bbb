<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Two sites of a network each have a client with the same id. A user's clients belong to one site. */
final class NetworkClientsTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--multisite', '--workers=1'];

    private const TWIN = 9003;
    private const ONLY_ON_BRANCH = 900_004;

    private static int $branch = 0;
    private int $user;

    protected function setUp(): void
    {
        parent::setUp();
        self::$branch = self::$branch === 0 ? $this->addBranch() : self::$branch;
        $this->user = $this->site->web("\$id = wp_insert_user(['user_login' => uniqid('demo'), 'user_pass' => 'demo', 'role' => 'representative']);
            add_user_to_blog(" . self::$branch . ", \$id, 'representative');
            return \$id;");
    }

    public function testAClientOnOneSiteOpensNothingOnAnother(): void
    {
        $this->on('', "update_user_meta({$this->user}, 'assign_to_client', [" . self::TWIN . ']);');
        self::assertSame([['Main asset'], []], $this->seen());
        self::assertSame(
            ['', []],
            $this->on(
                'clients/',
                "return [get_user_meta({$this->user}, 'assign_to_client', true), get_users(['meta_key' => 'assign_to_client', 'include' => [{$this->user}]])];",
            ),
        );
        $pin = "wp_set_current_user({$this->user}); return rest_do_request(new WP_REST_Request('POST', '/tallystick/v1/assets/9100/vault/pin'))->get_status();";
        self::assertSame([200, 404], [$this->on('', $pin), $this->on('clients/', $pin)]);

        $this->on('clients/', "update_user_meta({$this->user}, 'assign_to_client', [" . self::ONLY_ON_BRANCH . ']);');
        self::assertSame(
            [
                ['Main asset'],
                ['Other branch asset'],
            ],
            $this->seen(),
        );
        self::assertSame(
            [self::ONLY_ON_BRANCH],
            $this->on('clients/', "return get_user_meta({$this->user}, 'assign_to_client', true);"),
        );

        $this->on('', "delete_user_meta({$this->user}, 'assign_to_client');");
        self::assertSame([[], ['Other branch asset']], $this->seen());
    }

    public function testAnUpgradeKeepsWhatIsClearAndAsksAboutTheRest(): void
    {
        // As version 0.2.0 stored it, for all sites at once.
        $shared = serialize([self::TWIN, self::ONLY_ON_BRANCH]);
        $this->db->run(
            "INSERT wp_usermeta (user_id, meta_key, meta_value) VALUES ({$this->user}, 'assign_to_client', '{$shared}')",
        );
        $browser = (new Browser($this->site))->logIn();
        $main = $browser->get('/wp-admin/profile.php');

        self::assertSame([[], ['Other branch asset']], $this->seen());
        self::assertStringContainsString('belong to the client “Main client” on this site?', $main->notices());
        $branch = $browser->get('/clients/wp-admin/profile.php');
        self::assertStringContainsString('belong to the client “Branch client” on this site?', $branch->notices());

        $browser->get($main->find('//li/a[.="Yes"]/@href')[0]->value);
        $browser->get($branch->find('//li/a[.="No"]/@href')[0]->value);

        self::assertSame(
            [
                ['Main asset'],
                ['Other branch asset'],
            ],
            $this->seen(),
        );
        self::assertStringNotContainsString('belong to', $browser->get('/wp-admin/profile.php')->notices());
    }

    public static function formerRepresentatives(): array
    {
        return [
            'taken off every site' => ['remove_user_from_blog(USER, 1); remove_user_from_blog(USER, BRANCH);'],
            'a subscriber on the main site' => ['(new WP_User(USER))->set_role("subscriber");'],
            'only a subscriber on the main site' => [
                '(new WP_User(USER))->set_role("subscriber"); remove_user_from_blog(USER, BRANCH);',
            ],
        ];
    }

    /** @dataProvider formerRepresentatives */
    public function testAnUpgradeNeverGuessesTheMainSite(string $change): void
    {
        $this->on('', strtr($change, ['USER' => $this->user, 'BRANCH' => self::$branch]));
        $this->db->run(
            "INSERT wp_usermeta (user_id, meta_key, meta_value) VALUES ({$this->user}, 'assign_to_client', '"
            . self::TWIN
            . "')",
        );
        $this->site->cron();

        $this->on('', "add_user_to_blog(1, {$this->user}, 'representative');");

        self::assertSame([], $this->seen()[0]);
    }

    private function addBranch(): int
    {
        $branch = (int) $this->site->wp('site', 'create', '--slug=clients', '--porcelain')->succeeded();
        $add = static fn(int $client, int $asset, string $name) => "
            wp_insert_post(['import_id' => {$client}, 'post_type' => 'client', 'post_title' => '{$name} client', 'post_status' => 'publish']);
            wp_insert_post(['import_id' => {$asset}, 'post_type' => 'asset', 'post_title' => '{$name} asset', 'post_status' => 'publish', 'meta_input' => ['client' => {$client}]]);";
        $this->on('', $add(self::TWIN, 9100, 'Main'));
        $this->on('clients/', $add(self::TWIN, 9100, 'Branch') . $add(self::ONLY_ON_BRANCH, 9101, 'Other branch'));

        return $branch;
    }

    private function on(string $path, string $code): mixed
    {
        return $this->site->cli($code, "--url={$this->site->url}/{$path}");
    }

    /** The titles of the assets that the user gets on the main site, and on the branch. */
    private function seen(): array
    {
        $list = "wp_set_current_user({$this->user}); return array_column(rest_do_request('/tallystick/v1/assets')->get_data(), 'title');";

        return [$this->on('', $list), $this->on('clients/', $list)];
    }
}
