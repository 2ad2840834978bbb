<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Records\AllOrNothing;
use Tallystick\Portal\Records\Editor;
use Tallystick\Portal\Records\Insertion;
use WP_Error;
use WP_Post;

/**
 * Writes judged rows so that WordPress, other plugins and the log see them like any other edit.
 *
 * @phpstan-import-type Plan from Editor
 * @phpstan-import-type Verdict from Import
 */
final class ImportWriter
{
    /**
     * Two imports at once would each create the same records.
     *
     * @throws Failure
     */
    public static function alone(Closure $work): void
    {
        if (!ProcessLock::hold('tallystick_import', $work)) {
            throw new Failure(__('Another import is running. Try again when it has ended.', 'tallystick'));
        }
    }

    /**
     * In one transaction, so that a kill leaves no record without its key.
     *
     * @param list<Verdict> $verdicts
     * @throws Failure
     */
    public static function write(string $type, array $verdicts): void
    {
        if ($verdicts === []) {
            return;
        }
        $ids = [];
        self::inTransaction(static function () use ($type, $verdicts, &$ids): void {
            $ids = self::rows($type, $verdicts);
            self::readBack($type, $ids, count($verdicts));
        });
        // A deadlock or a lost connection ends a transaction without a word, and what came before is then gone.
        self::readBack($type, $ids, count($verdicts));
    }

    /** @throws Failure */
    public static function inTransaction(Closure $work): void
    {
        $wasDeferred = wp_defer_term_counting();
        wp_defer_term_counting(true);
        try {
            AllOrNothing::run(static function () use ($work, $wasDeferred): void {
                $work();
                wp_defer_term_counting($wasDeferred);
            });
        } finally {
            wp_defer_term_counting($wasDeferred);
        }
    }

    /**
     * @param list<Verdict> $verdicts
     * @return list<int> Each row's record.
     * @throws Failure
     */
    private static function rows(string $type, array $verdicts): array
    {
        $mayBatch = NewRecords::arePossible($type);
        $ids = [];
        $together = [];
        foreach ($verdicts as $verdict) {
            $plan = self::plan($type, $verdict);
            if ($mayBatch && $verdict['id'] === 0) {
                $together[] = $plan;
            } else {
                $ids[] = self::row($type, $verdict, $plan);
            }
        }
        try {
            return $together === [] ? $ids : [...$ids, ...NewRecords::insert($type, $together)];
        } catch (Failure $failure) {
            throw self::stopped($failure->getMessage());
        }
    }

    /**
     * @param Verdict $verdict
     * @param Plan $plan
     * @throws Failure
     */
    private static function row(string $type, array $verdict, array $plan): int
    {
        $post = $verdict['id'] === 0 ? null : get_post($verdict['id']);
        try {
            $saved = match (true) {
                $verdict['id'] === 0 => Insertion::insert($type, $plan),
                $post instanceof WP_Post => Editor::apply($post, $plan),
                default => throw new Failure(__('Its record has just been deleted', 'tallystick')),
            };
        } catch (Failure $failure) {
            $saved = new WP_Error('tallystick_not_saved', $failure->getMessage());
        }
        if ($saved instanceof WP_Error) {
            throw self::stopped(Causes::of(['problems' => [[null, $saved->get_error_message()]]] + $verdict));
        }

        return $saved;
    }

    /**
     * @param list<int> $ids
     * @throws Failure
     */
    private static function readBack(string $type, array $ids, int $rows): void
    {
        $posts = Database::wpdb()->posts;
        $found = (int) Database::rows(
            "SELECT COUNT(*) FROM {$posts} WHERE ID IN ("
            . implode(',', [0, ...$ids])
            . ") AND post_type = %s AND post_status NOT IN ('trash', 'auto-draft')",
            $type,
        )[0][0];
        if ($found !== $rows) {
            throw self::stopped(sprintf(
                /* translators: 1 and 2: numbers of rows. */
                __('Only %1$d of the last %2$d rows were found as records after they had been written', 'tallystick'),
                $found,
                $rows,
            ));
        }
    }

    /**
     * @param Verdict $verdict
     * @return Plan With the categories that had to be made.
     * @throws Failure
     */
    private static function plan(string $type, array $verdict): array
    {
        if ($verdict['problems'] !== []) {
            throw self::stopped(Causes::of($verdict));
        }
        $plan = $verdict['plan'];
        foreach ($verdict['new_categories'] as $name) {
            $term = self::madeEarlier($name, "{$type}-category") ?? wp_insert_term(wp_slash($name), "{$type}-category");
            $plan['categories'][] = (int) (
                $term instanceof WP_Error
                    ? $term->get_error_data('term_exists') ?? throw self::stopped($term->get_error_message())
                    : $term['term_id']
            );
        }

        return $plan;
    }

    /**
     * By an earlier row. wp_insert_term() does not find a name that has a backslash, and would make it again.
     *
     * @return array{term_id: int}|null
     * @throws Failure
     */
    private static function madeEarlier(string $name, string $taxonomy): ?array
    {
        $wpdb = Database::wpdb();
        $stored = stripslashes(Scalars::text(sanitize_term_field('name', wp_slash($name), 0, $taxonomy, 'db')));
        $rows = Database::rows(
            "SELECT term_id, name FROM {$wpdb->terms} JOIN {$wpdb->term_taxonomy} USING (term_id) WHERE taxonomy = %s AND name = %s",
            $taxonomy,
            $stored,
        );
        // The database also takes letters with and without accents for the same.
        $same = array_filter(
            $rows,
            static fn(array $row): bool => strtolower((string) $row[1]) === strtolower($stored),
        );

        return $same === [] ? null : ['term_id' => (int) reset($same)[0]];
    }

    private static function stopped(string $cause): Failure
    {
        return new Failure(sprintf(
            /* translators: %s: what went wrong. */
            __(
                'The import stopped. %s. Fix that and import the file again. No record will be created twice.',
                'tallystick',
            ),
            rtrim($cause, '.'),
        ));
    }
}
