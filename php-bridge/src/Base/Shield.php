<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;
use SensitiveParameter;
use Throwable;
use TypeError;
use WP_CLI\ExitException;

/**
 * Stands between other code and ours, so that our failure never ends someone else's request.
 *
 * It is loaded at the start and needs no other file, because the failure may be that the plugin's files are gone.
 */
final class Shield
{
    private const FIRING_FUNCTIONS = ['do_action', 'do_action_ref_array', 'apply_filters', 'apply_filters_ref_array'];

    /**
     * Wraps a callback for WordPress. Where it fails, the cause goes to the error log and a filter's value stays as it was.
     *
     * @param (Closure(Throwable, array<array-key, mixed>): mixed)|null $onFailure Answers in its place, given the arguments.
     */
    public static function around(Closure $callback, ?Closure $onFailure = null): Closure
    {
        return static function (#[SensitiveParameter] mixed ...$values) use ($callback, $onFailure): mixed {
            $hooksUnderWay = $GLOBALS['wp_current_filter'] ?? [];
            try {
                // Unlike a direct call, this converts between numbers and strings, as WordPress's own calls do.
                return call_user_func_array($callback, $values);
            } catch (Throwable $error) {
                if ($error instanceof ExitException) {
                    throw $error;
                }
                // WordPress does not take a hook off this list when an exception passes through it.
                $GLOBALS['wp_current_filter'] = $hooksUnderWay;
                if ($onFailure !== null) {
                    return $onFailure($error, $values);
                }
                self::tell($error);

                return $values[0] ?? null;
            }
        };
    }

    /** For a listener that is added while the request runs. The others are in each area's hooks.php. */
    public static function listen(string $hook, Closure $listener, int $priority = 10): void
    {
        add_filter($hook, self::around($listener), $priority, PHP_INT_MAX);
    }

    /** An uncaught error in a shutdown function would keep those of other plugins from running. */
    public static function atShutdown(Closure $work): void
    {
        register_shutdown_function(self::around($work));
    }

    /** Wrong arguments are another plugin's way, which the owner cannot change, so they are told only while debugging. */
    public static function tell(Throwable $error): void
    {
        if (self::isAboutArguments($error) && constant('WP_DEBUG') !== true) {
            return;
        }
        if (class_exists(Problems::class) && class_exists(Plain::class)) {
            Problems::tell($error->getMessage());
        } else {
            Host::call('error_log', 'Tallystick: ' . strtr($error->getMessage(), "\r\n", '  '));
        }
    }

    /** Whether a listener never began, because it was given too few arguments or one of another type. */
    public static function isAboutArguments(Throwable $error): bool
    {
        return (
            $error instanceof TypeError
            && ($error->getTrace()[1]['function'] ?? null) === 'call_user_func_array'
            && preg_match('/^Too few arguments |\(\): Argument #\d+ /', $error->getMessage()) === 1
        );
    }

    /** The file that fired the current hook. It is empty where that cannot be told. */
    public static function firingFile(): string
    {
        /** @var list<array{function: string, class?: string, file?: string}> $calls */
        $calls = (new \Exception())->getTrace();
        foreach ($calls as $call) {
            if (
                !array_key_exists('class', $call) && in_array($call['function'], self::FIRING_FUNCTIONS, strict: true)
            ) {
                return $call['file'] ?? '';
            }
        }

        return '';
    }
}
