<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Fields;

/**
 * The headings under which a record's fields stand.
 *
 * @phpstan-import-type Field from Fields
 */
final class FieldGroups
{
    /** @return array<string, string> */
    public static function labels(): array
    {
        return [
            'overview' => __('Overview', 'tallystick'),
            'identity' => __('Identification', 'tallystick'),
            'network' => __('Network', 'tallystick'),
            'service' => __('Service', 'tallystick'),
            'contact' => __('Contact', 'tallystick'),
            'more' => __('More details', 'tallystick'),
        ];
    }

    /** @param Field $field */
    public static function of(array $field): string
    {
        return array_key_exists($field['group'] ?? '', self::labels()) ? $field['group'] ?? '' : 'more';
    }
}
