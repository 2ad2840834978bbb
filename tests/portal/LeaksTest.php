<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Every hidden field holds a marker, and so does all of a foreign record. */
final class LeaksTest extends PortalTestCase
{
    private const OPEN_PORTAL = "add_action('init', function () {
        foreach (['asset', 'location'] as \$type) {
            register_post_type(\$type, ['public' => true, 'has_archive' => true, 'show_in_rest' => true, 'supports' => ['title', 'editor', 'excerpt', 'comments', 'custom-fields', 'author', 'revisions']]);
            register_taxonomy(\"\$type-category\", \$type, ['public' => true, 'show_in_rest' => true]);
            register_post_meta(\$type, 'service_notes', ['single' => true, 'show_in_rest' => true]);
        }
        flush_rewrite_rules(false);
    });
    add_action('wp_head', fn() => is_singular() and print_r([get_post(), get_post_meta(get_the_ID())]));";

    private int $own;
    private int $foreign;
    private int $file;
    private int $comment;

    public static function portals(): array
    {
        return [
            "the plugin's own types" => [''],
            'public types, and a theme that prints everything' => [self::OPEN_PORTAL],
        ];
    }

    protected function tearDown(): void
    {
        $this->db->run("DELETE FROM wp_options WHERE option_name = 'rewrite_rules'");
    }

    /** @dataProvider portals */
    public function testNoMarkerReachesAClientOrAVisitor(string $portal): void
    {
        $this->plant($portal);
        $seenByStaff = '';
        foreach (['client', 'subscriber', 'author', 'visitor', 'administrator'] as $role) {
            $browser = $this->browser($role);
            $pages = array_map($browser->get(...), array_combine($this->pages(), $this->pages()));
            $routes = array_map(
                fn($route) => $this->api($role, "GET {$route}"),
                array_combine($this->routes(), $this->routes()),
            );
            $calls = [
                'wp.getPost' => $this->xmlRpc($role, 'wp.getPost', "<int>{$this->own}</int>"),
                'wp.getPosts' => $this->xmlRpc(
                    $role,
                    'wp.getPosts',
                    '<struct><member><name>post_type</name><value>asset</value></member></struct>',
                ),
                'wp.getMediaLibrary' => $this->xmlRpc($role, 'wp.getMediaLibrary'),
                'wp.getMediaItem' => $this->xmlRpc($role, 'wp.getMediaItem', "<int>{$this->file}</int>"),
                'wp.getComments' => $this->xmlRpc($role, 'wp.getComments'),
                'wp.getTerms' => $this->xmlRpc($role, 'wp.getTerms', 'asset-category'),
                'query-attachments' => $browser->post('/wp-admin/admin-ajax.php', [
                    'action' => 'query-attachments',
                    'query' => ['order' => 'ASC'],
                ]),
            ];
            $answers = array_map(
                static fn(Response $response) => $response->headers . $response->body,
                $pages + $routes + $calls,
            );
            self::assertSame(
                [],
                array_keys(array_filter(
                    $pages + $routes + $calls,
                    static fn(Response $response) => $response->status >= 500,
                )),
                $role,
            );
            if ($role === 'administrator') {
                $seenByStaff = implode('', $answers);
            } else {
                self::assertSame(
                    [],
                    array_keys(preg_grep(
                        $role === 'client'
                            ? '/HIDDEN[- ]|hidden-mark|FOREIGN/'
                            : '/HIDDEN[- ]|hidden-mark|FOREIGN|Own record|own-record/',
                        $answers,
                    )),
                    $role,
                );
            }
        }

        // The same ways do show the markers to someone who may see them.
        foreach (['content', 'service_notes', 'ip_address', 'category', 'file', 'comment'] as $marker) {
            self::assertStringContainsString("HIDDEN-{$marker}", $seenByStaff);
        }
    }

    /** @dataProvider portals */
    public function testAClientSeesItsSummaryAndAVisitorIsSentToLogIn(string $portal): void
    {
        $this->plant($portal);
        $link = $this->site->web("return get_permalink({$this->own});");

        $page = $this->browser('client')->get($link);
        self::assertSame(['Active', 'Switch', 'Demo technician'], array_column($page->find('//dd'), 'textContent'));
        self::assertSame(
            [
                'id' => $this->own,
                'title' => 'Own record',
                'status' => 'Active',
                'asset_type' => 'Switch',
                'assigned_to_name' => 'Demo technician',
            ],
            $this->api('client', "GET assets/{$this->own}")->json(),
        );
        self::assertStringContainsString('HIDDEN-content', $this->browser('technician')->get($link)->body);
        self::assertStringStartsWith(
            "{$this->site->url}/wp-login.php?redirect_to=" . urlencode($link),
            $this->browser('visitor')->get($link)->header('Location'),
        );
    }

    /** @dataProvider portals */
    public function testARightGuessLooksLikeAWrongOne(string $portal): void
    {
        $this->plant($portal);
        $category = $this->db->value("SELECT term_id FROM wp_terms WHERE slug = 'hidden-mark'");
        $guesses = [
            'assets?search=%s' => ['HIDDEN-service', 'HIDDEN-nothing'],
            'assets?search=%s&page=9' => ['HIDDEN-content', 'HIDDEN-nothing'],
            'assets?category=%s' => [$category, '999999'],
            'assets?client=%s' => [$this->ownClient, '999999'],
            'assets?assigned_to=%s' => [$this->users['technician'], '999999'],
            'assets?location=%s' => ['424242', '999999'],
            '/wp-json/wp/v2/search?search=%s' => ['HIDDEN-content', 'HIDDEN-nothing'],
            '/wp-json/wp/v2/asset?search=%s' => ['HIDDEN-content', 'HIDDEN-nothing'],
            '/wp-json/wp/v2/media?search=%s' => ['HIDDEN-file', 'HIDDEN-none'],
            '/wp-json/wp/v2/comments?search=%s' => ['HIDDEN-comment', 'HIDDEN-nothing'],
        ];
        foreach (['client', 'visitor'] as $role) {
            $browser = $this->browser($role);
            foreach ($guesses as $route => $values) {
                [$right, $wrong] = array_map(fn($value) => $this->api($role, sprintf("GET {$route}", $value)), $values);
                self::assertSame(
                    [$wrong->body, $wrong->header('X-WP-Total')],
                    [$right->body, $right->header('X-WP-Total')],
                    "{$role}: {$route}",
                );
            }
            foreach (['/?s=%s', '/?s=%s&feed=rss2', '/?s=%s&post_type=asset', '/asset/own-record/?s=%s'] as $page) {
                [$right, $wrong] = array_map(static fn($value) => $browser->get(sprintf(
                    $page,
                    $value,
                )), ['HIDDEN-content', 'HIDDEN-nothing']);
                self::assertSame(
                    [$wrong->status, str_contains($wrong->body, 'Own record')],
                    [$right->status, str_contains($right->body, 'Own record')],
                    "{$role}: {$page}",
                );
            }
        }
        self::assertSame('1', $this->api('technician', 'GET assets?search=HIDDEN-service')->header('X-WP-Total'));
        self::assertSame('1', $this->api('client', 'GET assets?search=switch&status=Active')->header('X-WP-Total'));
        self::assertSame([[$this->own], [], [], ''], $this->site->web("wp_set_current_user({$this->users['client']});
                \$find = fn(\$args) => get_posts(\$args + ['post_type' => 'asset', 'fields' => 'ids']);
                \$GLOBALS['post'] = get_post({$this->own});
                return [
                    \$find(['meta_key' => 'client', 'meta_value' => {$this->ownClient}]),
                    \$find(['meta_key' => 'ip_address', 'meta_value' => 'HIDDEN-ip_address']),
                    \$find(['s' => 'HIDDEN-content']),
                    apply_filters('the_content', get_the_content()) . get_the_excerpt() . get_the_term_list({$this->own}, 'asset-category'),
                ];"));
    }

    public function testAnAuthorCannotDrawARecordIntoAPostOrAddFilesToIt(): void
    {
        $this->plant('');
        $this->db->run("UPDATE wp_posts SET post_mime_type = 'image/png' WHERE ID = {$this->file}");
        $this->site->web("update_attached_file({$this->file}, 'hidden-mark.png');");
        $post = [
            'content' => '<!-- wp:post-featured-image /--><!-- wp:categories {"taxonomy":"asset-category","showEmpty":true} /-->',
            'featured_media' => $this->file,
        ];
        $rendered = fn(string $role) => $this->api(
            $role,
            'POST /wp-json/wp/v2/posts',
            $post,
        )->json()['content']['rendered'];
        // The block takes a taxonomy from 6.7 on.
        self::assertStringMatchesFormat(
            '%Ahidden-mark.png%A' . ($this->hasWordPress('6.7') ? 'HIDDEN-category%A' : ''),
            $rendered('editor'),
        );
        self::assertDoesNotMatchRegularExpression('/hidden/i', $rendered('author'));

        $own = $this->make('attachment', [], ['post_author' => $this->users['author'], 'post_status' => 'inherit']);
        self::assertNull($this->api('author', "POST /wp-json/wp/v2/media/{$own}", [
            'post' => $this->foreign,
        ])->json()['post']);
    }

    public function testADeletedRecordsFilesDoNotBecomePublic(): void
    {
        $this->plant('');
        self::assertSame(
            200,
            $this->api('administrator', "DELETE /wp-json/wp/v2/asset/{$this->own}?force=true")->status,
        );

        self::assertSame([], $this->api('visitor', 'GET /wp-json/wp/v2/media')->json());
        self::assertSame(401, $this->api('visitor', "GET /wp-json/wp/v2/media/{$this->file}")->status);
    }

    /** @dataProvider portals */
    public function testNoRoleGetsAnotherClientsPostsFilesOrNames(string $portal): void
    {
        $this->site->plugin(str_replace("['asset', 'location']", "['asset', 'location', 'client']", $portal));
        $client = $this->make('client', [], ['post_title' => 'FOREIGN client', 'post_name' => 'far-client']);
        $room = $this->foreign('location', ['client' => $client], ['post_title' => 'FOREIGN room']);
        $posts = [
            $client,
            $room,
            $this->foreign('asset', ['client' => $client, 'location' => $room], ['post_title' => 'FOREIGN asset']),
        ];
        $files = $this->site->web(
            'username_exists("demo-contributor") || wp_insert_user(["user_login" => "demo-contributor", "user_pass" => "'
            . self::PASSWORD
            . '", "role" => "contributor"]);
            return array_map(fn($parent) => wp_insert_attachment(["post_title" => "FOREIGN file", "post_mime_type" => "text/plain"],
                wp_upload_bits("far.txt", null, "FOREIGN bytes")["file"], $parent), ['
            . implode(',', $posts)
            . ']);',
        );
        $own = $this->own();
        $pages = [
            '/?s=client',
            '/?post_type=client',
            '/?post_type=client&feed=rss2',
            '/?client=far-client',
            '/far-c',
            '/wp-sitemap-posts-client-1.xml',
            '/wp-content/uploads/' . gmdate('Y/m') . '/far.txt',
            ...array_map(static fn($screen) => "/wp-admin/{$screen}", [
                'index.php',
                'upload.php?mode=list',
                'edit.php?post_type=client',
                'edit.php?post_type=asset',
                'admin.php?page=tallystick-assets',
                "admin.php?page=tallystick-assets&record={$own}",
                'admin.php?page=tallystick-locations',
            ]),
        ];
        foreach ($posts as $id) {
            array_push(
                $pages,
                "/?p={$id}",
                "/wp-admin/edit-comments.php?p={$id}",
                "/wp-admin/post.php?post={$id}&action=edit",
            );
        }
        foreach ($files as $id) {
            array_push($pages, "/?attachment_id={$id}", "/wp-admin/admin-post.php?action=tallystick_file&id={$id}");
        }
        $routes = ['media?_embed', "media/{$files[0]}?_embed", 'client', "client/{$client}", 'search'];

        [$seen, $isStrict] = [[], $this->hasWordPress('6.2')];
        foreach ([
            'editor',
            'representative',
            'technician',
            'client',
            'author',
            'contributor',
            'subscriber',
            'visitor',
        ] as $role) {
            $browser = $this->browser($role);
            $nonce = $role === 'visitor' ? [] : [$browser->restNonce()];
            $answers =
                array_map($browser->get(...), array_combine($pages, $pages))
                + array_map(
                    static fn($route) => $browser->get("/wp-json/wp/v2/{$route}", $nonce),
                    array_combine($routes, $routes),
                );
            $seen[$role] = array_map(
                static fn(Response $answer) => $answer->body . $answer->header('Location'),
                $answers,
            );
            // WordPress 6.1 gives its own refusals that status too.
            $hasFailed = static fn(Response $answer) => (
                $answer->status >= 500
                && ($isStrict || !str_contains($answer->body, 'Sorry, you are not allowed'))
            );
            self::assertSame([], array_keys(array_filter($answers, $hasFailed)), $role);
        }

        $staff = implode('', array_shift($seen));
        foreach (['client', 'room', 'asset', 'file', 'bytes'] as $marker) {
            self::assertStringContainsString("FOREIGN {$marker}", $staff);
        }
        self::assertSame(
            [],
            array_filter(array_map(static fn($answers) => array_keys(preg_grep(
                '~FOREIGN|client B|/far-client~',
                $answers,
            )), $seen)),
        );
    }

    private function plant(string $portal): void
    {
        $this->site->plugin($portal);
        $hidden = [
            'condition',
            'ip_address',
            'mac_address',
            'next_service_date',
            'last_service_date',
            'warranty_expiry',
            'primary_contact_name',
            'primary_contact_email',
            'primary_contact_phone',
            'service_notes',
            'urls',
            'brand_new',
        ];
        $meta = array_combine($hidden, array_map(static fn($key) => "HIDDEN-{$key}", $hidden))
        + ['asset_type' => 'Switch', 'location' => 424_242];
        $this->foreign = $this->foreign('asset', $meta, [
            'post_title' => 'FOREIGN record',
            'post_name' => 'hidden-mark-slug',
        ]);
        $this->own = $this->own('asset', $meta, [
            'post_title' => 'Own record',
            'post_content' => 'HIDDEN-content',
            'post_excerpt' => 'HIDDEN-excerpt',
        ]);
        $this->own('location', $meta, ['post_title' => 'Own record', 'post_content' => 'HIDDEN-content']);
        [$this->file, $this->comment] = $this->site->web(
            "wp_insert_term('HIDDEN-category', 'asset-category', ['slug' => 'hidden-mark']);
            wp_set_object_terms({$this->own}, 'hidden-mark', 'asset-category');
            return [
                wp_insert_attachment(['post_title' => 'HIDDEN-file', 'post_name' => 'plan', 'post_mime_type' => 'text/plain'], 'hidden-mark.txt', {$this->own}),
                wp_insert_comment(['comment_post_ID' => {$this->own}, 'comment_content' => 'HIDDEN-comment', 'comment_approved' => 1]),
            ];",
        );
        $this->site->web(
            "wp_insert_comment(['comment_post_ID' => {$this->file}, 'comment_content' => 'HIDDEN-comment', 'comment_approved' => 1]);",
        );
    }

    private function pages(): array
    {
        $pages = [
            '/',
            '/feed/',
            '/comments/feed/',
            '/?s=record',
            '/?s=record&feed=rss2',
            '/?post_type=asset',
            '/?post_type=asset&feed=atom',
            '/?post_type[]=post&post_type[]=asset',
            '/?post_type=any&s=e',
            '/?author=1&post_type=location',
        ];
        $pages = [
            ...$pages,
            '/wp-sitemap.xml',
            '/wp-sitemap-posts-asset-1.xml',
            '/wp-sitemap-taxonomies-asset-category-1.xml',
            '/hidden-m',
            '/?name=hidden-m',
            '/plan/',
            '/?attachment=plan',
            "/?attachment_id={$this->file}",
            '/wp-admin/upload.php?mode=list',
            "/wp-admin/async-upload.php?attachment_id={$this->file}&fetch=3",
            '/wp-admin/edit-comments.php',
            '/wp-admin/index.php',
        ];
        foreach ([$this->own, $this->foreign, $this->file] as $id) {
            $pages = [
                ...$pages,
                "/?p={$id}",
                "/?page_id={$id}",
                "/?page_id=-{$id}",
                "/?subpost_id={$id}",

                "/?post_type=asset&p={$id}",
                "/?p={$id}&embed=true",
                "/?p={$id}&feed=rss2",
                "/?p={$id}&preview=true",
            ];
        }

        return $pages;
    }

    private function routes(): array
    {
        $core = [
            'asset?_embed',
            'location',
            "asset/{$this->own}",
            "asset/{$this->foreign}?_embed",
            "ASSET/{$this->own}",
            "asset/{$this->own}/revisions",
            'client',
            "client/{$this->ownClient}",
            'asset-category',
            "asset-category?post={$this->own}",
        ];
        $core = [
            ...$core,
            'search?_embed',
            'search?type=term',
            'search?type=term&subtype=asset-category',
            'media?_embed',
            "media?parent={$this->own}",
            "media/{$this->file}",
            "media/0?id={$this->file}",
            'comments?_embed',
            "comments?post={$this->own}",
            "comments/{$this->comment}",
        ];
        $embeds = array_map(fn($id) => '/wp-json/oembed/1.0/embed?url=' . urlencode("{$this->site->url}/?p={$id}"), [
            $this->own,
            $this->foreign,
            $this->file,
        ]);
        $ours = [
            'assets',
            'locations',
            'assets?archived=true',
            "assets/{$this->own}",
            "assets/{$this->foreign}",
            "assets/{$this->own}?id={$this->foreign}",
            "assets/{$this->own}/history",
            'entries',
            'stats',
        ];

        return [...array_map(static fn($route) => "/wp-json/wp/v2/{$route}", $core), ...$embeds, ...$ours];
    }
}
