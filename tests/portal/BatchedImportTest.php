<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/**
 * Seeded, uneven files give the same rows and hooks when records are made together as through wp_insert_post().
 *
 * @group tour
 */
final class BatchedImportTest extends SiteTestCase
{
    private const FIRST_ID = 700_000;

    /** What a cell may hold. Most columns are often empty. */
    private const CELLS = [
        'Name' => [
            'Urn',
            'Urn',
            'urn',
            'Urn 2',
            "O'Neil \\ 100% 🚚",
            'AT&T <b>',
            '密码箱',
            '???',
            '0',
            '42',
            'embed',
            'publish',
            'asset',
        ],
        'Description' => ['', '', 'Ground floor', '7', 'asset', "Two\nlines, \"quoted\" %s \\n", '<script>x</script>'],
        'Serial Number' => ['', '', 'S 1', '0', 'a:1:{i:0;i:1;}'],
        'Service Notes' => ['', '', "it's 5%d \\n", 'Köln'],
        'IP Address' => ['', '10.0.0.1'],
        'Status' => ['', 'Active', 'Maintenance'],
        'Warranty Expiry' => ['', '', '2028-02-29'],
        'Categories' => ['', '', 'AD\\Shelves', 'Kitchen, Spare', 'Spare'],
    ];

    /** Notes each hook that fires for a record, with what a listener would then read. */
    private const LISTENER = <<<'PHP'
        $note = fn($line) => file_put_contents(ABSPATH . 'hooks', json_encode($line) . "\n", FILE_APPEND);
        foreach (['new_to_publish', 'publish_asset', 'save_post_asset', 'save_post', 'wp_insert_post', 'wp_after_insert_post'] as $hook) {
            add_action($hook, function ($post) use ($hook, $note) {
                $post = get_post($post);
                $note([$post->ID, $hook, $post->post_title, $post->post_name, $post->guid, get_post_meta($post->ID), wp_get_object_terms($post->ID, 'asset-category', ['fields' => 'names'])]);
            });
        }
        add_action('add_post_meta', fn($id, $key, $value) => $note([$id, "add {$key}", $value]), 10, 3);
        add_action('added_post_meta', fn($row, $id, $key, $value) => $note([$id, "added {$key}", $value, get_metadata_by_mid('post', $row)->meta_key]), 10, 4);
        add_action('set_object_terms', fn($id, $terms, $ids, $taxonomy) => $taxonomy === 'category' || $note([$id, 'terms', count($ids)]), 10, 4);
        add_filter('wp_insert_post_data', function ($data, $given) use ($note) {
            ksort($data);
            $note([0, 'data', array_diff_key($data, array_flip(['post_date', 'post_date_gmt', 'post_modified', 'post_modified_gmt'])), $given['meta_input']]);
            // Other plugins give some rows more columns, or the same in another order.
            return $data['post_content'] === '' ? $data : ['post_excerpt' => 'Filtered', 'comment_count' => 3] + $data;
        }, 10, 2);
        add_filter('sanitize_post_meta_service_notes', 'strtoupper');
        add_filter('add_post_metadata', fn($outcome, $id, $key) => $key === 'ip_address' ? true : $outcome, 10, 3);
        add_filter('query', function ($sql) {
            str_starts_with(str_replace('`', '', $sql), 'INSERT INTO wp_posts ') && file_put_contents(ABSPATH . 'inserts', '.', FILE_APPEND);
            return $sql;
        });
        PHP;

    protected function siteOptions(): array
    {
        // A site of its own, since the test empties tables and sets their next ids.
        return ['--workers=2', '--ini=memory_limit=257M'];
    }

    public static function seeds(): array
    {
        $seeds = getenv('SEEDS') === false ? [1, 2, 3] : explode(',', getenv('SEEDS'));

        return array_map(static fn($seed) => [(int) $seed], $seeds);
    }

    /** @dataProvider seeds */
    public function testBothWaysStoreAndAnnounceTheSame(int $seed): void
    {
        [$file, $rows] = $this->unevenFile($seed);
        $user = ($seed % 2) === 0 ? [] : ['--user=admin'];

        // Where records can have WordPress's own categories, each goes through wp_insert_post().
        $this->site->plugin(self::LISTENER
        . 'add_action("wp_loaded", fn() => register_taxonomy_for_object_type("category", "asset"));');
        $plain = $this->import($file, $user);
        $this->site->plugin(self::LISTENER);
        $batched = $this->import($file, $user);

        self::assertSame([$rows, 1], [$plain['inserts'], $batched['inserts']]);
        self::assertCount($rows, $batched['posts']);
        foreach (['posts', 'meta', 'terms', 'hooks', 'entries'] as $part) {
            self::assertSame($plain[$part], $batched[$part], "The {$part} differ.");
        }
    }

    private function unevenFile(int $seed): array
    {
        mt_srand($seed);
        $columns = array_filter(
            array_keys(self::CELLS),
            static fn($name) => in_array($name, ['Name', 'Description'], true) || mt_rand(0, 4) > 0,
        );
        $columns[] = 'Asset Tag';
        shuffle($columns);
        $path = $this->site->file('uneven.csv');
        $file = fopen($path, 'w');
        fputcsv($file, $columns, escape: '');
        $rows = mt_rand(20, 40);
        foreach (range(1, $rows) as $number) {
            $choices = self::CELLS + ['Asset Tag' => ["T-{$number}"]];
            fputcsv(
                $file,
                array_map(static fn($name) => $choices[$name][array_rand($choices[$name])], $columns),
                escape: '',
            );
        }
        fclose($file);

        return [$path, $rows];
    }

    private function import(string $file, array $user): array
    {
        $this->db->run("TRUNCATE wp_posts; TRUNCATE wp_postmeta; TRUNCATE wp_terms; TRUNCATE wp_term_taxonomy; TRUNCATE wp_term_relationships;
            SET sql_mode = ''; ALTER TABLE wp_posts AUTO_INCREMENT=" . self::FIRST_ID);
        file_put_contents($this->site->path('hooks'), '');
        file_put_contents($this->site->path('inserts'), '');
        $earlier = count($this->entries('--log=asset'));

        $this->site->tallystick('import', $file, '--type=asset', '--key=asset_tag', '--create-missing', ...$user);

        // A record's own hooks keep their order. Those of its fields may come before or after another field's.
        $hooks = [];
        foreach (file($this->site->path('hooks')) as $line) {
            $call = json_decode($line, true);
            $hooks[$call[0]][str_starts_with($call[1], 'add') ? $call[1] : 'post'][] = $call;
        }
        ksort($hooks);
        array_walk($hooks, static fn(&$calls) => ksort($calls));
        $times = array_flip(['post_date', 'post_date_gmt', 'post_modified', 'post_modified_gmt']);

        return [
            'inserts' => strlen(file_get_contents($this->site->path('inserts'))),
            'posts' => array_map(static fn($post) => array_diff_key(
                $post,
                $times,
            ), $this->db->run('SELECT *, post_date > NOW() - INTERVAL 2 DAY AND post_modified_gmt = post_date_gmt AS dated FROM wp_posts ORDER BY ID')),
            'meta' => $this->db->run('SELECT post_id, meta_key, meta_value FROM wp_postmeta ORDER BY post_id, meta_id'),
            'terms' => $this->db->run(
                'SELECT object_id, name, count FROM wp_term_relationships JOIN wp_term_taxonomy USING (term_taxonomy_id) JOIN wp_terms USING (term_id) ORDER BY 1, 2',
            ),
            'hooks' => $hooks,
            'entries' => self::pluck(
                array_slice($this->entries('--log=asset'), $earlier),
                'action',
                'object_id',
                'object_name',
                'user_login',
            ),
        ];
    }
}
