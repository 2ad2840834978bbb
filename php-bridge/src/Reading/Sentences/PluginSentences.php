<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Items;
use Tallystick\Base\Scalars;
use Tallystick\Ui\Labels;

/**
 * Sentences for what other plugins keep. In each, 1 is a user, 2 the name of what was acted on, 3 its old value and 4 its
 * new one.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class PluginSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who, string $mark): ?string
    {
        if (!in_array($entry['family'], ['shop', 'setting', 'post'], strict: true)) {
            return null;
        }
        [$name, $change] = [(string) $entry['object_name'], $entry['change']];
        $part = $change === null ? null : self::part((string) $entry['action']);
        $format =
            self::order($entry) ?? self::whole("{$entry['action']} {$entry['object_type']}") ?? self::whole(
                (string) $entry['action'],
            );
        if ($format === null) {
            return $part === null || $change === null
                ? null
                : Changes::sentence(
                    $who,
                    sprintf($part, Labels::titled((string) $entry['field_name']), $name),
                    $change,
                    $mark,
                );
        }
        $total = Scalars::text(
            Items::of(json_decode((string) $entry['new_value'], associative: true))['total'] ?? $entry['new_value'],
        );

        return sprintf($format, $who, $name, $mark . (string) $entry['old_value'] . $mark, $mark . $total . $mark);
    }

    /** @param Entry $entry */
    private static function order(array $entry): ?string
    {
        $isStatus = $entry['action'] === 'order_changed' && $entry['field_name'] === 'status';

        return match (true) {
            /* translators: 1: a user, 2: an order's number. */
            $isStatus && $entry['new_value'] === 'trash' => __('%1$s moved order %2$s to the trash', 'tallystick'),
            /* translators: 1: a user, 2: an order's number. */
            $isStatus && $entry['old_value'] === 'trash' => __('%1$s restored order %2$s from the trash', 'tallystick'),
            default => null,
        };
    }

    private static function whole(string $action): ?string
    {
        return match ($action) {
            /* translators: 1: a user, 2: an order's number, 3 and 4: sums of money. */
            'order_created' => __('%1$s placed order %2$s for %4$s', 'tallystick'),
            /* translators: 1: a user, 2: an order's number, 3 and 4: sums of money. */
            'order_deleted' => __('%1$s permanently deleted order %2$s', 'tallystick'),
            /* translators: 1: a user, 2: an order's number, 3 and 4: sums of money. */
            'order_refunded' => __('%1$s refunded order %2$s: %4$s', 'tallystick'),
            /* translators: 1: a user, 2: an order's number, 3 and 4: sums of money. */
            'refund_deleted' => __('%1$s deleted a refund of order %2$s: %3$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'created product' => __('%1$s added the product %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'created shop_coupon' => __('%1$s added the coupon %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'form_created' => __('%1$s created the contact form %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'form_deleted' => __('%1$s deleted the contact form %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_created acf-field' => __('%1$s added the field %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_deleted acf-field' => __('%1$s deleted the field %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_created acf-field-group' => __('%1$s added the field group %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_deleted acf-field-group' => __('%1$s deleted the field group %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_created' => __('%1$s added the definition of %2$s', 'tallystick'),
            /* translators: 1: a user, 2: a name. */
            'definition_deleted' => __('%1$s deleted the definition of %2$s', 'tallystick'),
            default => null,
        };
    }

    private static function part(string $action): ?string
    {
        return match ($action) {
            /* translators: 1: a field, 2: a name. */
            'order_changed' => __('%1$s of order %2$s', 'tallystick'),
            /* translators: 1: a field, 2: a name. */
            'shop_setting_changed' => __('%1$s in the settings of “%2$s”', 'tallystick'),
            /* translators: 1: a field, 2: a name. */
            'form_changed' => __('%1$s of the contact form %2$s', 'tallystick'),
            /* translators: 1: a field, 2: a name. */
            'definition_changed' => __('%1$s in the definition of %2$s', 'tallystick'),
            default => null,
        };
    }
}
