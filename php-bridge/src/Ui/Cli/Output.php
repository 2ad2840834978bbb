<?php

declare(strict_types=1);

namespace Tallystick\Ui\Cli;

use Tallystick\Base\Host;
use Tallystick\Base\Plain;
use Tallystick\Base\Warnings;
use WP_CLI;

/** Prints rows in the formats that WP-CLI users know. All but tables are streamed. */
final class Output
{
    /**
     * @param iterable<array<string, mixed>> $rows
     * @param list<string>|null $fields Null for all.
     */
    public static function rows(string $format, iterable $rows, ?array $fields = null): void
    {
        $picked = $fields === null ? $rows : self::pick($rows, $fields);
        match ($format) {
            'json' => self::jsonList($picked),
            'csv' => self::csv($picked),
            'yaml' => self::yamlList($picked),
            default => self::table($picked),
        };
    }

    /** @param array<string, mixed> $record */
    public static function record(string $format, array $record): void
    {
        $rows = array_map(
            static fn(string $field, mixed $value): array => ['field' => $field, 'value' => $value],
            array_keys($record),
            $record,
        );
        match ($format) {
            'json' => WP_CLI::line(self::json($record)),
            'yaml' => WP_CLI::line("---\n" . self::yaml($record, "\n")),
            default => self::table($rows),
        };
    }

    public static function json(mixed $value): string
    {
        return (string) json_encode(
            $value,
            JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE | JSON_INVALID_UTF8_SUBSTITUTE,
        );
    }

    /**
     * @param iterable<array<string, mixed>> $rows
     * @param list<string> $fields
     * @return iterable<array<string, mixed>>
     */
    private static function pick(iterable $rows, array $fields): iterable
    {
        foreach ($rows as $row) {
            $unknown = array_diff($fields, array_keys($row));
            if ($unknown !== []) {
                WP_CLI::error(sprintf(
                    /* translators: 1 and 2: lists of field names. */
                    __('There is no field %1$s. Choose from: %2$s.', 'tallystick'),
                    implode(', ', $unknown),
                    implode(', ', array_keys($row)),
                ));
            }
            yield array_combine($fields, array_map(static fn(string $field): mixed => $row[$field], $fields));
        }
    }

    /** @param iterable<array<string, mixed>> $rows */
    private static function jsonList(iterable $rows): void
    {
        $separator = '[';
        foreach ($rows as $row) {
            fwrite(STDOUT, $separator . self::forTerminal(self::json($row)));
            $separator = ',';
        }
        WP_CLI::line($separator === '[' ? '[]' : ']');
    }

    /** @param iterable<array<string, mixed>> $rows */
    private static function yamlList(iterable $rows): void
    {
        $opening = "---\n";
        foreach ($rows as $row) {
            WP_CLI::line($opening . '- ' . self::yaml($row, "\n  "));
            $opening = '';
        }
        fwrite(STDOUT, $opening === '' ? '' : "--- []\n");
    }

    /**
     * Each value is written as JSON, which is YAML too. WP-CLI's own writer folds and retypes text.
     *
     * @param array<string, mixed> $record
     */
    private static function yaml(array $record, string $between): string
    {
        $line = static fn(string $field, mixed $value): string => (
            "{$field}: "
            . (string) preg_replace_callback('/\x7F|\xC2[\x80-\x9F]/', self::spelled(...), self::json($value))
        );

        return implode($between, array_map($line, array_keys($record), $record));
    }

    /** @param iterable<array<string, mixed>> $rows */
    private static function csv(iterable $rows): void
    {
        // A spreadsheet would run a cell that starts like a formula.
        $cell = static fn(mixed $value): string => (string) preg_replace(
            '/^(?=\s*[=+\-@]|[\t\r])/',
            "'",
            self::forTerminal(self::text($value)),
        );
        $needsHeader = true;
        foreach ($rows as $row) {
            if ($needsHeader) {
                fputcsv(STDOUT, array_keys($row), escape: '');
                $needsHeader = false;
            }
            if (
                Warnings::silence(static fn(): int|false => fputcsv(STDOUT, array_map($cell, $row), escape: ''))
                === false
            ) {
                WP_CLI::halt(1);
            }
        }
    }

    /** @param iterable<array<string, mixed>> $rows */
    private static function table(iterable $rows): void
    {
        $lines = [];
        foreach ($rows as $row) {
            $lines[] = array_map(static fn(mixed $value): string => Plain::line(self::text($value)), $row);
        }
        $lines === []
            ? WP_CLI::log(__('No entries match.', 'tallystick'))
            : WP_CLI\Utils\format_items('table', $lines, array_keys($lines[0]));
    }

    private static function text(mixed $value): string
    {
        return is_string($value) || $value === null ? (string) $value : self::json($value);
    }

    /** Where the stream is a terminal, spells out the characters that would command it. A file or a pipe gets every byte. */
    public static function forTerminal(string $text, mixed $stream = STDOUT): string
    {
        return (
            Host::call('stream_isatty', $stream) !== true && Host::call('posix_isatty', $stream) !== true
                ? $text
                : (string) preg_replace_callback(
                    '/[\x00-\x08\x0B\x0C\x0E-\x1F\x7F]|\r(?!\n)|\xC2[\x80-\x9F]/',
                    self::spelled(...),
                    $text,
                )
        );
    }

    /** @param array<array-key, string> $match */
    private static function spelled(array $match): string
    {
        return sprintf('\u%04x', ord(substr($match[0], -1)));
    }
}
