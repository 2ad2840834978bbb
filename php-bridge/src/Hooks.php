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

    /**
     * An ordinary action or filter.
     *
     * @param string|list<string> $hooks
     * @param class-string $class
     */
    public function on(string|array $hooks, string $class, string $method, int $priority = 10): void
    {
        self::add($hooks, self::listener($class, $method), $priority);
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
        self::add($hooks, self::guarded(self::listener($class, $method)), $priority);
    }

    /**
     * Collects at the end of a request in which the class was used.
     *
     * @param class-string $class
     */
    public function collectAtEnd(string $class, string $method, int $priority = self::FIRST): void
    {
        $listener = self::guarded(self::listener($class, $method));
        self::add('shutdown', static fn(): mixed => Services::has($class) ? $listener() : null, $priority);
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
            WP_CLI::add_hook($hook, self::guarded(self::listener($class, $method)));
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

    /** @param string|list<string> $hooks */
    private static function add(string|array $hooks, Closure $listener, int $priority): void
    {
        foreach ((array) $hooks as $hook) {
            add_filter($hook, $listener, $priority, PHP_INT_MAX);
        }
    }

    /** @param class-string $class */
    private static function listener(string $class, string $method): Closure
    {
        /** @var Closure|null $target */
        $target = null;

        return static function (#[SensitiveParameter] mixed ...$values) use ($class, $method, &$target): mixed {
            if (self::isFiredBySchedule()) {
                return $values[0] ?? null;
            }
            $target ??= self::resolve($class, $method);

            // Unlike a direct call, this converts between numbers and strings, as WordPress's own calls do.
            return call_user_func_array($target, $values);
        };
    }

    /** Anyone with the database can schedule any hook with any arguments, and so tell of a change that never was. */
    private static function isFiredBySchedule(): bool
    {
        if (
            !defined('DOING_CRON') && did_action('action_scheduler_before_execute') === 0
            || current_filter() === self::JOB
        ) {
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

    private static function guarded(Closure $listener): Closure
    {
        return static function (#[SensitiveParameter] mixed ...$values) use ($listener): mixed {
            try {
                $listener(...$values);
            } catch (Throwable $error) {
                Services::get(Recorder::class)->miss($error, get_current_blog_id());
            }

            return $values[0] ?? null;
        };
    }

    /** @param class-string $class */
    private static function resolve(string $class, string $method): Closure
    {
        $found = new \ReflectionMethod($class, $method);

        return $found->getClosure($found->isStatic() ? null : Services::get($class));
    }
}
