<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Screens;

use Tallystick\Alerts\AlertSettings;
use Tallystick\Base\Items;
use Tallystick\Base\Options;
use Tallystick\Base\Scalars;
use Tallystick\Ui\Controls;
use Tallystick\Ui\Html;
use Tallystick\Ui\Labels;
use Tallystick\Ui\Ui;

/** A list of addresses as rows of inputs, with a choice of kind in place of a prefix that must be known. */
final class AddressRows
{
    private const FORWARDING = 'tallystick_forwarding';

    public static function render(string $option, string $help): Html
    {
        $addresses = [...Options::asList(AlertSettings::shown($option)), ''];

        return Controls::group($option, ...[
            ...array_map(
                static fn(int $place, string $address): Html => self::row($option, $place, $address),
                array_keys($addresses),
                $addresses,
            ),
            Controls::help($option, $help),
        ]);
    }

    /** @return list<string> Of what the form sent, or of a plain list. */
    public static function addresses(mixed $given): array
    {
        return array_values(array_unique(Options::asList(
            is_array($given) ? array_merge(...array_map(self::ofRow(...), array_values($given))) : $given,
        )));
    }

    /** @return list<string> */
    private static function ofRow(mixed $row): array
    {
        if (!is_array($row)) {
            return [Scalars::text($row)];
        }
        [$kind, $address] = [Scalars::text($row['kind'] ?? null), trim(Scalars::text($row['address'] ?? null))];
        $options = array_diff(array_map(static fn(mixed $value): string => trim(Scalars::text(
            $value,
        )), Items::of($row['options'] ?? null)), ['']);
        // The address is what its place in the log is kept by, so one that was left alone must not be spelled anew.
        $old = Scalars::text($row['old'] ?? null);
        $isWhole = $kind === 'slack+' ? str_starts_with($address, $kind) : str_contains($address, '://');

        return match (true) {
            $address === '' => [],
            self::parts($old) === [$kind, $address, $options] => [$old],
            $kind === '' => Options::asList($address),
            default => [
                ($isWhole ? '' : $kind)
                    . $address
                    . (
                        $options === [] || !self::isSyslog($kind)
                            ? ''
                            : '?' . strtr(http_build_query($options, arg_separator: '&'), ['%2F' => '/'])
                    ),
            ],
        };
    }

    /** @return array{string, string, array<array-key, string>} Its kind, the address itself, and a syslog receiver's options. */
    private static function parts(string $address): array
    {
        $prefix = [];
        preg_match('~^(slack\+|(tls|tcp|file)://)?~', $address, $prefix);
        [$kind, $rest] = [$prefix[0] ?? '', substr($address, strlen($prefix[0] ?? ''))];
        [$host, $query] = self::isSyslog($kind) ? explode('?', $rest, 2) + ['', ''] : [$rest, ''];
        $given = array_filter(wp_parse_args($query), is_string(...));

        return [$kind, $host, array_replace(array_intersect_key(self::options(), $given), $given)];
    }

    private static function isSyslog(string $kind): bool
    {
        return $kind === 'tls://' || $kind === 'tcp://';
    }

    private static function row(string $option, int $place, string $address): Html
    {
        [[$kind, $rest, $given], $name, $label] = [
            self::parts($address),
            "{$option}[{$place}]",
            Labels::setting($option),
        ];
        $kinds = $option === self::FORWARDING
            ? [
                '' => [__('Web address', 'tallystick'), 'https://example.com/audit'],
                'tls://' => [__('Syslog over TLS', 'tallystick'), 'logs.example.com:6514'],
                'tcp://' => [__('Syslog over TCP', 'tallystick'), 'logs.example.com:514'],
                'file://' => [__('File on this server', 'tallystick'), '/var/log/audit.jsonl'],
            ]
            : [
                '' => [__('E-mail or webhook', 'tallystick'), 'name@example.com'],
                'slack+' => [__('Slack-style chat', 'tallystick'), 'https://chat.example.com/hooks/…'],
            ];
        $choice = static fn(string $value, array $words): Html => Html::tag(
            'option',
            ['value' => $value, 'selected' => $value === $kind, 'data-example' => (string) $words[1]],
            (string) $words[0],
        );
        $setting = static fn(string $key, string $text): Html => Ui::labelled($text, Html::tag('input', [
            'type' => 'text',
            'name' => "{$name}[options][{$key}]",
            'value' => $given[$key] ?? '',
        ]));

        return Html::div(
            'tallystick-address',
            Html::hidden("{$name}[old]", $address),
            Html::tag(
                'select',
                [
                    'name' => "{$name}[kind]",
                    'aria-label' => sprintf(
                        /* translators: %s: the name of a setting. */
                        __('%s: kind of address', 'tallystick'),
                        $label,
                    ),
                ],
                ...array_map($choice, array_keys($kinds), $kinds),
            ),
            Html::tag('input', [
                'type' => 'text',
                'name' => "{$name}[address]",
                'value' => $rest,
                'aria-label' => $label,
            ]),
            $option === self::FORWARDING
                ? Html::tag(
                    'details',
                    [],
                    Html::tag('summary', [], __('Syslog options', 'tallystick')),
                    Html::div('tallystick-fields', ...array_map(
                        $setting,
                        array_keys(self::options()),
                        self::options(),
                    )),
                )
                : null,
        );
    }

    /** @return array<string, string> */
    private static function options(): array
    {
        return [
            'max' => __('Longest message, in bytes', 'tallystick'),
            'ca' => __('File of the certificate authority', 'tallystick'),
            'cert' => __('File of this site’s certificate', 'tallystick'),
            'key' => __('File of that certificate’s key', 'tallystick'),
            'name' => __('Name in the receiver’s certificate', 'tallystick'),
        ];
    }
}
