<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\LinesFile;
use Tallystick\Alerts\Delivery\Syslog;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Alerts\Delivery\Webhook;
use Tallystick\Base\Options;

/** One line of the forwarding setting. */
final class Destination
{
    private const FORMATS = [
        'tcp' => 'syslog',
        'tls' => 'syslog',
        'http' => 'json',
        'https' => 'json',
        'file' => 'jsonl',
    ];

    /** What may follow `?` in a syslog address, and PHP's SSL option for it. */
    private const TLS = ['ca' => 'cafile', 'cert' => 'local_cert', 'key' => 'local_pk', 'name' => 'peer_name'];

    private readonly string $scheme;

    public function __construct(
        #[\SensitiveParameter]
        private readonly string $address,
    ) {
        $this->scheme = strtolower((string) strstr($address, '://', before_needle: true));
    }

    /** @return list<self> */
    public static function all(): array
    {
        return array_map(
            static fn(string $address): self => new self($address),
            array_values(array_unique(Options::list('tallystick_forwarding'))),
        );
    }

    public function id(): string
    {
        return substr(hash('sha256', $this->address), 0, 16);
    }

    public function label(): string
    {
        return $this->scheme === 'file' ? $this->address : Webhook::label($this->address);
    }

    /** Null where the address will do. */
    public function objection(): ?string
    {
        $unknown = array_diff_key($this->parameters(), ['max' => true], $this->scheme === 'tls' ? self::TLS : []);

        return match (self::FORMATS[$this->scheme] ?? null) {
            'jsonl' => LinesFile::objection($this->rest()),
            'json' => Webhook::isAddress($this->address) ? null : __('This is not a web address.', 'tallystick'),
            'syslog' => preg_match('~^[^/@?]+:\d{1,5}(\?|$)~D', $this->rest()) === 1 && $unknown === []
                ? null
                : __(
                    'A syslog address needs a host and a port, as in tcp://host:514. After a question mark you can add the option max and, for TLS, the options ca, cert, key and name.',
                    'tallystick',
                ),
            default => __('An address must start with tcp://, tls://, https://, http:// or file://.', 'tallystick'),
        };
    }

    /** @return array{format: string, most_bytes: int|null} What to ask the core for. */
    public function order(): array
    {
        $most = (int) ($this->parameters()['max'] ?? 0);

        return ['format' => self::FORMATS[$this->scheme] ?? '', 'most_bytes' => $most > 0 ? $most : null];
    }

    public function isSyslog(): bool
    {
        return (self::FORMATS[$this->scheme] ?? null) === 'syslog';
    }

    /**
     * @param array{body: string, headers: array<string, string>, ...} $batch
     * @return bool Whether the receiver showed that it has read the batch.
     * @throws Undelivered
     */
    public function send(array $batch): bool
    {
        if (!$this->isSyslog()) {
            $this->scheme === 'file'
                ? LinesFile::append($this->rest(), $batch['body'])
                : Webhook::post($this->address, $batch);

            return true;
        }
        $tls = [];
        foreach (array_intersect_key($this->parameters(), self::TLS) as $name => $value) {
            $tls[self::TLS[$name] ?? ''] = $value;
        }

        return Syslog::send(explode('?', $this->rest())[0], $this->scheme === 'tls' ? $tls : null, $batch['body']);
    }

    private function rest(): string
    {
        return substr($this->address, strlen("{$this->scheme}://"));
    }

    /** @return array<array-key, string> */
    private function parameters(): array
    {
        return (
            $this->isSyslog()
                ? array_filter(wp_parse_args((string) wp_parse_url($this->address, PHP_URL_QUERY)), is_string(...))
                : []
        );
    }
}
