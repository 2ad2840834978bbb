<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Generator;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\LongJob;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Base\Why;
use Tallystick\Portal\Access\Clients;
use Tallystick\Portal\Records\AllOrNothing;
use Tallystick\Portal\Records\Editor;
use Tallystick\Recording\Posts\Lifecycle;
use WP_Error;
use WP_Post;

/**
 * Finds the rows that imports of version 0.2.0 have lost, and makes records of them.
 *
 * @phpstan-type Tally array{repaired: int, cut: list<string>, twins: list<string>, left: int}
 */
final class Repair
{
    /** How many there were at the last look. Looking reads the whole posts table, so it is done once. */
    private const COUNT = 'tallystick_shifted_rows';

    private const BATCH = 500;

    /** @throws Failure */
    public static function count(): int
    {
        $known = Options::peek(self::COUNT);

        return $known === null ? self::recount() : Scalars::id($known);
    }

    /** @throws Failure */
    public static function recount(): int
    {
        $count = iterator_count(self::rows());
        update_option(self::COUNT, (string) $count, autoload: true);

        return $count;
    }

    /**
     * @return Generator<ShiftedRow> Oldest first.
     * @throws Failure
     */
    public static function rows(): Generator
    {
        $table = Database::wpdb()->posts;
        $types = "('asset', 'location', 'client')";
        $after = 0;
        do {
            // Only that version's import gave a record such a guid. One that has been edited since is the owner's.
            $posts = Database::posts(
                "SELECT * FROM {$table} WHERE ID > %d AND guid LIKE 'urn:uuid:%%' AND (post_type = 'publish' OR post_status IN {$types}
                OR post_type IN {$types} AND post_status = 'publish' AND post_modified = post_date AND CHAR_LENGTH(post_content) BETWEEN 1 AND 255)
                ORDER BY ID LIMIT %d",
                $after,
                self::BATCH,
            );
            foreach ($posts as $post) {
                $after = $post->ID;
                $row = ShiftedRow::of($post);
                if ($row !== null) {
                    yield $row;
                }
            }
        } while (count($posts) === self::BATCH);
    }

    /**
     * Each row is repaired whole or not at all, so it can be stopped and run again.
     *
     * @return Tally
     * @throws Failure
     */
    public static function run(int $deadline): array
    {
        $tally = ['repaired' => 0, 'cut' => [], 'twins' => []];
        $why = ['reason' => __('Repair of a row that an import had stored wrongly', 'tallystick')];
        ImportWriter::alone(static function () use (&$tally, $why, $deadline): void {
            foreach (self::rows() as $row) {
                LongJob::breathe();
                $name = "{$row->columns['post_title']} (#{$row->post->ID})";
                $isTwin = Why::during($why, static fn(): bool => AllOrNothing::run(
                    static fn(): bool => self::mend($row),
                ));
                $tally['repaired']++;
                if ($isTwin || $row->isCut) {
                    $tally[$isTwin ? 'twins' : 'cut'][] = $name;
                }
                if (time() >= $deadline) {
                    return;
                }
            }
        });

        return $tally + ['left' => self::recount()];
    }

    /**
     * @return bool Whether it has been imported again since, and so was set aside.
     * @throws Failure
     */
    private static function mend(ShiftedRow $row): bool
    {
        $id = $row->post->ID;
        if (!$row->isLost()) {
            $saved = Editor::apply($row->post, ['columns' => $row->columns, 'meta' => [], 'categories' => null]);

            return $saved instanceof WP_Error ? throw new Failure($saved->get_error_message()) : false;
        }
        $type = $row->columns['post_type'];
        $isTwin = self::hasTwin($row);
        Services::get(Lifecycle::class)->bornTogether([$id], static function () use ($row, $id, $type): void {
            $slug = wp_unique_post_slug($row->post->post_name, $id, 'publish', $type, 0);
            $wpdb = Database::wpdb();
            if ($wpdb->update($wpdb->posts, $row->columns + ['post_status' => 'publish', 'post_name' => $slug], [
                'ID' => $id,
            ]) !== 1) {
                throw new Failure($wpdb->last_error, Failure::DATABASE);
            }
            clean_post_cache($id);
        });
        NewRecords::announceAll([$id]);
        if (taxonomy_exists("{$type}-category")) {
            $terms = wp_get_object_terms($id, "{$type}-category", ['fields' => 'tt_ids']);
            wp_update_term_count_now(Fields::ids($terms), "{$type}-category");
        }
        if ($isTwin) {
            // Where the site keeps no trash, WordPress would delete it for good.
            if (Scalars::id(constant('EMPTY_TRASH_DAYS')) > 0) {
                wp_trash_post($id);
            } else {
                wp_update_post(['ID' => $id, 'post_status' => 'draft']);
            }
        }

        return $isTwin;
    }

    /**
     * Whether another import has made the same record: of the same client, with the same tag, serial number or title.
     *
     * @throws Failure
     */
    private static function hasTwin(ShiftedRow $row): bool
    {
        $wpdb = Database::wpdb();
        $lost = new WP_Post((object) ($row->columns + get_object_vars($row->post)));
        $fields = Fields::own($lost->post_type);
        $mark = static fn(int $id, string $name): string => Scalars::text(get_post_meta(
            $id,
            $fields[$name]['key'] ?? $name,
            single: true,
        ));
        $name =
            array_values(array_filter(
                ['asset_tag', 'serial_number'],
                static fn(string $name): bool => $mark($lost->ID, $name) !== '',
            ))[0] ?? null;
        $same = $name === null
            ? $wpdb->prepare('post_title = %s', $lost->post_title)
            : $wpdb->prepare(
                "ID IN (SELECT post_id FROM {$wpdb->postmeta} WHERE meta_key = %s AND meta_value = %s)",
                $fields[$name]['key'] ?? $name,
                $mark($lost->ID, $name),
            );
        $others = Database::posts(
            "SELECT * FROM {$wpdb->posts} WHERE post_type = '{$lost->post_type}' AND post_status = 'publish' AND "
            . (string) $same,
        );
        foreach ($others as $other) {
            // Namesakes in one file are records of their own.
            $isOfSameImport =
                abs((int) strtotime($other->post_date_gmt) - (int) strtotime($lost->post_date_gmt)) < 2
                && $name === null;
            if (!$isOfSameImport && Clients::ofRecord($other) === Clients::ofRecord($lost)) {
                return true;
            }
        }

        return false;
    }
}
