<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Database;
use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\FormerNames;
use Tallystick\Portal\Access\RecordTypes;

/** Takes a person out of the records whose primary contact they are. The next snapshot would log them again otherwise. */
final class ContactErasure
{
    /**
     * @param list<int> $users
     * @throws Failure
     */
    public static function erase(string $email, array $users): void
    {
        $wpdb = Database::wpdb();
        FormerNames::erase($email);
        foreach (array_unique([...RecordTypes::NAMES, ...RecordTypes::withClients()]) as $type) {
            $keys = [];
            foreach (['email', 'user', 'name', 'phone'] as $part) {
                $keys[$part] = Fields::own($type)["primary_contact_{$part}"]['key'] ?? '';
            }
            $records = Database::rows(
                "SELECT DISTINCT p.ID FROM {$wpdb->postmeta} m JOIN {$wpdb->posts} p ON p.ID = m.post_id WHERE p.post_type = %s
                AND (m.meta_key = %s AND LOWER(m.meta_value) = LOWER(%s) OR m.meta_key = %s AND m.meta_value REGEXP %s)",
                $type,
                $keys['email'],
                $email,
                $keys['user'],
                RecordTypes::idPattern([-1, ...$users]),
            );
            foreach (Fields::ids(...$records) as $id) {
                // Without its address, the rest could not be found again.
                AllOrNothing::run(static function () use ($id, $keys): void {
                    foreach (array_filter($keys) as $key) {
                        FieldWriter::writeOne($id, $key, null);
                    }
                });
            }
        }
    }
}
