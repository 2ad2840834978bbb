<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** A law does not hold. */
final class Broken extends \RuntimeException
{
    public function __construct(
        public readonly string $law,
        string $evidence,
    ) {
        parent::__construct($evidence);
    }
}
