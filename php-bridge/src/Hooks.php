<?php

declare(strict_types=1);

namespace Tallystick;

use Closure;
use SensitiveParameter;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Services;
use Tallystick\Base\Shield;
use Tallystick\Recording\Missed;
use Tallystick\Ui\Action;
use Throwable;
use WP_CLI;

/**
 * The words of each area's hooks.php. A line there names a class and a public method. The class is
 * loaded, and made by Services unless the method is static, only when the hook fires.
 *
 * No listener ends a request by failing, whatever its arguments are and whether or not its file is still there.
 *
 * @mago-expect lint:too-many-methods -- Each is one of those words.
 */
final class Hooks
{
    public const FIRST = PHP_INT_MIN;
    public const LAST = PHP_INT_MAX;

    /** The one hook that cron is meant to fire. */
    public const JOB = 'tallystick_replay';

    /** No run of that hook is rightly further off. */
    public const LONGEST_WAIT_SECONDS = 3900;

    /** The files in which WordPress, WP-CLI and Action Scheduler run what is due. */
    private const SCHEDULERS = ['wp-cron.php', 'Cron_Event_Command.php', 'ActionScheduler_Action.php'];

    /** @var list<array{string|Closure(string): bool, Closure}> Which options to watch, and who is told. */
    public array $optionWatchers = [];

    private ?Closure $test = null;
    private ?Closure $fallback = null;
    private bool $isForAnotherPlugin = false;

    /**
     * An ordinary action or filter. Where it fails, the filter's value stays as it was.
     *
     * @param string|list<string> $hooks
     * @param class-string $class
     */
    public function on(string|array $hooks, string $class, string $method, int $priority = 10): void
    {
        $listener = Shield::around(self::listener($class, $method, $this->test), $this->recover(...));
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
        $hooks = clone $this;
        $hooks->test = $test;

        return $hooks;
    }

    /**
     * For a listener that must not fail in silence: `$hooks->orElse($fallback)->on(…)`. $fallback gets the hook's
     * arguments and answers in its place. It may use only classes that are loaded at the start.
     */
    public function orElse(Closure $fallback): self
    {
        $hooks = clone $this;
        $hooks->fallback = $fallback;

        return $hooks;
    }

    /**
     * For a hook on which a request of our own is answered. A failure must not look like success there.
     *
     * @param string|list<string> $hooks
     * @param class-string $class
     */
    public function answer(string|array $hooks, string $class, string $method): void
    {
        $this->orElse(self::showFailure(...))->on($hooks, $class, $method);
    }

    public static function showFailure(): void
    {
        $text = __('Tallystick could not finish this. PHP’s error log has the cause.', 'tallystick');
        wp_die(esc_html($text), '', ['response' => 500, 'back_link' => true]);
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
        $listener = $this->collector($class, $method);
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
        $this->when(static fn(): bool => Services::has($class))->collect('shutdown', $class, $method, $priority);
    }

    /**
     * One of WP-CLI's own hooks.
     *
     * @param class-string $class
     */
    public function onInCli(string $hook, string $class, string $method): void
    {
        if (defined('WP_CLI')) {
            WP_CLI::add_hook($hook, Shield::around(self::listener($class, $method)));
        }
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
            WP_CLI::add_hook($hook, $this->collector($class, $method));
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
        $add = Shield::around(function () use ($file): void {
            $this->isForAnotherPlugin = true;
            try {
                $this->addFrom($file);
            } finally {
                $this->isForAnotherPlugin = false;
            }
        });
        if (did_action($started) > 0) {
            $add();
        } else {
            add_action($started, $add, self::FIRST);
        }
    }

    /** Adds the hooks of a hooks.php, unless they have been added. */
    public function addFrom(string $file): void
    {
        // @mago-expect lint:no-error-control-operator -- A missing file throws, which needs no warning beside it.
        $addHooks = @require_once $file;
        if ($addHooks instanceof Closure) {
            $addHooks($this);
        }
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
        $run = static fn(): mixed => Action::run($name, $capability, $handler);
        add_action("admin_post_tallystick_{$name}", Shield::around($run, static function (Throwable $error): void {
            Shield::tell($error);
            self::showFailure();
        }));
    }

    /**
     * `wp tallystick <name>`. Its options come from its doc comment, or from a static synopsis().
     *
     * @param class-string $class
     */
    public function command(string $name, string $class): void
    {
        if (!defined('WP_CLI')) {
            return;
        }
        Shield::around(static function () use ($name, $class): void {
            $synopsis = [$class, 'synopsis'];
            $more = is_callable($synopsis) ? ['synopsis' => $synopsis()] : [];
            WP_CLI::add_command("tallystick {$name}", Services::get($class), $more);
        })();
    }

    /** @param class-string $class */
    private static function listener(string $class, string $method, ?Closure $test = null): Closure
    {
        return static function (#[SensitiveParameter] mixed ...$values) use ($class, $method, $test): mixed {
            /** @var Closure|null $target */
            static $target = null;
            if (
                $test !== null && call_user_func_array($test, $values) !== true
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
        $calls = Items::of(Host::call('debug_backtrace', DEBUG_BACKTRACE_IGNORE_ARGS, 12));
        foreach ($calls as $call) {
            if (!array_key_exists('class', $call) && $call['function'] !== 'call_user_func_array') {
                return $call['function'] === 'do_action_ref_array'
                && in_array(basename($call['file'] ?? ''), self::SCHEDULERS, strict: true);
            }
        }

        return false;
    }

    /** @param class-string $class */
    private function collector(string $class, string $method): Closure
    {
        $listener = self::listener($class, $method, $this->test);
        $isForAnotherPlugin = $this->isForAnotherPlugin;

        return Shield::around(static function (#[SensitiveParameter] mixed ...$values) use ($listener): mixed {
            $listener(...$values);

            return $values[0] ?? null;
        }, static function (Throwable $error, #[SensitiveParameter] array $values) use ($isForAnotherPlugin): mixed {
            // Other code that fires a hook of WordPress's without its arguments has changed nothing by that.
            if (!Shield::isAboutArguments($error) || $isForAnotherPlugin || self::isFiredByWordPress()) {
                Missed::count($error, get_current_blog_id());
            }

            return $values[0] ?? null;
        });
    }

    /** @param array<array-key, mixed> $values */
    private function recover(Throwable $error, #[SensitiveParameter] array $values): mixed
    {
        // An area that tells another of something, such as an erasure, must hear that it was not done.
        if (
            str_starts_with((string) current_filter(), 'tallystick_') && str_starts_with(Shield::firingFile(), __DIR__)
        ) {
            throw $error;
        }
        Shield::tell($error);

        return $this->fallback === null ? $values[0] ?? null : Shield::around($this->fallback)(...$values);
    }

    private static function isFiredByWordPress(): bool
    {
        return preg_match('~/wp-(includes/|admin/|[\w-]+\.php$)~', Shield::firingFile()) === 1;
    }
}
