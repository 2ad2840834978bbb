<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Tallystick\Base\Host;
use Tallystick\Definitions;
use WP_CLI;

/** A command's options, as the values that they stand for. */
final class Flags
{
    /** @return array<string, bool|string> */
    public static function option(string $name, string $description): array
    {
        return ['type' => 'assoc', 'name' => $name, 'description' => $description, 'optional' => true];
    }

    /**
     * An empty filter, as from an unset shell variable, must not pass for no filter.
     *
     * @param array<string, bool|string> $options
     */
    public static function value(array $options, string $name): ?string
    {
        $value = $options[$name] ?? null;
        if (is_bool($value) || $value === '') {
            /* translators: %s: the name of an option. */
            WP_CLI::error(sprintf(__('--%s needs a value.', 'tallystick'), $name));
        }

        return is_string($value) ? $value : null;
    }

    /** @param array<string, bool|string> $options */
    public static function number(array $options, string $name): ?int
    {
        $value = self::value($options, $name);
        if ($value !== null && preg_match('/^\d{1,18}$/D', $value) !== 1) {
            /* translators: %s: the name of an option. */
            WP_CLI::error(sprintf(__('%s must be a whole number.', 'tallystick'), $name));
        }

        return $value === null ? null : (int) $value;
    }

    /**
     * What the small file that an option names holds.
     *
     * @param array<string, bool|string> $options
     */
    public static function text(array $options, string $name): ?string
    {
        $file = self::value($options, $name);

        return $file === null ? null : (string) file_get_contents(self::input($file), length: 1 << 20);
    }

    /** A path that the core can read, also from another process: standard input or a pipe is copied to a file first. */
    public static function input(string $file): string
    {
        if (is_file($file) && is_readable($file)) {
            return (string) realpath($file);
        }
        [$cause, $descriptor] = ['', []];
        $isDescriptor =
            preg_match('~^/dev/fd/(\d+)$~D', $file === '-' || $file === '/dev/stdin' ? '/dev/fd/0' : $file, $descriptor)
            === 1;
        $copy = $isDescriptor
            ? Host::attempt(
                static function () use ($descriptor): string|false {
                    [$copy, $source] = [
                        (string) tempnam(get_temp_dir(), 'tallystick'),
                        fopen("php://fd/{$descriptor[1]}", mode: 'rb'),
                    ];
                    register_shutdown_function(static fn(): mixed => Host::call('unlink', $copy));
                    $target = fopen($copy, mode: 'wb');

                    // One byte past the core's limit is enough for it to refuse.
                    return $source !== false
                    && $target !== false
                    && stream_copy_to_stream($source, $target, Definitions::IMPORT_BYTES + 1) !== false
                        ? $copy
                        : false;
                },
                $cause,
            )
            : false;
        if ($copy === false) {
            WP_CLI::error(rtrim(implode(' ', [
                /* translators: %s: a file's path. */
                sprintf(__('%s is not a file that can be read.', 'tallystick'), $file),
                $cause,
            ])));
        }

        return (string) $copy;
    }
}
