<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Recording\Recorder;

/**
 * What a collector of site-wide events extends. Its public methods are named in ../hooks.php.
 * Reading/Sentences/SiteSentences.php words each action that it reports.
 */
abstract class Collector
{
    /** The category of its events, by which an owner can leave them out. */
    protected const FAMILY = '';

    protected readonly Reporter $reporter;

    public function __construct(
        protected readonly Recorder $recorder,
    ) {
        $this->reporter = new Reporter($recorder, static::FAMILY);
    }
}
