<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** Something that holds whatever was done. Each method throws Broken where it does not. */
abstract class Law
{
    protected const NAME = '';

    public function afterStep(Run $_run): void {}

    /** Every so many steps and after the last, once the scheduled tasks have run. */
    public function atRest(Run $_run): void {}

    /** It may leave the site in any state. */
    public function atEnd(Run $_run): void {}

    /** @mago-expect lint:no-boolean-flag-parameter -- It is what is demanded. */
    public static function demand(bool $holds, string $evidence): void
    {
        if (!$holds) {
            throw new Broken(static::NAME, mb_strimwidth(trim($evidence), 0, 900, '…'));
        }
    }

    /** Shows only what differs. */
    public static function demandSame(array $one, array $other, string $what): void
    {
        [$one, $other] = array_map(static fn($rows) => array_map(static fn($row) => json_encode(
            $row,
            JSON_UNESCAPED_UNICODE,
        ), $rows), [$one, $other]);
        $only = static fn($rows, $others) => mb_strimwidth(implode(' ', array_diff_assoc($rows, $others)), 0, 400, '…');
        static::demand($one === $other, "{$what}:\n  {$only($one, $other)}\n  {$only($other, $one)}");
    }
}
