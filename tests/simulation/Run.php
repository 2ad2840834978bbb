<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

/** Plays steps on a fresh site and on its twin without the plugin, and has every law judge them. */
final class Run
{
    private const STEPS_BETWEEN_RESTS = 50;

    public readonly Stage $stage;
    public readonly Stage $twin;

    /** What each step did, in words. */
    public array $story = [];

    /** Of the current step. */
    public ?Step $step = null;
    /** @var list<Change> */
    public array $writes = [];
    public array $entries = [];

    /** @var list<Law> */
    private readonly array $laws;

    public function __construct(
        public readonly Venue $venue,
        Venue $twin,
    ) {
        $this->stage = $venue->freshStage();
        $this->twin = $twin->freshStage();
        $this->laws = [
            new Laws\Harmless(),
            new Laws\WholeAndTrue(),
            new Laws\Quiet(),
            new Laws\Discreet(),
            new Laws\Consistent(),
            new Laws\Reversible(),
        ];
    }

    /**
     * @param list<Step> $steps
     * @throws Broken
     */
    public function play(array $steps): void
    {
        foreach ($steps as $place => $step) {
            $this->take($step);
            array_map(fn(Law $law) => $law->afterStep($this), $this->laws);
            if ((($place + 1) % self::STEPS_BETWEEN_RESTS) === 0 || $place === array_key_last($steps)) {
                $this->stage->site->wp('cron', 'event', 'run', 'tallystick_replay', "--url={$this->stage->url}");
                array_map(fn(Law $law) => $law->atRest($this), $this->laws);
            }
        }
        array_map(fn(Law $law) => $law->atEnd($this), $this->laws);
    }

    private function take(Step $step): void
    {
        $this->step = $step;
        $newest = Entries::newest($this->stage);
        Witness::take($this->stage);
        $this->twin->requests = [];
        try {
            self::perform($step, $this->stage);
        } finally {
            $this->story[] = [(string) $step, ...array_column($this->stage->requests, 'what')];
        }
        if ($step->act()->isOnTwin) {
            self::perform($step, $this->twin);
        }
        // WordPress leaves its own cache stale there, and would later write that back. Tallystick happens to clear some of it.
        if ($step->trouble === 'exit' && $step->act()->isOnTwin && $this->venue->hasRedis()) {
            $this->stage->site->wp('cache', 'flush');
            $this->twin->site->wp('cache', 'flush');
        }
        if ($step->trouble !== null) {
            // As the next request would, this seals what a killed one has left, and what was counted as missed.
            $this->stage->flush();
        }
        $this->writes = Witness::take($this->stage);
        $this->entries = Entries::after($this->stage, $newest);
    }

    private static function perform(Step $step, Stage $stage): void
    {
        $play = $step->act()->play;
        $trouble = "{$stage->site->dir}/run/trouble";
        $stage->requests = [];
        $stage->hasFastClock = $step->trouble === 'fast-clock';
        if ($step->trouble !== null) {
            file_put_contents($trouble, json_encode([$step->trouble, 1 + ($step->seed % 3)]));
        }
        if (in_array($step->trouble, ['overlap', 'slow'], true)) {
            $stage->meanwhile = static fn() => $play($stage, new Dice($step->seed + 1));
        }
        try {
            $play($stage, new Dice($step->seed));
        } finally {
            [$stage->meanwhile, $stage->hasFastClock] = [null, false];
            is_file($trouble) && unlink($trouble);
            $stage->site->settle();
        }
    }
}
