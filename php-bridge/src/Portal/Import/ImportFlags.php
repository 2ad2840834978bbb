<?php

declare(strict_types=1);

namespace Tallystick\Portal\Import;

use Tallystick\Ui\Cli\Flags;
use WP_CLI;

/** The flags of `wp tallystick import`, as the core's options. */
final class ImportFlags
{
    /**
     * @param array<string, bool|string> $options
     * @return array<string, mixed>
     */
    public static function options(array $options): array
    {
        $given = ['whole_categories' => ($options['split-categories'] ?? true) === false];
        foreach (['clear-blanks', 'create-missing', 'read-all'] as $name) {
            $given[strtr($name, '-', '_')] = (bool) ($options[$name] ?? false);
        }
        foreach (['key', 'date-order', 'encoding', 'delimiter', 'sheet', 'join-with'] as $name) {
            $given[strtr($name, '-', '_')] = Flags::value($options, $name);
        }
        [$map, $values] = [[], []];
        $usage = __('--map takes pairs of column and field, such as "Device:title,4:ip_address".', 'tallystick');
        foreach (self::items(Flags::value($options, 'map'), '/^(.+)[:=]([^:=]*)$/s', $usage) as $parts) {
            $map[$parts[1]] = $parts[2];
        }
        $usage = __(
            '--map-values takes a column, a value and its replacement, such as "Status:Deployed=Active".',
            'tallystick',
        );
        foreach (self::items(Flags::value($options, 'map-values'), '/^([^:]+):(.+)=([^=]*)$/s', $usage) as $parts) {
            $values[$parts[1]][] = [$parts[2], $parts[3]];
        }

        return $given + ['map' => $map, 'values' => $values, 'header_row' => Flags::number($options, 'header-row')];
    }

    /** @return list<array<array-key, string>> The parts of each item of a list that is written as a row of CSV. */
    private static function items(?string $list, string $pattern, string $usage): array
    {
        $items = [];
        foreach (array_map(strval(...), $list === null ? [] : str_getcsv($list, escape: '')) as $item) {
            $parts = [];
            if (preg_match($pattern, $item, $parts) !== 1) {
                WP_CLI::error($usage);
            }
            $items[] = array_map(trim(...), $parts);
        }

        return $items;
    }
}
