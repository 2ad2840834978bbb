<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Mail;
use Tallystick\Alerts\Delivery\Pacing;
use Tallystick\Alerts\Delivery\Undelivered;
use Tallystick\Alerts\Delivery\Webhook;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Plain;
use Tallystick\Bridge\Client;

/**
 * Who is told of an alert: an e-mail address, a webhook, or a chat's webhook.
 *
 * @phpstan-type Alert array{name: string, lines: list<string>, url: string, count?: int, entries?: list<mixed>}
 * @phpstan-type Message array{nonce: string, title: string, timestamp: string, site: string, alert: Alert}
 */
final class Recipient
{
    private const CHAT = '~^(slack\+|(?=https://hooks\.slack\.com/))~i';

    public function __construct(
        #[\SensitiveParameter]
        private readonly string $address,
    ) {}

    /** @return list<self> Those of the settings, or else the site's administration address. */
    public static function usual(): array
    {
        $chosen = self::listed(Options::setting('tallystick_alert_recipients'));

        return $chosen === [] ? self::listed(Options::setting('admin_email')) : $chosen;
    }

    /** @return list<self> */
    public static function ofCheckpoints(): array
    {
        $chosen = self::listed(Options::setting('tallystick_checkpoint_recipients'));

        return $chosen === [] ? self::usual() : $chosen;
    }

    /** @return list<self|Destination> Every address that the site sends anything to. */
    public static function everyAddress(): array
    {
        return [
            ...self::all(),
            ...self::ofCheckpoints(),
            ...self::listed(Options::setting('tallystick_digest_recipients')),
            ...Destination::all(),
            new Destination(Timestamps::address()),
        ];
    }

    /** @return list<self> The usual ones and those of every rule, each once. */
    public static function all(): array
    {
        $all = array_merge(self::usual(), ...array_map(
            static fn(Rule $rule): array => $rule->recipients(),
            Rule::all(),
        ));

        return array_values(array_combine(array_map(static fn(self $one): string => $one->id(), $all), $all));
    }

    /** @return list<self> */
    public static function listed(mixed $addresses): array
    {
        return array_map(
            static fn(string $address): self => new self($address),
            array_values(array_unique(Options::asList($addresses))),
        );
    }

    public function id(): string
    {
        return hash('sha256', $this->address);
    }

    public function label(): string
    {
        return $this->isMail() ? $this->address : Webhook::label($this->url());
    }

    public function objection(): ?string
    {
        $isValid = $this->isMail() ? is_email($this->address) !== false : Webhook::isAddress($this->url());

        return $isValid ? null : __('This is neither an e-mail address nor a web address.', 'tallystick');
    }

    /**
     * Tries once. What must arrive goes through an Outbox.
     *
     * @param Alert $alert
     * @throws Undelivered|Failure
     */
    public function tell(Client $client, array $alert): void
    {
        $this->send($client, self::compose($alert));
    }

    /**
     * @param Alert $alert
     * @return Message With all that could differ between two tries.
     */
    public static function compose(array $alert): array
    {
        $site = wp_specialchars_decode((string) get_option('blogname'), ENT_QUOTES);

        return [
            'nonce' => bin2hex(random_bytes(16)),
            'title' => Plain::line("[{$site}] {$alert['name']}"),
            'timestamp' => gmdate('c'),
            'site' => home_url(),
            'alert' => $alert,
        ];
    }

    /**
     * @param Message $message
     * @throws Undelivered|Failure
     */
    public function send(Client $client, array $message): void
    {
        $objection = $this->objection();
        if ($objection !== null) {
            throw new Undelivered($objection);
        }
        $lines = [...array_map(Plain::line(...), $message['alert']['lines']), '', $message['alert']['url']];
        Pacing::attempt($this, function () use ($client, $message, $lines): void {
            if ($this->isMail()) {
                Mail::send($this->address, $message['title'], implode("\n", $lines));

                return;
            }
            $content = preg_match(self::CHAT, $this->address) === 1
                ? ['slack' => [$message['title'], ...$lines]]
                : ['json' => [
                    'type' => 'tallystick.alert',
                    'timestamp' => $message['timestamp'],
                    'data' => ['site' => $message['site']] + $message['alert'],
                ]];
            /** @var array{body: string, headers: array<string, string>} $request */
            $request = $client->call('webhook', $content + ['nonce' => $message['nonce']]);
            Webhook::post($this->url(), $request);
        });
    }

    private function isMail(): bool
    {
        return !str_contains($this->address, '://');
    }

    private function url(): string
    {
        return (string) preg_replace(self::CHAT, '', $this->address);
    }
}
