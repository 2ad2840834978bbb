<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Scalars;

/** Knows which meta keys belong to an ACF field of the type "password", whatever they are called. */
final class AcfPasswords
{
    private const FIELD_TYPE = 'password';

    /** @var array<string, true> */
    private array $written = [];

    public function includes(int $postId, string $key): bool
    {
        if (array_key_exists($key, $this->written) || !function_exists('acf_get_field')) {
            return array_key_exists($key, $this->written);
        }
        $fieldKey = Scalars::text(get_post_meta($postId, "_{$key}", single: true));
        /** @var array{type?: string}|false $field */
        $field = $fieldKey === '' ? false : \acf_get_field($fieldKey);

        return is_array($field) && ($field['type'] ?? '') === self::FIELD_TYPE;
    }

    /**
     * ACF writes a value before the twin that names its field, so a first value has none yet.
     *
     * @param array{name?: string} $field
     */
    public function writing(mixed $value, mixed $_postId, array $field): mixed
    {
        $this->written[$field['name'] ?? ''] = true;

        return $value;
    }
}
