<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation;

// Scheduled runs, retention, and what only an intruder does.

return [
    'run-cron' => Act::errand(2, static fn(Stage $stage) => $stage->wp(
        null,
        'cron',
        'event',
        'run',
        'tallystick_replay',
    )),

    'set-retention' => Act::errand(1, static fn(Stage $stage, Dice $dice) => $stage->wp(
        'administrator',
        'option',
        'update',
        'tallystick_retention_days',
        $dice->one(['0', '30', '90']),
    )),

    'run-cron-in-the-future' => Act::errand(1, static function (Stage $stage, Dice $dice): void {
        $oldest = static fn() => $stage->db->value("SELECT MIN(seq) FROM {$stage->prefix}tallystick_ledger");
        $before = $oldest();
        $offset = $dice->one(['+10 minutes', '+3 days', '+1 year']);
        $stage->underClock($offset, 'cron', 'event', 'run', 'tallystick_replay');
        $stage->requests[] = ['what' => "The scheduled tasks run with the clock at {$offset}", 'status' => 200];
        Laws\WholeAndTrue::demand($oldest() === $before, 'Entries of today have been removed as expired.');
    }),

    'replace-text' => Act::errand(1, static fn(Stage $stage, Dice $dice) => $stage->wp(
        null,
        'search-replace',
        'demo' . $dice->one(['editor', 'administrator']),
        'renamed',
        '--all-tables',
        '--skip-tables=writes,wp_users,wp_usermeta,wp_sitemeta',
        '--report=false',
    )),

    // The edits in between are lost on purpose, and the log must say so until the owner has finished the restore.
    'restore-dump' => Act::errand(1, static function (Stage $stage, Dice $dice): void {
        $stage->tallystick('flush');
        $dump = $stage->db->dump();
        $stage->wp(
            'administrator',
            'option',
            'update',
            $dice->one(['blogname', 'tallystick_redacted_keys']),
            'Lost ' . $dice->upTo(99_999),
        );
        $stage->db->load($dump);
        $stage->site->wp('cache', 'flush');
        Laws\Quiet::demand($stage->tallystick('verify')->exitCode === 1, 'A restored dump was not noticed.');

        $finish = $stage->wp('administrator', 'tallystick', 'verify', '--acknowledge', '--reason=A demo restore');

        Laws\Quiet::demand(
            $finish->exitCode === 0,
            "The restore could not be finished: {$finish->output}{$finish->errors}",
        );
    }),

    // It is never drawn, but ends every other run.
    'tamper' => Act::errand(0, static function (Stage $stage, Dice $dice): void {
        $p = $stage->prefix;
        $link = $stage->db->connect();
        $sql = $dice->one([
            "UPDATE {$p}audit_logs SET new_value = 'forged' WHERE new_value IS NOT NULL ORDER BY log_id DESC LIMIT 1",
            "DELETE FROM {$p}tallystick_ledger ORDER BY seq DESC LIMIT 1",
            "UPDATE {$p}tallystick_contexts SET login = 'someone' ORDER BY id DESC LIMIT 1",
            "UPDATE {$p}posts SET post_title = 'Forged' WHERE post_type = 'asset' LIMIT 1",
            "UPDATE wp_usermeta SET meta_value = 'a:1:{s:13:\"administrator\";b:1;}' WHERE meta_key = '{$p}capabilities' AND meta_value LIKE '%technician%'",
            "UPDATE {$p}options SET option_value = 'none' WHERE option_name = 'tallystick_ip_mode'",
        ]);
        $link->query($sql);
        $stage->requests[] = ['what' => $sql, 'status' => 200];
        if ($link->affected_rows > 0) {
            $stage->notes['tampered'] = $sql;
            $stage->site->wp('cache', 'flush');
        }
    }),
];
