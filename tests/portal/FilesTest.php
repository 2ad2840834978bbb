<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** A record's files, under nginx and Apache as they come. */
final class FilesTest extends PortalTestCase
{
    public static function servers(): array
    {
        return ['the usual server' => [], 'Apache' => ['--web=apache', '--php=8.2', '--users=apart', '--ini=stock']];
    }

    protected function siteOptions(): array
    {
        return $this->getProvidedData();
    }

    /** @dataProvider servers */
    public function testAnUploadGoesOnlyToThoseWhoSeeItsRecordInFull(): void
    {
        $bytes = "HIDDEN-bytes, and <?php echo 1;\n" . str_repeat('x', 1_500_000);
        $file = $this->upload($this->own(), 'plan.txt', $bytes);
        $foreign = $this->upload($this->foreign(), 'plan.txt', 'HIDDEN-bytes of another');
        $address = static fn(array $file) => strstr($file['source_url'], '/wp-admin/');

        $download = $this->browser('technician')->get($address($file));
        self::assertSame([md5($bytes), 'attachment; filename="plan.txt"', 'application/octet-stream'], [
            md5($download->body),
            $download->header('Content-Disposition'),
            $download->header('Content-Type'),
        ]);
        self::assertSame(
            'HIDDEN-bytes of another',
            (new Browser($this->site))->get($address($foreign), $this->authorization('editor'))->body,
        );
        self::assertSame([404, 404, 404, 302], [
            $this->browser('representative')->get($address($foreign))->status,
            ...array_map(
                fn($role) => $this->browser($role)->get($address($file))->status,
                ['client', 'author', 'visitor'],
            ),
        ]);
        $this->assertStoredAndNotServed(2);

        $this->api('editor', "DELETE /wp-json/wp/v2/media/{$file['id']}?force=true");
        $this->assertStoredAndNotServed(1);
        $this->api('editor', "DELETE /wp-json/wp/v2/media/{$foreign['id']}?force=true");
        self::assertSame(
            ['file_uploaded', 'file_uploaded', 'file_deleted', 'file_deleted'],
            array_column($this->entries('--family=file'), 'action'),
        );
    }

    public function testFilesThatRelease1LeftPublicAreMovedByAStepThatCanBeCutShort(): void
    {
        $ids = $this->site->web("return array_map(function (\$name) {
            \$id = wp_insert_attachment(['post_mime_type' => 'image/png'], wp_upload_bits(\"\$name.png\", null, \"HIDDEN-bytes \$name\")['file']);
            wp_update_attachment_metadata(\$id, ['sizes' => ['thumbnail' => ['file' => basename(wp_upload_bits(\"\$name-small.png\", null, 'HIDDEN-bytes')['file'])]]]);
            return \$id;
        }, ['a', 'b', 'c']);");
        foreach ([$this->own(), $this->own('location'), $this->ownClient] as $place => $parent) {
            $this->db->run("UPDATE wp_posts SET post_parent = {$parent} WHERE ID = {$ids[$place]}");
        }
        $check = $this->siteHealth()['tallystick_files'];
        self::assertSame('critical', $check['status']);

        $this->site->plugin(
            "add_action('add_post_meta', fn(\$id, \$key) => \$id === {$ids[1]} && \$key === '_tallystick_file_settled' && posix_kill(getmypid(), 9), 10, 2);",
        );
        self::assertNotSame(0, $this->site->wp('tallystick', 'protect-files')->exitCode);
        $this->site->plugin('');
        $admin = (new Browser($this->site))->logIn();
        preg_match('~/wp-admin/[^"]+~', $check['actions'], $link);
        $page = $admin->get($link[0]);
        self::assertStringContainsString('2 files can be opened by anyone', $page->body);
        $admin->post($page->find('//div[contains(@class, "tallystick")]//form/@action')[0]->value, []);

        self::assertSame('good', $this->siteHealth()['tallystick_files']['status']);
        $this->assertStoredAndNotServed(3);
        self::assertSame(
            ['HIDDEN-bytes a', 'HIDDEN-bytes b', 'HIDDEN-bytes c'],
            array_map(
                static fn($id) => $admin->get("/wp-admin/admin-post.php?action=tallystick_file&id={$id}")->body,
                $ids,
            ),
        );
        $this->site->web('array_map(fn($id) => wp_delete_attachment($id, true), [' . implode(',', $ids) . ']);');
        $this->assertStoredAndNotServed(0);
    }

    public function testADetachedFileIsListedToNoVisitorAndIsItsRecordsAgainOnceAttached(): void
    {
        $record = $this->own();
        $route = '/wp-json/wp/v2/media/' . $this->upload($record, 'HIDDEN.txt', 'A plan')['id'];

        $this->api('editor', "POST {$route}", ['post' => 0]);
        self::assertSame([[], 401], [
            $this->api('visitor', 'GET /wp-json/wp/v2/media')->json(),
            $this->api('visitor', "GET {$route}")->status,
        ]);

        $this->api('editor', "POST {$route}", ['post' => $record]);
        self::assertCount(1, $this->api('representative', 'GET /wp-json/wp/v2/media')->json());
        $this->api('editor', "DELETE {$route}?force=true");
    }

    private function upload(int $parent, string $name, string $bytes): array
    {
        return (new Browser($this->site))
            ->post("/wp-json/wp/v2/media?post={$parent}", $bytes, [
                ...$this->authorization('editor'),
                'Content-Type: text/plain',
                "Content-Disposition: attachment; filename={$name}",
            ])
            ->json();
    }

    private function assertStoredAndNotServed(int $count): void
    {
        $files = array_filter(explode(
            "\n",
            Process::asRoot('grep', '-rl', 'HIDDEN-bytes', $this->site->path('wp-content/uploads'))->output,
        ));
        self::assertCount($count, $files);
        foreach ($files as $file) {
            $path = substr($file, strlen($this->site->path('')) - 1);
            self::assertStringNotContainsString('HIDDEN', (new Browser($this->site))->get($path)->body);
            self::assertStringNotContainsString(
                basename($file),
                (new Browser($this->site))->get(dirname($path) . '/')->body,
            );
        }
    }
}
