<?php

declare(strict_types=1);

namespace Tallystick\Retention;

/** Words for the privacy tools. */
final class PrivacyTexts
{
    public static function suggestPolicy(): void
    {
        $paragraphs = [
            __(
                'We keep an audit log of changes to this site and its records, and of logins. An entry holds what was done and when, the values before and after, your user name and e-mail address, your IP address or a shortened or hashed form of it, and your browser’s name.',
                'tallystick',
            ),
            __(
                'We keep it to secure the site and to account for changes. Only administrators and the staff who look after a record can read it. Entries are kept for [the retention period, or: until further notice]. Copies may go to [the systems that the log is forwarded to, and where archives are kept].',
                'tallystick',
            ),
            __('You can ask for a copy of what the log holds about you, and for its erasure.', 'tallystick')
                . ' '
                . self::whatStays(),
        ];
        // This runs in admin requests that never show the text, so it spares them wpautop().
        wp_add_privacy_policy_content(
            __('Tallystick', 'tallystick'),
            '<p>' . str_replace("\n", "</p>\n<p>", esc_html(implode("\n", $paragraphs))) . "</p>\n",
        );
    }

    public static function whatStays(): string
    {
        return __(
            'Erasure leaves each audit log entry in place with its time, action, record number, request path and account number. It also removes the person as the primary contact of assets and locations. A name stays if it is part of free text or of a count of failed logins. Copies that were exported, archived or forwarded earlier are not erased. If another plugin’s record still contains the e-mail address, it will be logged again.',
            'tallystick',
        );
    }

    public static function damaged(int $entries): string
    {
        /* translators: %d: a number of entries. */
        $format = _n(
            '%d audit log entry was not erased, because it fails verification.',
            '%d audit log entries were not erased, because they fail verification.',
            $entries,
            'tallystick',
        );

        return sprintf($format, $entries);
    }

    /**
     * @param array<string, int|string|null> $entry
     * @return array<string, mixed> As WordPress's exporter takes it.
     */
    public static function item(array $entry): array
    {
        $entry['role'] = match ($entry['role']) {
            'actor' => __('You did this', 'tallystick'),
            'account' => __('This concerns your account', 'tallystick'),
            default => __('This mentions your e-mail address', 'tallystick'),
        };
        $labels = [
            'seq' => __('Entry', 'tallystick'),
            'time' => __('Time', 'tallystick'),
            'role' => __('Your part', 'tallystick'),
            'action' => __('Action', 'tallystick'),
            'object_type' => __('Type', 'tallystick'),
            'object_id' => __('Record ID', 'tallystick'),
            'field_name' => __('Field', 'tallystick'),
            'old_value' => __('Before', 'tallystick'),
            'new_value' => __('After', 'tallystick'),
            'user_login' => __('User name', 'tallystick'),
            'user_email' => __('E-mail address', 'tallystick'),
            'ip_address' => __('IP address', 'tallystick'),
            'ip_hash' => __('Hash of the IP address', 'tallystick'),
            'user_agent' => __('Browser', 'tallystick'),
        ];
        $data = [];
        foreach (array_intersect_key($labels, array_filter($entry, is_scalar(...))) as $key => $label) {
            // WordPress's report lets links and images through.
            $data[] = [
                'name' => $label,
                'value' => htmlspecialchars((string) $entry[$key], ENT_NOQUOTES | ENT_SUBSTITUTE),
            ];
        }

        return [
            'group_id' => 'tallystick',
            'group_label' => __('Audit Log', 'tallystick'),
            'item_id' => 'tallystick-' . (string) $entry['seq'],
            'data' => $data,
        ];
    }
}
