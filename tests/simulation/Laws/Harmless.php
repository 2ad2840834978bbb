<?php

declare(strict_types=1);

namespace Tallystick\Tests\Simulation\Laws;

use Tallystick\Tests\Simulation\Law;
use Tallystick\Tests\Simulation\Run;
use Tallystick\Tests\Simulation\Stage;
use Tallystick\Tests\Simulation\Witness;

/** Ordinary acts end as on the twin, and leave the same data. No request fails or raises a notice, and no connection stays. */
final class Harmless extends Law
{
    protected const NAME = 'Harmless';

    public function afterStep(Run $run): void
    {
        $notices = preg_grep('~PHP (Warning|Notice|Deprecated|Fatal error).*plugins/tallystick~', explode(
            "\n",
            $run->stage->site->errorLog(),
        ));
        self::demand($notices === [], implode("\n", $notices));
        $statuses = array_column($run->stage->requests, 'status');
        if ($run->step->act()->isOnTwin) {
            self::demandSame(
                $statuses,
                array_column($run->twin->requests, 'status'),
                'The statuses here and on the twin differ',
            );
            self::demandSame(self::data($run->stage), self::data($run->twin), 'The data here and on the twin differ');
        } elseif (!in_array($run->step->trouble, ['kill', 'failed-read'], true)) {
            self::demand(
                max([0, ...$statuses]) < 500,
                'A request failed: ' . implode("\n", array_slice(file("{$run->stage->site->dir}/log/php.log"), -2)),
            );
        }
    }

    public function atEnd(Run $run): void
    {
        $count = static fn(): int => (int) $run->stage->db->value(
            "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'wordpress'",
        );
        for ($tries = 0; $tries < 100 && $count() > 0; $tries++) {
            usleep(50_000);
        }
        self::demand($count() === 0, "An idle site still holds {$count()} database connections.");
    }

    /** Without ids, which the register's records move on one side only. */
    private static function data(Stage $stage): array
    {
        $p = $stage->prefix;
        $options = "'" . implode("','", Witness::OPTIONS) . "'";

        return [
            ...$stage->db->run(
                "SELECT post_type, post_title, post_status, MD5(post_content) content, (SELECT user_login FROM wp_users u WHERE u.ID = post_author) author,
                (SELECT GROUP_CONCAT(meta_key, '=', MD5(meta_value) ORDER BY meta_id) FROM {$p}postmeta WHERE post_id = p.ID AND LEFT(meta_key, 1) <> '_') meta,
                (SELECT GROUP_CONCAT(name ORDER BY term_id) FROM {$p}term_relationships JOIN {$p}term_taxonomy USING (term_taxonomy_id) JOIN {$p}terms USING (term_id) WHERE object_id = p.ID) terms
                FROM {$p}posts p WHERE post_type IN ('post', 'page', 'support_ticket') AND post_status <> 'auto-draft' AND post_name NOT IN ('privacy-policy', 'sample-page') ORDER BY ID",
            ),
            ...$stage->db->run(
                "SELECT name, taxonomy FROM {$p}terms JOIN {$p}term_taxonomy USING (term_id) WHERE taxonomy IN ('category', 'post_tag') ORDER BY term_id",
            ),
            ...$stage->db->run(
                "SELECT option_name, option_value FROM {$p}options WHERE option_name IN ({$options}) ORDER BY 1",
            ),
            ...$stage->db->run(
                "SELECT user_login, user_email, display_name, (SELECT MAX(meta_value) FROM wp_usermeta WHERE user_id = ID AND meta_key = '{$p}capabilities') roles
                FROM wp_users WHERE user_login LIKE 'demoguest%' ORDER BY ID",
            ),
        ];
    }
}
