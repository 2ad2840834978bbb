<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Closure;
use Tallystick\Recording\NetEffect;

/**
 * A collector for another plugin's objects, which it reads before and after a request's writes.
 */
abstract class Watcher extends Collector
{
    /** Before a write to an object that may exist. */
    public function touch(int $id): void
    {
        $this->watch($id, null);
    }

    /** After the write that made it. */
    public function made(int $id): void
    {
        $this->watch($id, static fn(): ?array => null);
    }

    /** After a write, once the object is whole again. */
    public function written(int $id): void
    {
        NetEffect::written(static::class . " {$id}");
    }

    /** @return array<string, mixed>|null Null where there is no such object, or only a draft that nobody has saved. */
    abstract protected function state(int $id): ?array;

    /**
     * @param array<string, mixed>|null $old
     * @param array<string, mixed>|null $new
     */
    abstract protected function compare(int $id, ?array $old, ?array $new): void;

    /** @param (Closure(): mixed)|null $readOld */
    private function watch(int $id, ?Closure $readOld): void
    {
        $report = function (mixed $old, mixed $new) use ($id): void {
            /** @var array{array<string, mixed>|null, array<string, mixed>|null} $sides */
            $sides = [$old, $new];
            $old === $new ? null : $this->compare($id, $sides[0], $sides[1]);
        };
        if ($id > 0 && $this->reporter->isWanted()) {
            NetEffect::watch(static::class . " {$id}", fn(): ?array => $this->state($id), $report, $readOld);
        }
    }
}
