<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;

/**
 * The core's refusal of an edit, in words that can be translated.
 *
 * @phpstan-import-type Field from Fields
 */
final class Refusals
{
    public static function reason(Failure $failure, string $type): string
    {
        $field = Fields::of($type)[(string) $failure->field] ?? null;

        return $field !== null && $failure->isCallersFault()
            ? self::problem($field)
            : Confirmations::problem($failure->field) ?? $failure->toError()->get_error_message();
    }

    /** @param Field $field */
    private static function problem(array $field): string
    {
        return sprintf(
            match ($field['kind']) {
                /* translators: %s: a field's name. */
                'date' => __('%s must be a date.', 'tallystick'),
                /* translators: %s: a field's name. */
                'number' => __('%s must be a number, such as 1250.50.', 'tallystick'),
                /* translators: %s: a field's name. */
                'email' => __('%s must be an e-mail address.', 'tallystick'),
                /* translators: %s: a field's name. */
                'ip' => __('%s must be an address such as 192.0.2.10 or 2001:db8::1.', 'tallystick'),
                /* translators: %s: a field's name. */
                'mac' => __('%s must be an address such as 00:00:5E:00:53:01.', 'tallystick'),
                /* translators: %s: a field's name. */
                'urls' => __('%s must each start with a prefix such as https://, and contain no spaces.', 'tallystick'),
                /* translators: %s: a field's name. */
                'choice', 'user', 'post' => __('%s must be one of the available choices.', 'tallystick'),
                /* translators: %s: a field's name. */
                default => __('%s is too long, or contains characters that are not allowed.', 'tallystick'),
            },
            $field['label'],
        );
    }
}
