<?php

declare(strict_types=1);

namespace Tallystick\Tests;

final class FiltersTest extends PortalTestCase
{
    public function testFieldClientRecordAndAddressFilterEveryReader(): void
    {
        [$own, $foreign] = [$this->own('asset', [], ['post_title' => 'Switch, old']), $this->foreign()];
        $this->api('editor', "PATCH assets/{$own}", ['ip_address' => '192.0.2.1']);
        $this->site->cli(
            "update_post_meta({$foreign}, 'ip_address', '192.0.2.2'); update_post_meta({$own}, 'model', 'M1');
            wp_update_post(['ID' => {$own}, 'post_title' => 'Core']);",
        );
        $cases = [
            [['field_name' => 'IP Address'], ['192.0.2.1', '192.0.2.2']],
            [['search' => 'ip address'], ['192.0.2.1', '192.0.2.2']],
            [['field_name' => 'ip_address', 'not_client' => 'HIDDEN client A'], ['192.0.2.2']],
            [['client' => (string) $this->ownClient], ['192.0.2.1', 'M1', 'Core']],
            [['record' => 'Core'], ['192.0.2.1', 'M1', 'Core']],
            [['record' => 'Switch, old'], ['192.0.2.1', 'M1']],
            [['address' => '127.0.0.1'], ['192.0.2.1']],
            [['address' => '127.0.0.0/8,::1'], ['192.0.2.1']],
            [['address' => '192.0.2.0/24'], []],
        ];

        foreach ($cases as [$filter, $expected]) {
            $filter += ['action' => 'field_change'];
            $flags = array_map(
                static fn($name, $value) => '--' . strtr($name, '_', '-') . "={$value}",
                array_keys($filter),
                $filter,
            );
            $found = [
                $this->entries(...$flags),
                json_decode($this->site->tallystick('export', '--format=json', ...$flags), associative: true),
                $this->api('administrator', 'GET entries?' . http_build_query($filter))->json(),
            ];
            foreach ($found as $entries) {
                self::assertEqualsCanonicalizing($expected, array_column($entries, 'new_value'), implode(' ', $flags));
            }
        }
        $this->assertRefused('no client named', 'list', '--client=Nobody');
        $this->assertRefused('must be an IP address', 'list', '--address=192.0.2');
    }

    public function testAnAlertTakesTheSameFiltersAndADigestComesOnceAWeek(): void
    {
        [$own, $foreign] = [$this->own(), $this->foreign()];
        $this->site->daysAgo(7, 'post', 'meta', 'update', (string) $own, 'model', 'M1', '--user=demo-editor');
        $this->site->cli("update_option('tallystick_digest_recipients', ['owner@example.test']);
            update_option('tallystick_alerts', [['name' => 'Their address', 'filter' => 'field_name=ip_address&client={$this->ownClient}']]);");
        $this->site->cron();
        $this->site->cli(
            "update_post_meta({$own}, 'ip_address', '192.0.2.1'); update_post_meta({$foreign}, 'ip_address', '192.0.2.2');",
        );
        $this->site->cron();
        $about = fn(string $subject) => array_column(array_filter($this->site->mail(), static fn($mail) => str_contains(
            $mail['subject'],
            $subject,
        )), 'message');

        self::assertCount(1, $about('Their address'));
        self::assertMatchesRegularExpression('/1 event matches:.*192\.0\.2\.1/s', $about('Their address')[0]);
        self::assertCount(1, $about('The audit log from'));
        self::assertMatchesRegularExpression(
            '/Field changes: 1\n.*Most active users: demo-editor \(1\)/s',
            $about('The audit log from')[0],
        );
    }
}
