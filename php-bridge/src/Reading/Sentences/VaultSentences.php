<?php

declare(strict_types=1);

namespace Tallystick\Reading\Sentences;

use Tallystick\Base\Items;

/**
 * Sentences for the vault's events.
 *
 * @phpstan-import-type Entry from Sentences
 */
final class VaultSentences
{
    /** @param Entry $entry */
    public static function of(array $entry, string $who): ?string
    {
        $format = match ($entry['action']) {
            'vault_pin_requested' => match (
                $entry['outcome'] === 'failure' ? Items::of($entry['metadata'])['reason'] ?? '' : null
            ) {
                /* translators: 1: a user. */
                null => __('%1$s asked for a vault PIN', 'tallystick'),
                /* translators: 1: a user. */
                'mail_failed' => __('%1$s asked for a vault PIN, which could not be mailed', 'tallystick'),
                /* translators: 1: a user. */
                'address_changed' => __(
                    '%1$s asked for a vault PIN, which was held back because their e-mail address had just changed',
                    'tallystick',
                ),
                /* translators: 1: a user. */
                default => __('%1$s asked for too many vault PINs', 'tallystick'),
            },
            /* translators: 1: a user. */
            'vault_pin_verified' => __('%1$s unlocked the vault', 'tallystick'),
            /* translators: 1: a user. */
            'vault_pin_failed' => __('%1$s entered a wrong or spent vault PIN', 'tallystick'),
            'vault_access' => (Items::of($entry['metadata'])['sets'] ?? null) === 0
                /* translators: 1: a user. */
                ? __('%1$s opened the vault, which was empty', 'tallystick')
                /* translators: 1: a user. */
                : __('%1$s viewed the credentials', 'tallystick'),
            /* translators: 1: a user. */
            'vault_access_denied' => __('%1$s was refused the vault', 'tallystick'),
            /* translators: 1: a user. */
            'vault_locked' => __('%1$s locked the vault', 'tallystick'),
            /* translators: 1: a user, 2: the label of a credential set. */
            'vault_credential_added' => __('%1$s added the credentials %2$s', 'tallystick'),
            /* translators: 1: a user, 2: the label of a credential set. */
            'vault_credential_edited' => __('%1$s edited the credentials %2$s', 'tallystick'),
            /* translators: 1: a user, 2: the label of a credential set. */
            'vault_credential_removed' => __('%1$s removed the credentials %2$s', 'tallystick'),
            /* translators: 1: a user. */
            'vault_migrated' => __('%1$s moved the credentials from the old vault', 'tallystick'),
            default => null,
        };

        return $format === null ? null : sprintf($format, $who, (string) $entry['field_name']);
    }
}
