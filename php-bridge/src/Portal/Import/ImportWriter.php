<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Records\Editor;
use Throwable;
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
        if ($verdicts !== []) {
            self::inTransaction(static fn(): mixed => self::rows($type, $verdicts));
        }
    }

    /** @throws Failure */
    public static function inTransaction(Closure $work): void
    {
        Database::write('START TRANSACTION');
        $wasDeferred = wp_defer_term_counting();
        wp_defer_term_counting(true);
        try {
            $work();
            wp_defer_term_counting($wasDeferred);
            Database::write('COMMIT');
        } catch (Throwable $error) {
            Database::wpdb()->query('ROLLBACK');
            // A persistent cache would keep what was rolled back.
            wp_cache_flush();
            wp_defer_term_counting($wasDeferred);

            throw $error;
        }
    }

    /**
     * @param list<Verdict> $verdicts
     * @throws Failure
     */
    private static function rows(string $type, array $verdicts): void
    {
        [$together, $mayBatch] = [[], NewRecords::arePossible($type)];
        foreach ($verdicts as $verdict) {
            [$plan, $post] = [self::plan($type, $verdict), $verdict['id'] === 0 ? null : get_post($verdict['id'])];
            if ($mayBatch && !$post instanceof WP_Post) {
                $together[] = $plan;
                continue;
            }
            try {
                $saved = $post instanceof WP_Post ? Editor::apply($post, $plan) : Editor::insert($type, $plan);
            } catch (Failure $failure) {
                $saved = new WP_Error('tallystick_not_saved', $failure->getMessage());
            }
            if ($saved instanceof WP_Error) {
                throw self::stopped(Causes::of(['problems' => [[null, $saved->get_error_message()]]] + $verdict));
            }
        }
        try {
            $together === [] ? null : NewRecords::insert($type, $together);
        } catch (Failure $failure) {
            throw self::stopped($failure->getMessage());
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
