<?php

declare(strict_types=1);

namespace Tallystick\Portal\Access;

use Tallystick\Base\Fields;
use Tallystick\Base\Scalars;
use Tallystick\Base\Services;
use Tallystick\Definitions;
use Tallystick\Portal\Records\PostTypes;

/** Makes WordPress's own capability checks give the answers of the access rules. */
final class Capabilities
{
    /** Core's checks on one post, and the right that each needs. Reading needs none. */
    private const CHECKS = [
        'read_post' => null,
        'read_page' => null,
        'edit_post' => 'edit',
        'edit_page' => 'edit',
        'delete_post' => 'delete',
        'delete_page' => 'delete',
    ];

    private const META_CHECKS = ['add_post_meta', 'edit_post_meta', 'delete_post_meta'];

    /** Gives a registered post type, and its categories, our capabilities in place of their own. */
    public static function impose(string $type): void
    {
        $managing = [
            'create_posts',
            'edit_posts',
            'edit_others_posts',
            'edit_private_posts',
            'edit_published_posts',
            'publish_posts',
            'read_private_posts',
        ];
        $deleting = ['delete_posts', 'delete_others_posts', 'delete_private_posts', 'delete_published_posts'];
        $ours = array_fill_keys($managing, Definitions::MANAGE)
        + array_fill_keys($deleting, Definitions::RIGHTS['delete'])
        + ['read' => 'read'];

        $ofTerms = array_fill_keys(['manage_terms', 'edit_terms', 'delete_terms', 'assign_terms'], Definitions::MANAGE);
        [$object, $categories] = [get_post_type_object($type), get_taxonomy("{$type}-category")];
        if ($object !== null) {
            $object->cap = (object) ($ours + (array) $object->cap);
        }
        if ($categories !== false) {
            $categories->cap = (object) $ofTerms;
        }
    }

    /**
     * @param array<array-key, string> $required
     * @param list<mixed> $objects
     * @return array<array-key, string>
     */
    public function map(array $required, mixed $check, mixed $userId, array $objects): array
    {
        if (in_array($check, self::META_CHECKS, strict: true) && self::crossesClients($objects, Scalars::id($userId))) {
            return ['do_not_allow'];
        }
        $record = is_string($check) && array_key_exists($check, self::CHECKS)
            ? RecordTypes::owner($objects[0] ?? null)
            : null;
        if ($record === null) {
            return $required;
        }
        $viewer = new Viewer(Scalars::id($userId));
        $right = self::CHECKS[Scalars::text($check)];
        if (RecordTypes::find($objects[0]) !== null) {
            $isAllowed = $right === null ? $viewer->sees($record, Viewer::SUMMARY) : $viewer->may($right, $record);

            return $isAllowed ? ['exist'] : ['do_not_allow'];
        }
        if ($right === null) {
            return $viewer->sees($record, Viewer::FULL) ? ['exist'] : ['do_not_allow'];
        }

        // Changing or removing a record's file is an edit of the record, on top of core's own rule.
        return $viewer->may('edit', $record) ? $required : ['do_not_allow'];
    }

    /**
     * Core lets anyone who may edit a file give it any parent.
     *
     * @param array<string, mixed> $data
     * @param array<string, mixed> $input
     * @return array<string, mixed>
     */
    public function guardParent(array $data, array $input): array
    {
        $record = RecordTypes::guarded($data['post_parent'] ?? null);
        $isStranger = $record !== null && is_user_logged_in() && !Viewer::current()->sees($record, Viewer::SUMMARY);
        $id = (int) ($input['ID'] ?? 0);

        return $isStranger ? ['post_parent' => $id > 0 ? (int) wp_get_post_parent_id($id) : 0] + $data : $data;
    }

    /**
     * The Custom Fields box and XML-RPC write meta past the core's rules. A portal with forms of its own may rely on that for its editors.
     *
     * @param array<array-key, mixed> $objects A post and a meta key.
     */
    private static function crossesClients(array $objects, int $user): bool
    {
        $type = RecordTypes::find($objects[0] ?? null)?->post_type;
        $keys = array_column(array_intersect_key(Fields::own((string) $type), [
            'client' => true,
            'location' => true,
        ]), 'key');

        // MySQL finds a key in any case.
        return (
            in_array(
                strtolower(trim(Scalars::text($objects[1] ?? ''))),
                array_map(strtolower(...), $keys),
                strict: true,
            )
            && (Services::get(PostTypes::class)->isOurs((string) $type) || !(new Viewer($user))->isUnrestricted())
        );
    }
}
