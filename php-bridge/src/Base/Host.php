<?php

declare(strict_types=1);

namespace Tallystick\Base;

use Closure;
use Error;

/** The way to every PHP function that a host may have disabled, or whose extension it may lack. */
final class Host
{
    /** Gives false where the function is not there, and prints no warning where it fails. */
    public static function call(string $function, #[\SensitiveParameter] mixed ...$arguments): mixed
    {
        return function_exists($function) ? Warnings::silence(static fn(): mixed => $function(...$arguments)) : false;
    }

    /**
     * The same for work that needs several such functions.
     *
     * @template T
     * @param Closure(): T $work
     * @param string $cause Gets the last warning, or the name of the function that is not there.
     * @return T|false
     * @mago-expect analysis:avoid-catching-error
     */
    public static function attempt(Closure $work, string &$cause = ''): mixed
    {
        try {
            return Warnings::silence($work, $cause);
        } catch (Error $error) {
            $name = [];
            if (preg_match('/^Call to undefined function .*?(\w+)\(\)$/', $error->getMessage(), $name) !== 1) {
                throw $error;
            }
            /* translators: %s: the name of a PHP function. */
            $cause = sprintf(__('This server does not allow PHP’s function %s.', 'tallystick'), $name[1]);

            return false;
        }
    }

    /** Tells a forked child from its parent. It is 0 on a host that gives no way to ask. */
    public static function processId(): int
    {
        return (int) match (true) {
            function_exists('getmypid') => getmypid(),
            function_exists('posix_getpid') => posix_getpid(),
            default => self::call('readlink', '/proc/self'),
        };
    }

    /** @return list<string> The names in a folder, sorted; none where it cannot be listed. */
    public static function namesIn(string $folder): array
    {
        /** @var list<string> $names */
        $names = Items::of(self::call('scandir', $folder));

        return array_values(array_diff($names, ['.', '..']));
    }

    /** One word of a shell command that we show to a person. */
    public static function shellWord(string $word): string
    {
        return preg_match('~^[\w./:=,@+-]+$~D', $word) === 1 ? $word : "'" . str_replace("'", "'\\''", $word) . "'";
    }
}
