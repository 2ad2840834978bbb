<?php

declare(strict_types=1);

namespace Tallystick\Recording\Shop;

use Tallystick\Base\Constants;
use Tallystick\Base\Host;
use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Recording\NetEffect;
use Tallystick\Recording\Recorder;
use Tallystick\Recording\Site\Collector;
use Tallystick\Recording\Site\CoreSettings;

/** The shop's settings, and those of its gateways, shipping methods and e-mails. */
final class ShopSettings extends Collector
{
    protected const FAMILY = 'setting';

    /** Those that are logged however they are written. Any other is logged when WooCommerce's own screens or routes save it. */
    private const NAMED = '/^woocommerce_(currency|price_|store_(address|city|postcode)|default_(country|customer_address)|calc_|prices_include|tax_(based|round|display|total)|(specific|all_except)_|(allowed|ship_to)_(countries|destination)|enable_|manage_stock|hold_stock|notify_|stock_|hide_out_of|(weight|dimension)_unit|registration_|email_from_|erasure_request|coming_soon|gateway_order|custom_orders_table_enabled|\w+_page_id$)/';

    /** A gateway's keys have any name, so of its settings only switches and these are stored. */
    private const HARMLESS = [
        'title',
        'description',
        'instructions',
        'cost',
        'min_amount',
        'requires',
        'tax_status',
        'enable_for_methods',
        'subject',
        'heading',
        'recipient',
        'email_type',
        'additional_content',
    ];

    private const HIDDEN_INPUTS = ['password', 'hidden'];

    /** @var array<string, array<array-key, mixed>> WooCommerce's definitions of the settings that it is saving. */
    private array $described = [];

    public function __construct(
        Recorder $recorder,
        private readonly CoreSettings $settings,
    ) {
        parent::__construct($recorder);
    }

    public function claims(mixed $isClaimed, string $option): bool
    {
        return $isClaimed === true || preg_match('/^(woocommerce|wc|action_scheduler)_/', $option) === 1;
    }

    /** @param array<array-key, mixed> $definition */
    public function describe(array $definition): void
    {
        $this->described[Scalars::text($definition['id'] ?? null)] = $definition;
    }

    public function saved(string $option, #[\SensitiveParameter] mixed $old, #[\SensitiveParameter] mixed $new): void
    {
        $definition = $this->described[$option] ?? null;
        // WooCommerce writes its defaults as it is installed or updated.
        if ($old === null && Constants::isOn('WC_INSTALLING') || !$this->reporter->isWanted()) {
            return;
        }
        if (str_ends_with($option, '_settings') && (is_array($old) || is_array($new))) {
            NetEffect::step("option {$option}", $old, $new, fn(
                mixed $first,
                mixed $last,
            ): mixed => $this->compareMethod($option, Items::of($first), Items::of($last)));
        } elseif (
            $definition !== null
            || $option === 'woocommerce_bacs_accounts'
            || preg_match(self::NAMED, $option) === 1
        ) {
            $title = wp_strip_all_tags(Scalars::text($definition['title'] ?? null));
            $kind = match (true) {
                $option === 'woocommerce_bacs_accounts',
                in_array($definition['type'] ?? null, self::HIDDEN_INPUTS, strict: true),
                    => 'secret',
                str_ends_with($option, '_page_id') => 'post',
                default => 'text',
            };
            $title = $option === 'woocommerce_bacs_accounts' ? __('Bank account details', 'tallystick') : $title;
            $label = $title === '' ? ucfirst(strtr(substr($option, strlen('woocommerce_')), '_', ' ')) : $title;
            $this->settings->step($option, $old, $new, ['kind' => $kind, 'label' => $label, 'is_unknown' => true]);
        }
    }

    /**
     * @param array<array-key, mixed> $old
     * @param array<array-key, mixed> $new
     */
    private function compareMethod(
        string $option,
        #[\SensitiveParameter]
        array $old,
        #[\SensitiveParameter]
        array $new,
    ): void {
        [$id, $about] = [substr($option, strlen('woocommerce_'), -strlen('_settings')), []];
        $method = self::method($option);
        // Until its form is first saved, a method goes by its defaults.
        foreach (array_intersect_key($method?->get_form_fields() ?? [], $new) as $key => $field) {
            $old += [$key => $field['default'] ?? ''];
        }
        foreach (array_keys($old + $new) as $key) {
            $isSwitch = array_filter(
                [$old[$key] ?? '', $new[$key] ?? ''],
                static fn(mixed $value): bool => !in_array($value, ['', 'yes', 'no'], strict: true),
            ) === [];
            $about[(string) $key] = $isSwitch || in_array($key, self::HARMLESS, strict: true)
                ? ['is_unknown' => true]
                : ['kind' => 'secret'];
        }
        $title = Scalars::text($new['title'] ?? $old['title'] ?? $method->title ?? null);
        $this->reporter->compare('shop_setting', ['shop_setting', $id, $title === '' ? $id : $title], $old, $new, [
            'about' => $about,
        ]);
    }

    /** The gateway or e-mail that keeps its settings in this option, if the request has loaded it. */
    private static function method(string $option): ?\WC_Settings_API
    {
        /** @var \Closure(): \WooCommerce $shop */
        $shop = static fn(): mixed => Host::call('WC');
        $methods = [
            ...(
                did_action('wc_payment_gateways_initialized') > 0 ? $shop()->payment_gateways()->payment_gateways() : []
            ),
            ...(did_action('woocommerce_email') > 0 ? $shop()->mailer()->get_emails() : []),
        ];

        return (
            array_values(array_filter(
                $methods,
                static fn(\WC_Settings_API $one): bool => $one->get_option_key() === $option,
            ))[0] ?? null
        );
    }
}
