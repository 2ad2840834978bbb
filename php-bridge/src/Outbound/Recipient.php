<?php

declare(strict_types=1);

namespace Tallystick\Outbound;

use Tallystick\Core\Client;
use Tallystick\Core\Failure;
use Tallystick\Options;
use Tallystick\Wording\Plain;

/**
 * Who is told of an alert: an e-mail address, a webhook, or a chat's webhook.
 *
 * @phpstan-type Alert array{name: string, lines: list<string>, url: string, count?: int, entries?: list<mixed>}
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
        $chosen = self::listed(Options::outbound('tallystick_alert_recipients'));

        return $chosen === [] ? self::listed(get_option('admin_email')) : $chosen;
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
        return array_map(static fn(string $address): self => new self($address), Options::asList($addresses));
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
     * @param Alert $alert
     * @throws Undelivered|Failure
     */
    public function tell(Client $client, array $alert): void
    {
        $objection = $this->objection();
        if ($objection !== null) {
            throw new Undelivered($objection);
        }
        $title = Plain::line(
            '[' . wp_specialchars_decode((string) get_option('blogname'), ENT_QUOTES) . "] {$alert['name']}",
        );
        $lines = [...array_map(Plain::line(...), $alert['lines']), '', $alert['url']];
        if ($this->isMail()) {
            self::mail($this->address, $title, implode("\n", $lines));

            return;
        }
        /** @var array{body: string, headers: array<string, string>} $message */
        $message = $client->call(
            'webhook',
            preg_match(self::CHAT, $this->address) === 1
                ? ['slack' => [$title, ...$lines]]
                : ['json' => [
                    'type' => 'tallystick.alert',
                    'timestamp' => gmdate('c'),
                    'data' => ['site' => home_url()] + $alert,
                ]],
        );
        Webhook::post($this->url(), $message);
    }

    /** @throws Undelivered */
    private static function mail(string $to, string $subject, string $text): void
    {
        // Many sites make all their mail HTML, in which logged text would be markup.
        $plain = static fn(): string => 'text/plain';
        add_filter('wp_mail_content_type', $plain, PHP_INT_MAX);
        $isSent = wp_mail($to, $subject, $text);
        remove_filter('wp_mail_content_type', $plain, PHP_INT_MAX);
        if (!$isSent) {
            throw new Undelivered(__('WordPress could not send the e-mail.', 'tallystick'));
        }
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
