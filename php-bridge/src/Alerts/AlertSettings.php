<?php

declare(strict_types=1);

namespace Tallystick\Alerts;

use Tallystick\Alerts\Delivery\Webhook;
use Tallystick\Alerts\Screens\AddressRows;
use Tallystick\Alerts\Screens\AlertsScreen;
use Tallystick\Alerts\Screens\RuleRows;
use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Roles;
use Tallystick\Base\Scalars;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;
use Tallystick\Ui\Labels;

/** Judges what the Alerts screen sends. A setting with a fault stays as it was, and the form keeps what was typed. */
final class AlertSettings
{
    public function __construct(
        private readonly Client $client,
    ) {}

    public function register(): void
    {
        add_filter('option_page_capability_' . AlertsScreen::PAGE, static fn(): string => Roles::MANAGE_SETTINGS);
        foreach (array_map(strval(...), array_keys(Options::OUTBOUND)) as $option) {
            register_setting(AlertsScreen::PAGE, $option, [
                'sanitize_callback' => fn(mixed $value): mixed => $this->sanitize($option, $value),
            ]);
        }
    }

    /** What to show in the form: once, what was refused; else what is stored. */
    public static function shown(string $option): mixed
    {
        // Signed, or anyone with the database could fill in the form that an administrator is about to save.
        /** @var array<string, array<array-key, mixed>|string>|null $refused */
        $refused = Signed::unpack(Scalars::text(get_transient(self::draft($option))));
        delete_transient(self::draft($option));

        return $refused[$option] ?? Options::setting($option);
    }

    private static function draft(string $option): string
    {
        return "{$option}_" . get_current_user_id();
    }

    private function sanitize(string $option, mixed $value): mixed
    {
        $rules = $option === Options::ALERTS ? RuleRows::rules($value) : [];
        $clean = match ($option) {
            Options::ALERTS => array_column($rules, 'stored'),
            Options::TIMESTAMP_AUTHORITY => trim(Scalars::text($value)),
            default => AddressRows::addresses($value),
        };
        $objections = match ($option) {
            Options::ALERTS => array_merge(...array_map($this->objectionsTo(...), $rules)),
            'tallystick_alert_recipients',
            'tallystick_checkpoint_recipients',
            'tallystick_digest_recipients',
                => self::objections(Recipient::listed($clean)),
            'tallystick_forwarding' => self::objections(array_map(
                static fn(string $address): Destination => new Destination($address),
                Options::asList($clean),
            )),
            Options::TIMESTAMP_AUTHORITY => self::objectionsToAuthority(trim(Scalars::text($value))),
            default => [],
        };
        if ($objections === []) {
            return $clean;
        }
        $message = sprintf(
            /* translators: 1: the name of a setting, 2: why. */
            __('“%1$s” was not saved. %2$s', 'tallystick'),
            Labels::setting($option),
            implode(' ', $objections),
        );
        add_settings_error($option, $option, esc_html($message));
        set_transient(self::draft($option), Signed::pack([$option => $clean]), 60);

        return Options::setting($option);
    }

    /** @return list<string> */
    private function objectionsTo(Rule $rule): array
    {
        try {
            $this->client->call('alert_check', ['rule' => $rule->forCore()]);

            return self::objections(Recipient::listed($rule->stored['to']));
        } catch (Failure $failure) {
            return ["{$rule->stored['name']}: {$failure->toError()->get_error_message()}"];
        }
    }

    /**
     * @param list<Recipient|Destination> $addresses
     * @return list<string>
     */
    public static function objections(array $addresses): array
    {
        $objections = [];
        foreach ($addresses as $address) {
            // Else a site's administrator could have the network's server write files and reach its private hosts.
            $isReserved =
                is_multisite()
                && !is_super_admin()
                && str_contains($address->label(), '://')
                && !self::isInUse($address);
            $objection = $isReserved
                ? __('On a network, only a super administrator may add this.', 'tallystick')
                : $address->objection();
            if ($objection !== null) {
                $objections[] = "{$address->label()}: {$objection}";
            }
        }

        return $objections;
    }

    /** @return list<string> */
    private static function objectionsToAuthority(#[\SensitiveParameter] string $address): array
    {
        return match (true) {
            $address === '' => [],
            Webhook::isAddress($address) => self::objections([new Destination($address)]),
            default => [__('This is not a web address.', 'tallystick')],
        };
    }

    private static function isInUse(Recipient|Destination $address): bool
    {
        $used = Recipient::everyAddress();

        return in_array(
            $address->id(),
            array_map(static fn(Recipient|Destination $one): string => $one->id(), $used),
            strict: true,
        );
    }
}
