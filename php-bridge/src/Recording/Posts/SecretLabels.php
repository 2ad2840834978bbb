<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Failure;
use Tallystick\Base\Options;
use Tallystick\Base\Services;
use Tallystick\Base\Signed;
use Tallystick\Bridge\Client;

/** Which of ACF's text fields are labelled as secrets. The core judges them once, and again when they have changed. */
final class SecretLabels
{
    private const TEXT_TYPES = ['text', 'textarea', 'wysiwyg', 'number'];

    /**
     * @param array<string, array{name: string, label: string, type: string, ...}> $fields By ACF's key.
     * @return list<string> Their keys.
     */
    public static function among(array $fields): array
    {
        $texts = [];
        foreach ($fields as $key => $field) {
            if (in_array($field['type'], self::TEXT_TYPES, strict: true)) {
                $texts[] = [$key, $field['name'], $field['label']];
            }
        }
        if ($texts === []) {
            return [];
        }
        $rules = [Options::peek('tallystick_redacted_keys'), Options::peek('tallystick_exempt_keys')];
        $question = md5(serialize([$texts, $rules, Options::peek('tallystick_library')]));
        /** @var array{of: string, secret: list<string>}|null $known */
        $known = Signed::option(Options::ACF_LABELS);
        if ($known !== null && $known['of'] === $question) {
            return $known['secret'];
        }
        try {
            /** @var list<string> $secret */
            $secret = Services::get(Client::class)->call('secret_labels', ['fields' => $texts]);
        } catch (Failure) {
            // The core looks at a change's label too, once it can be reached.
            return $known['secret'] ?? [];
        }
        Signed::keep(Options::ACF_LABELS, ['of' => $question, 'secret' => $secret]);

        return $secret;
    }
}
