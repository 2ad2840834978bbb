<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;
use Tallystick\Definitions;
use WP_User;

/** Who is acting. This is decided here and nowhere else. */
final class Actor
{
    /** The hooks from within which WordPress may run its scheduled jobs. */
    private const AROUND_JOBS = ['init', 'wp_loaded', 'shutdown'];

    /** With one of these, a user can change more than their own account. */
    private const INSIDERS = [
        'edit_posts',
        'upload_files',
        'list_users',
        'manage_options',
        Definitions::MANAGE,
        Roles::VIEW_LOG,
    ];

    private static ?self $assumed = null;

    /** While Action Scheduler runs a job, the place of its hook among the hooks that are under way. */
    private static ?int $jobDepth = null;

    /** @var array<int, string> By user. */
    private static array $applications = [];

    /** @param array{job?: string, wordpress?: string, application?: string, impersonator?: array{int, string}} $via */
    private function __construct(
        public readonly ?WP_User $user,
        public readonly array $via = [],
        public readonly bool $isJob = false,
    ) {}

    public static function now(): self
    {
        if (self::$assumed !== null) {
            return self::$assumed;
        }
        if (self::$jobDepth !== null || wp_doing_cron()) {
            return self::job();
        }
        $user = RequestContext::user();

        return $user === null ? new self(null) : self::of($user);
    }

    /** For when WordPress has no current user yet, or none any more. */
    public static function of(WP_User $user): self
    {
        $behind = Impersonation::behind($user);
        $via = $behind === 0 ? [] : ['impersonator' => [$behind, Names::logins($behind)[$behind] ?? '']];
        $application = self::$applications[$user->ID] ?? null;

        return new self($user, $via + ($application === null ? [] : ['application' => $application]));
    }

    /** @param 'auto_update'|'plugin_missing'|'theme_missing'|'rollback'|'setup' $reason */
    public static function wordPress(string $reason): self
    {
        return new self(null, ['wordpress' => $reason], wp_doing_cron());
    }

    /**
     * What is logged during $work is this actor's doing.
     *
     * @param Closure(): mixed $work
     */
    public function act(Closure $work): void
    {
        [$outer, self::$assumed] = [self::$assumed, $this];
        try {
            $work();
        } finally {
            self::$assumed = $outer;
        }
    }

    /** The request, and so its address, may be a bystander's. */
    public function isAutomatic(): bool
    {
        return $this->isJob || array_key_exists('wordpress', $this->via);
    }

    /** A visitor, or a user who can only look after their own account. What they can add to the log is bounded. */
    public function isOutsider(): bool
    {
        if (PHP_SAPI === 'cli' || $this->isAutomatic() || array_key_exists('impersonator', $this->via)) {
            return false;
        }

        return (
            $this->user === null
            || array_intersect(self::INSIDERS, array_keys(array_filter($this->user->allcaps))) === []
            && !is_super_admin($this->user->ID)
        );
    }

    public function is(self $other): bool
    {
        return [$this->user?->ID, $this->via] === [$other->user?->ID, $other->via];
    }

    public static function beginJob(): void
    {
        self::$jobDepth = count(self::hooksUnderWay()) - 1;
    }

    public static function endJob(): void
    {
        do_action('tallystick_job_ended');
        self::$jobDepth = null;
    }

    /** @param array<string, mixed> $item */
    public static function noteApplication(WP_User $user, #[\SensitiveParameter] array $item): void
    {
        self::$applications[$user->ID] = Scalars::text($item['name'] ?? null);
    }

    /** Whatever user the request has, a job is not their doing. */
    private static function job(): self
    {
        $hooks = self::hooksUnderWay();
        $name = self::$jobDepth === null
            ? array_values(array_diff($hooks, self::AROUND_JOBS))[0] ?? null
            : $hooks[self::$jobDepth] ?? null;

        return match (true) {
            in_array('wp_maybe_auto_update', $hooks, strict: true) => self::wordPress('auto_update'),
            default => new self(null, $name === null ? [] : ['job' => $name], isJob: true),
        };
    }

    /** @return list<string> */
    private static function hooksUnderWay(): array
    {
        /** @var list<string> */
        return array_values(Items::of($GLOBALS['wp_current_filter'] ?? null));
    }
}
