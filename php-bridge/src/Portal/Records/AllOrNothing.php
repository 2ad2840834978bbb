<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Closure;
use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Services;
use Tallystick\Recording\Transactions;
use Throwable;

/** Writes that are kept or taken back together, where the tables have transactions. */
final class AllOrNothing
{
    private static int $depth = 0;

    /**
     * @template T
     * @param Closure(): T $work
     * @return T
     * @throws Failure
     */
    public static function run(Closure $work): mixed
    {
        if (self::$depth > 0) {
            return $work();
        }
        // Beginning a transaction would commit one that other code has open.
        $isInner = Services::get(Transactions::class)->isOpen();
        Database::write($isInner ? 'SAVEPOINT tallystick_edit' : 'START TRANSACTION');
        self::$depth++;
        try {
            $result = $work();
            if (!$isInner) {
                Database::write('COMMIT');
            }

            return $result;
        } catch (Throwable $error) {
            Database::wpdb()->query($isInner ? 'ROLLBACK TO SAVEPOINT tallystick_edit' : 'ROLLBACK');
            // A persistent cache would keep what was rolled back, also of what other plugins wrote in their listeners.
            wp_cache_flush();

            throw $error;
        } finally {
            self::$depth--;
        }
    }
}
