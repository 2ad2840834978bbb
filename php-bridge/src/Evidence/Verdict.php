<?php

declare(strict_types=1);

namespace Tallystick\Evidence;

use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Services;
use Tallystick\Recording\TroubleFiles;
use Tallystick\Ui\Html;

/**
 * The core's one verdict on the log, in the words that every screen, command and mail uses.
 *
 * @phpstan-import-type Finding from Findings
 * @phpstan-import-type Progress from Verification
 * @phpstan-type Reason array{entry: int, login: string|null, text: string|null}
 * @phpstan-type Standing array{
 *     progress: Progress, is_current: bool, next_step: 'verify'|'adopt'|'acknowledge'|'finish_restore'|null,
 *     can_acknowledge: bool, digest: string, reasons: list<Reason>
 * }
 */
final class Verdict
{
    public const NAMES = ['intact', 'acknowledged', 'damaged', 'unchecked'];

    /**
     * @param string $name One of NAMES.
     * @param int|null $verifiedAt When the last verification ended.
     * @param Standing|null $standing Null where the core could not be asked.
     */
    private function __construct(
        public readonly string $name,
        public readonly ?int $verifiedAt,
        public readonly ?array $standing,
    ) {}

    /** Where the core cannot be asked, damage that it has found before still stands. */
    public static function now(): self
    {
        $last = Verification::last();
        $hasSign = TroubleFiles::signOfDamage() !== null;
        try {
            // Asking would make the tables.
            if ($last !== null || $hasSign || Options::peek(Options::HAS_HISTORY) !== null) {
                return self::of(Services::get(Verification::class)->standing());
            }
        } catch (Failure) {
            $hasSign = $hasSign || ($last['progress']['findings'] ?? []) !== [];
        }

        return new self($hasSign ? 'damaged' : 'unchecked', $last['at'] ?? null, null);
    }

    /** @param Standing $standing */
    public static function of(array $standing): self
    {
        return new self($standing['progress']['verdict'], Verification::last()['at'] ?? null, $standing);
    }

    /** @return list<Finding> */
    public function findings(): array
    {
        return $this->standing['progress']['findings'] ?? [];
    }

    public function headline(): string
    {
        return match ($this->name) {
            'intact' => __('The log is intact.', 'tallystick'),
            'acknowledged' => __('The log has no damage other than what was acknowledged.', 'tallystick'),
            'damaged' => __('The log is damaged.', 'tallystick'),
            default => $this->verifiedAt === null
                ? __('The log has not been verified yet.', 'tallystick')
                : __('The log has to be verified again.', 'tallystick'),
        };
    }

    /** What is wrong, or the newest reason that was given for it, or when the log was verified. */
    public function detail(): string
    {
        $finding = $this->findings()[0] ?? null;
        if ($finding !== null) {
            return Findings::explain($finding);
        }
        $reasons = $this->standing['reasons'] ?? [];
        if ($this->name === 'acknowledged' && $reasons !== []) {
            return self::quote($reasons[count($reasons) - 1]);
        }
        if ($this->verifiedAt === null || $this->name === 'damaged') {
            return '';
        }

        /* translators: %s: a length of time. */
        return sprintf(__('It was last verified %s ago.', 'tallystick'), human_time_diff($this->verifiedAt));
    }

    public function sentence(): string
    {
        return rtrim("{$this->headline()} {$this->detail()}");
    }

    /** @param Reason $reason */
    public static function quote(array $reason): string
    {
        if ($reason['text'] === null) {
            /* translators: %d: an entry's number. */
            return sprintf(__('Entry %d no longer has a reason for it.', 'tallystick'), $reason['entry']);
        }
        if ($reason['login'] === null) {
            /* translators: %s: what someone has written. */
            return sprintf(__('The reason given was: “%s”', 'tallystick'), $reason['text']);
        }

        /* translators: 1: a user's login, 2: what they have written. */
        return sprintf(__('%1$s gave this reason: “%2$s”', 'tallystick'), $reason['login'], $reason['text']);
    }

    /** For the top of a list of entries. */
    public function line(): Html
    {
        return Html::tag(
            'p',
            ['class' => "tallystick-verified is-{$this->name}", 'data-verdict' => $this->name],
            "{$this->sentence()} ",
            Html::link(IntegrityScreen::url(), __('Check its integrity', 'tallystick')),
        );
    }
}
