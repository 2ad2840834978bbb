<?php

declare(strict_types=1);

namespace Tallystick\Portal\Undo;

use Tallystick\Base\Failure;
use Tallystick\Base\Fields;
use Tallystick\Base\Roles;
use Tallystick\Base\Services;
use Tallystick\Bridge\Client;
use Tallystick\Evidence\PastRecord;
use Tallystick\Evidence\PresentRecords;
use Tallystick\Evidence\State;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Timeline\History;
use Tallystick\Reading\Entries;
use Tallystick\Recording\Posts\TrackedPosts;
use WP_Post;

/**
 * Finds what undoing an entry, or going back to a time, would write. Nobody learns from it what they could not read.
 *
 * @phpstan-import-type Shown from Entries
 * @phpstan-import-type Wish from Reversal
 */
final class Reversals
{
    public function __construct(
        private readonly Client $client,
        private readonly Entries $entries,
        private readonly PresentRecords $records,
        private readonly State $state,
    ) {}

    /** @throws Failure */
    public function ofEntry(int $seq, Viewer $viewer): Reversal
    {
        $entry = $this->entries->one($seq);
        $post = self::record($entry);
        if ($post === null && $viewer->has(Roles::VIEW_LOG)) {
            throw new Failure(sprintf(
                /* translators: %d: an entry's number. */
                __(
                    'Entry %d cannot be undone, because it is not about a tracked record that still exists.',
                    'tallystick',
                ),
                $seq,
            ));
        }
        if ($post === null || !self::mayRead($entry, $post, $viewer)) {
            throw self::forbidden();
        }
        /** @var Wish $wish */
        $wish = $this->client->call('plan_revert', [
            'seq' => $seq,
            'record' => $this->records->one($post->post_type, $post->ID),
        ]);

        return self::unlessIdle(new Reversal($post, $viewer, $wish, [
            'reverts' => $seq,
        ]), __('The field already has the value that it had before that entry.', 'tallystick'));
    }

    /** @throws Failure */
    public function ofRecord(int $id, string $time, Viewer $viewer): Reversal
    {
        $post = Services::get(TrackedPosts::class)->post($id);
        if ($post === null && $viewer->has(Roles::VIEW_LOG)) {
            /* translators: %d: a post's id. */
            throw new Failure(sprintf(__('There is no tracked record with the ID %d.', 'tallystick'), $id));
        }
        if ($post === null || !History::isWhole($post, $viewer)) {
            throw self::forbidden();
        }
        $past = $this->state->at($id, $time);
        if (in_array($past['life'], ['unborn', 'deleted'], strict: true)) {
            throw new Failure(PastRecord::headline($past));
        }
        // WordPress sets these by itself.
        $fields = array_filter(
            $past['fields'],
            static fn(array $field): bool => $field['source'] !== 'post'
            || !in_array($field['field_name'], ['slug', 'date'], strict: true),
        );
        /** @var Wish $wish */
        $wish = ['fields' => array_values($fields), 'names' => $past['names']];

        return self::unlessIdle(new Reversal($post, $viewer, $wish, [
            'restores' => $past['at'],
        ]), __('The record is already as it was at that time.', 'tallystick'));
    }

    /**
     * Whether to offer it. Only a Reversal knows for sure.
     *
     * @param Shown $entry
     */
    public static function isLikely(array $entry, Viewer $viewer): bool
    {
        $isChange = [
            $entry['action'],
            $entry['integrity'],
            $entry['outcome'],
            $entry['imported'],
            $entry['blanked_by'],
        ] === ['field_change', 'intact', 'success', null, null];
        $post = $isChange
        && !$entry['adopted']
        && !str_contains((string) $entry['old_value'] . (string) $entry['new_value'], '[redacted]')
            ? self::record($entry)
            : null;

        return (
            $post !== null
            && self::mayRead($entry, $post, $viewer)
            && (
                self::mayEdit($post, $viewer)
                || (Fields::find($post->post_type, (string) $entry['field_name'])['technician'] ?? false)
                && $viewer->may('service', $post)
            )
        );
    }

    public static function mayEdit(WP_Post $post, Viewer $viewer): bool
    {
        return RecordTypes::includes($post->post_type)
            ? $viewer->may('edit', $post)
            : user_can($viewer->id, 'edit_post', $post->ID);
    }

    /** @param Shown $entry */
    private static function record(array $entry): ?WP_Post
    {
        $post = is_int($entry['object_id']) ? Services::get(TrackedPosts::class)->post($entry['object_id']) : null;

        return $post?->post_type === $entry['object_type'] ? $post : null;
    }

    /** @param Shown $entry */
    private static function mayRead(array $entry, WP_Post $post, Viewer $viewer): bool
    {
        return (
            History::isWhole($post, $viewer)
            || $entry['user_id'] === $viewer->id
            && History::isOpenTo($post, $viewer)
        );
    }

    /** @throws Failure */
    private static function unlessIdle(Reversal $reversal, string $otherwise): Reversal
    {
        return $reversal->rows === []
            ? throw new Failure($reversal->left === [] ? $otherwise : implode(' ', array_slice($reversal->left, 0, 3)))
            : $reversal;
    }

    private static function forbidden(): Failure
    {
        return new Failure(__('Sorry, you are not allowed to change this.', 'tallystick'), Failure::FORBIDDEN);
    }
}
