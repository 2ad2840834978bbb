<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class SearchReplaceTest extends SiteTestCase
{
    public static function choicesOfTables(): array
    {
        return [
            [['--all-tables-with-prefix']],
            [['--all-tables', '--skip-tables=wp_users', '--precise']],
            [['wp_post*', 'wp_asset_activity_log', 'wp_tallystick_*', '--all-tables']],
        ];
    }

    /** @dataProvider choicesOfTables */
    public function testTextIsReplacedOnTheSiteAndNotInTheLog(array $choice): void
    {
        $id = $this->make('asset', ['model' => 'Zanzibar 1'], ['post_title' => 'Zanzibar']);
        $before = $this->entries();

        $run = $this->site->wp('search-replace', 'Zanzibar', 'Timbuktu', ...$choice);

        self::assertStringContainsString('Success: Made', $run->succeeded());
        self::assertStringContainsString('Tallystick’s tables are skipped', $run->errors);
        self::assertSame('Timbuktu', $this->db->value("SELECT post_title FROM wp_posts WHERE ID = {$id}"));
        self::assertSame($before, $this->entries());
        $this->assertIntact();
    }

    public function testAScriptThatRunsItGoesOnAfterwards(): void
    {
        $this->make('asset', post: ['post_title' => 'Zanzibar']);

        $output = $this->site->wp(
            'eval',
            'foreach (["Zanzibar", "Zanzi"] as $text) WP_CLI::run_command(["search-replace", $text, "Timbuktu"], ["all-tables" => true]); echo "AFTER";',
        );

        self::assertStringEndsWith('AFTER', $output->succeeded());
        $this->assertIntact();
    }

    public function testAnExportThatWouldHoldADamagedLogIsRefusedAndItsAdviceWorks(): void
    {
        $this->make('asset', post: ['post_title' => 'Zanzibar']);
        $file = $this->site->file('export.sql');
        $export = fn(string ...$more) => $this->site->wp(
            'search-replace',
            'Zanzibar',
            'Timbuktu',
            '--all-tables',
            "--export={$file}",
            ...$more,
        );

        $advice = [];
        self::assertSame(1, preg_match('/--skip-tables=[\w,]+\w/', $export()->errors, $advice));
        self::assertFileDoesNotExist($file);

        $export($advice[0])->succeeded();
        self::assertStringContainsString('Timbuktu', file_get_contents($file));
        self::assertStringNotContainsString('wp_tallystick_ledger', file_get_contents($file));
    }
}
