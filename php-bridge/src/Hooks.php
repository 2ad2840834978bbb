<?php

declare(strict_types=1);

namespace Tallystick;

use Closure;
use SensitiveParameter;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Services;
use Tallystick\Recording\Recorder;
use Tallystick\Ui\Action;
use Throwable;
use WP_CLI;

/**
 * The words of each area's hooks.php. A line there names a class and a public method. The class is
 * loaded, and made by Services unless the method is static, only when the hook fires.
 */
final class Hooks
{
    public const FIRST = PHP_INT_MIN;
    public const LAST = PHP_INT_MAX;

    /** The one hook that cron is meant to fire. */
    public const JOB = 'tallystick_replay';

    /** The files in which WordPress, WP-CLI and Action Scheduler run what is due. */
    private const SCHEDULERS = ['wp-cron.php', 'Cron_Event_Command.php', 'ActionScheduler_Action.php'];

    /** @var list<array{string|Closure(string): bool, Closure}> Which options to watch, and who is told. */
    public array $optionWatchers = [];

    private ?Closure $test = null;

    /**
     * An ordinary action or filter.
     *
     * @param string|list<string> $hooks
     * @param class-string $class
     */
    public function on(string|array $hooks, string $class, string $method, int $priority = 10): void
    {
        $listener = self::listener($class, $method, $this->test);
        foreach ((array) $hooks as $hook) {
            add_filter($hook, $listener, $priority, PHP_INT_MAX);
        }
    }

    /**
     * For a hook that fires often and seldom concerns its class: `$hooks->when($test)->on(…)`, or `->collect(…)`.
     * $test gets the hook's arguments, and the class is left alone unless it gives true.
     */
    public function when(Closure $test): self
    {
        $hooks = new self();
        $hooks->test = $test;

        return $hooks;
    }

    /**
     * Adds to the admin's menu. WordPress also builds that for a request that only saves a post.
     *
     * @param class-string $class
     */
    public function menu(string $class, string $method, int $priority = 10): void
    {
        if (($_POST['action'] ?? null) !== 'editpost' || basename($_SERVER['SCRIPT_NAME']) !== 'post.php') {
            $this->on('admin_menu', $class, $method, $priority);
        }
    }

    /**
     * A listener that only observes. It changes no filter's value, and its failure is counted as a
     * missed change and never breaks the save.
     *
     * @param string|list<string> $hooks
     * @param class-string $class
     */
    public function collect(string|array $hooks, string $class, string $method, int $priority = self::FIRST): void
    {
        $listener = self::guarded($class, $method, $this->test);
        foreach ((array) $hooks as $hook) {
            add_filter($hook, $listener, $priority, PHP_INT_MAX);
        }
    }

    /**
     * Collects at the end of a request in which the class was used.
     *
     * @param class-string $class
     */
    public function collectAtEnd(string $class, string $method, int $priority = self::FIRST): void
    {
        add_action(
            'shutdown',
            static fn(): mixed => Services::has($class) ? self::guarded($class, $method)() : null,
            $priority,
        );
    }

    /**
     * Collects at one of WP-CLI's own hooks.
     *
     * @param list<string> $hooks
     * @param class-string $class
     */
    public function collectInCli(array $hooks, string $class, string $method): void
    {
        foreach (defined('WP_CLI') ? $hooks : [] as $hook) {
            WP_CLI::add_hook($hook, self::guarded($class, $method));
        }
    }

    /**
     * Collects an option's name, old value and new value. A network's options are named `network:…`.
     *
     * @param string|Closure(string): bool $which A regular expression for the whole name, or a test of it.
     * @param class-string $class
     */
    public function option(string|Closure $which, string $class, string $method): void
    {
        $this->optionWatchers[] = [$which, self::listener($class, $method)];
    }

    /**
     * The hooks of a PostWatcher.
     *
     * @param class-string $class
     */
    public function watchPosts(string $class): void
    {
        $this->on('tallystick_has_collector', $class, 'claims');
        $this->collect(['pre_post_update', 'before_delete_post'], $class, 'writingPost');
        $this->collect('transition_post_status', $class, 'transitioned');
        $this->collect(['trashed_post', 'untrashed_post', 'after_delete_post'], $class, 'written', self::LAST);
    }

    /** Adds the hooks in $file once another plugin has fired $started, which it may have done already. */
    public function integrate(string $started, string $file): void
    {
        $add = function () use ($file): void {
            /** @var (Closure(self): void)|true $addHooks */
            $addHooks = require_once $file;
            $addHooks === true ? null : $addHooks($this);
        };
        did_action($started) > 0 ? $add() : add_action($started, $add, self::FIRST);
    }

    /**
     * What a button made by Action::form() or Action::url() does.
     *
     * @param class-string $class
     */
    public function action(string $name, string $capability, string $class, string $method): void
    {
        /** @var Closure(): ?string $handler */
        $handler = self::listener($class, $method);
        add_action("admin_post_tallystick_{$name}", static fn(): mixed => Action::run($name, $capability, $handler));
    }

    /**
     * `wp tallystick <name>`. Its options come from its doc comment, or from a static synopsis().
     *
     * @param class-string $class
     */
    public function command(string $name, string $class): void
    {
        if (defined('WP_CLI')) {
            $synopsis = [$class, 'synopsis'];
            $more = is_callable($synopsis) ? ['synopsis' => $synopsis()] : [];
            WP_CLI::add_command("tallystick {$name}", Services::get($class), $more);
        }
    }

    /** @param class-string $class */
    private static function listener(string $class, string $method, ?Closure $test = null): Closure
    {
        return static function (#[SensitiveParameter] mixed ...$values) use ($class, $method, $test): mixed {
            /** @var Closure|null $target */
            static $target = null;
            if (
                $test !== null && $test(...$values) !== true
                || (defined('DOING_CRON') || did_action('action_scheduler_before_execute') > 0)
                && self::isFiredBySchedule()
            ) {
                return $values[0] ?? null;
            }
            if ($target === null) {
                $found = new \ReflectionMethod($class, $method);
                $target = $found->getClosure($found->isStatic() ? null : Services::get($class));
            }

            // Unlike a direct call, this converts between numbers and strings, as WordPress's own calls do.
            return call_user_func_array($target, $values);
        };
    }

    /** Anyone with the database can schedule any hook with any arguments, and so tell of a change that never was. */
    private static function isFiredBySchedule(): bool
    {
        if (current_filter() === self::JOB) {
            return false;
        }
        /** @var list<array{function: string, class?: string, file?: string}> $calls */
        $calls = Items::of(Host::call('debug_backtrace', DEBUG_BACKTRACE_IGNORE_ARGS, 10));
        foreach ($calls as $call) {
            if (!array_key_exists('class', $call) && $call['function'] !== 'call_user_func_array') {
                return $call['function'] === 'do_action_ref_array'
                && in_array(basename($call['file'] ?? ''), self::SCHEDULERS, strict: true);
            }
        }

        return false;
    }

    /**
     * Its listener is made when it first fires, since most never do.
     *
     * @param class-string $class
     */
    private static function guarded(string $class, string $method, ?Closure $test = null): Closure
    {
        return static function (#[SensitiveParameter] mixed ...$values) use ($class, $method, $test): mixed {
            /** @var Closure|null $listener */
            static $listener = null;
            try {
                $listener ??= self::listener($class, $method, $test);
                $listener(...$values);
            } catch (Throwable $error) {
                Services::get(Recorder::class)->miss($error, get_current_blog_id());
            }

            return $values[0] ?? null;
        };
    }
}
