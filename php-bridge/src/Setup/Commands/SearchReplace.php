<?php

declare(strict_types=1);

namespace Tallystick\Setup\Commands;

use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Setup\Uninstall;
use WP_CLI;
use WP_CLI\Dispatcher\Subcommand;

use function WP_CLI\Utils\wp_get_table_names;

/** Keeps `wp search-replace` out of the log's tables, where it would alter sealed entries. */
final class SearchReplace
{
    private const LEDGER = 'tallystick_ledger';

    private static bool $isGuarded = false;

    /**
     * Before any command. WP-CLI lets no hook change a command's options, so the command is replaced by one that does.
     *
     * @param list<string> $arguments
     */
    public static function guard(array $arguments = []): void
    {
        /** @var WP_CLI\Dispatcher\RootCommand $root */
        $root = WP_CLI::get_root_command();
        $original = ($arguments[0] ?? null) === 'search-replace' && !self::$isGuarded
            ? $root->get_subcommands()['search-replace'] ?? null
            : null;
        if (!$original instanceof Subcommand) {
            return;
        }
        self::$isGuarded = true;
        $guarded = static function (array $arguments, array $options) use ($original): void {
            /** @var list<string> $arguments */
            /** @var array<string, string> $options */
            $original->invoke($arguments, self::skippingTheLog($arguments, $options), []);
        };
        WP_CLI::add_command('search-replace', $guarded, [
            'shortdesc' => $original->get_shortdesc(),
            'longdesc' => $original->get_longdesc(),
            'synopsis' => $original->get_synopsis(),
        ]);
    }

    /**
     * @param list<string> $arguments
     * @param array<string, string> $options
     * @return array<string, string>
     */
    private static function skippingTheLog(array $arguments, array $options): array
    {
        $isExport = array_key_exists('export', $options);
        if (!$isExport && !Scalars::isOn($options['dry-run'] ?? false)) {
            do_action('tallystick_replacing_text');
        }
        $skipped = array_filter(explode(',', Scalars::text($options['skip-tables'] ?? null)));
        // The texts may be given as options, and the rest are tables.
        $texts = 2 - count(array_intersect_key($options, ['old' => true, 'new' => true]));
        $asked = Items::of(wp_get_table_names(array_slice($arguments, $texts), $options));
        $ours = array_filter(
            array_intersect(self::tablesOfLogs(), $asked),
            static fn(string $table): bool => (
                array_filter($skipped, static fn(string $pattern): bool => fnmatch($pattern, $table)) === []
            ),
        );
        if ($ours === []) {
            return $options;
        }
        $list = implode(',', [...$skipped, ...$ours]);
        if ($isExport) {
            /* translators: %s: a list of tables. */
            $format = __(
                'Nothing was exported, because replacing text in Tallystick’s tables would damage the audit log. Add --skip-tables=%s, and copy those tables with `wp db export`.',
                'tallystick',
            );
            WP_CLI::error(sprintf($format, $list));
        }
        WP_CLI::warning(__(
            'Tallystick’s tables are skipped, because replacing text in them would damage the audit log.',
            'tallystick',
        ));

        return ['skip-tables' => $list] + $options;
    }

    /** @return list<string> Of every site in this database that has a log. */
    private static function tablesOfLogs(): array
    {
        $tables = [];
        foreach (array_map(Scalars::text(...), Items::of(wp_get_table_names([], ['all-tables' => '1']))) as $table) {
            foreach (str_ends_with($table, self::LEDGER) ? Uninstall::TABLES : [] as $name) {
                $tables[] = substr($table, 0, -strlen(self::LEDGER)) . $name;
            }
        }

        return $tables;
    }
}
