<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\ProcessLock;
use Tallystick\Portal\Records\Editor;
use Throwable;
use WP_Error;
use WP_Post;

/**
 * Writes judged rows through WordPress, so that they are logged like any other edit.
 *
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
            self::inTransaction(static fn(): array => array_map(static fn(array $verdict): mixed => self::row(
                $type,
                $verdict,
            ), $verdicts));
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
     * @param Verdict $verdict
     * @throws Failure
     */
    private static function row(string $type, array $verdict): void
    {
        $refuse = static fn(string $cause): Failure => new Failure(sprintf(
            /* translators: %s: what went wrong. */
            __(
                'The import stopped. %s. Fix that and import the file again. No record will be created twice.',
                'tallystick',
            ),
            rtrim($cause, '.'),
        ));
        if ($verdict['problems'] !== []) {
            throw $refuse(Causes::of($verdict));
        }
        $plan = $verdict['plan'];
        foreach ($verdict['new_categories'] as $name) {
            $term = wp_insert_term(wp_slash($name), "{$type}-category");
            $plan['categories'][] = (int) (
                $term instanceof WP_Error
                    ? $term->get_error_data('term_exists') ?? throw $refuse($term->get_error_message())
                    : $term['term_id']
            );
        }
        $post = $verdict['id'] === 0 ? null : get_post($verdict['id']);
        $saved = $post instanceof WP_Post ? Editor::apply($post, $plan) : NewRecord::insert($type, $plan);
        if ($saved instanceof WP_Error) {
            throw $refuse(Causes::of(['problems' => [[null, $saved->get_error_message()]]] + $verdict));
        }
    }
}
