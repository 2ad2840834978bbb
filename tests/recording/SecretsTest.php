<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** Which keys and values are secret is tested in Rust. This is about what only a site shows. */
final class SecretsTest extends SiteTestCase
{
    public function testAcfPasswordsAreKnownFromTheirDefinitionsWithoutAcfAndWithoutATwin(): void
    {
        $define = fn(string $name, string $type, int $parent = 0) => $this->make(
            'acf-field',
            [],
            [
                'post_name' => "field_{$name}",
                'post_excerpt' => $name,
                'post_content' => serialize(['type' => $type]),
                'post_parent' => $parent,
            ],
        );
        $this->site->plugin("add_action('init', 'kses_remove_filters', 99);");
        $define('door', 'password');
        $define('word', 'password', $define('panel', 'group', $define('rooms', 'repeater')));
        $id = $this->make('asset', ['_door' => 'field_door', 'door' => 'HIDDEN-1', 'word' => 'kept']);
        $this->db->run("DELETE FROM wp_posts WHERE post_type = 'acf-field'");
        $copy = $this->make('asset');
        $this->site->web(
            "add_post_meta({$copy}, 'door', 'HIDDEN-2'); add_post_meta({$copy}, 'rooms_3_panel_word', 'HIDDEN-3'); wp_delete_post({$id}, true);",
        );

        self::assertStringNotContainsString('HIDDEN', $this->db->dumpLog());
        self::assertStringContainsString('"word":"kept"', $this->entries('--action=deleted')[0]['old_value']);
    }

    public function testAWorkerRedactsAKeyThatWasAddedWhileItRan(): void
    {
        $id = $this->make('asset');
        $this->site->cli("update_post_meta({$id}, 'hatch', 'first');
            exec('{$this->site->dir}/wp option update tallystick_redacted_keys hatch');
            usleep(3_100_000);
            update_post_meta({$id}, 'hatch', 'second');");

        self::assertSame(['first', '[redacted]'], array_column($this->entries('--family=field'), 'new_value'));
    }

    public function testAnOwnerCanExemptAKeyButNotTheVault(): void
    {
        $id = $this->make('asset');
        $this->setting('exempt_keys', 'door_code,_vault_*');
        $this->site->cli(
            "foreach (['door_code', 'alarm_code', '_vault_credentials'] as \$key) update_post_meta({$id}, \$key, '4711');",
        );

        self::assertSame(
            ['4711', '[redacted]', '[redacted]'],
            array_column($this->entries('--family=field'), 'new_value'),
        );
    }

    public function testDriftSeesAWithheldValueChangeAndShowsNoSecret(): void
    {
        $this->site->plugin("add_filter('tallystick_drift_pause', '__return_zero');");
        $id = $this->make('asset', [
            'door_code' => 'HIDDEN-1',
            'notes' => 'Server=db;Password=HIDDEN-1;',
            'smtppass' => 'HIDDEN-1',
            'pin' => 'HIDDEN-1',
            'hatch' => 'Plain-1',
        ]);
        $this->site->cli(
            "update_post_meta({$id}, 'door_code', 'HIDDEN-2'); add_post_meta({$id}, 'pin', 'HIDDEN-2'); delete_post_meta({$id}, 'pin', 'HIDDEN-1');",
        );

        $this->setting('redacted_keys', 'hatch');
        $this->db->run(
            "DELETE FROM wp_posts WHERE post_type IN ('asset', 'location', 'support_ticket', 'subscription') AND ID <> {$id}",
        );
        $this->db->run(
            "UPDATE wp_postmeta SET meta_value = REPLACE(REPLACE(meta_value, '-2', '-1'), 'Plain', 'HIDDEN') WHERE post_id = {$id} AND meta_key IN ('door_code', 'hatch');
            UPDATE wp_postmeta SET meta_value = 'Server=db;Password=HIDDEN-3;' WHERE post_id = {$id} AND meta_key = 'notes';
            DELETE FROM wp_postmeta WHERE post_id = {$id} AND meta_key = 'smtppass'",
        );

        $drift = $this->site->wp('tallystick', 'drift');
        self::assertStringMatchesFormat(
            '%Aa secret in door_code%Aa secret in hatch%Aa secret in notes%Asmtppass is “”%A',
            $drift->output . $drift->errors,
        );
        self::assertDoesNotMatchRegularExpression('/HIDDEN|Plain| pin /', $drift->output . $drift->errors);
        self::assertStringNotContainsString('HIDDEN', $this->db->dumpLog());
        $prints = $this->entries('--action=created')[0]['details']['fingerprints'];
        self::assertSame($prints, array_unique($prints), 'The same secret looks different in each field.');
    }

    public function testAnExportCannotCommandATerminal(): void
    {
        $this->site->cli('tallystick_log(["action" => "note", "new_value" => "a\e[2Jb\u{9B}c"]);');

        foreach (['export', 'list'] as $command) {
            $shown = Process::run(
                'script',
                '-qec',
                "{$this->site->dir}/wp tallystick {$command} --format=csv 2>/dev/null",
                '/dev/null',
            )->succeeded();
            self::assertStringContainsString($command === 'list' ? '\u001b' : 'a\u001b[2Jb\u009bc', $shown);
            self::assertStringNotContainsString("\e[2J", $shown);
        }
        self::assertStringContainsString("a\e[2Jb", $this->site->tallystick('export', '--format=csv'));
    }
}
