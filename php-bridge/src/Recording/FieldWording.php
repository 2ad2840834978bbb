<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Choices;

/**
 * What an entry keeps so that a change can be put into words later, as things were called at the time.
 * Of a field that `is_unknown`, the core withholds whatever could be a key.
 *
 * @phpstan-type About array{label?: string|null, kind?: string|null, names?: object, is_unknown?: bool}
 * @phpstan-type Described array{label?: string|null, kind: string, is_unknown?: bool, choices?: list<string>, choice_labels?: list<string>, ...}
 */
final class FieldWording
{
    /**
     * @param Described $field
     * @return array{label: string|null, kind: string, names: object}
     */
    public static function of(array $field, mixed ...$values): array
    {
        return [
            'label' => $field['label'] ?? null,
            'kind' => $field['kind'],
            'names' => (object) Erased::omit(Choices::wordsFor($field, ...$values)),
        ];
    }
}
