<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Names;
use Tallystick\Base\Problems;
use Tallystick\Base\Scalars;
use Tallystick\Base\Wire;
use WP_Error;
use WP_Post;

/** Turns calls of the public functions into facts. The core judges what is in them. */
final class Calls
{
    private const ENTRY_KEYS = [
        'action',
        'object_type',
        'object_id',
        'field_name',
        'old_value',
        'new_value',
        'outcome',
        'scope',
        'origin',
        'metadata',
    ];

    public function __construct(
        private readonly Recorder $recorder,
    ) {}

    /** @param array{mixed, mixed, mixed, mixed, mixed} $details Action, field, old value, new value and file name. */
    public function activity(string $type, mixed $record, array $details): bool|WP_Error
    {
        $id = Scalars::whole($record instanceof WP_Post ? $record->ID : $record, least: 1);
        if ($id === null) {
            /* translators: %s: the name of an argument. */
            return self::invalid(sprintf(__('%s must be a post id.', 'tallystick'), "{$type}_id"));
        }
        $post = get_post($id);
        $args = [
            'id' => $id,
            'action' => Wire::value($details[0] ?? ''),
            'field_name' => Wire::value($details[1]),
            'old_value' => Wire::value($details[2]),
            'new_value' => Wire::value($details[3]),
            'file_name' => Wire::value($details[4]),
            'title' => $post instanceof WP_Post ? $post->post_title : null,
            'names' => (object) (
                is_string($details[1]) ? Erased::omit(Names::inField($type, $details[1], $details[2], $details[3])) : []
            ),
        ];

        return (
            $type === 'asset'
                ? $this->recorder->relay('track_asset_activity', $args)
                : $this->recorder->relay('record', ['facts' => [[$type => $args]]])
        );
    }

    public function log(mixed $entry = null): bool|WP_Error
    {
        if (!is_array($entry)) {
            return self::invalid(__('An entry must be an array with an action.', 'tallystick'));
        }
        $known = array_intersect_key($entry, array_flip(self::ENTRY_KEYS));
        $others = array_diff_key($entry, $known);
        if ($others !== []) {
            // A key of the caller's own, or a misspelt one, is kept where it can be found.
            $known['metadata'] = is_array($known['metadata'] ?? null)
                ? $known['metadata'] + $others
                : array_intersect_key($known, ['metadata' => true]) + $others;
        }
        $args = ['facts' => [['log' => array_map(Wire::value(...), $known) + ['action' => '']]]];

        return ($entry['outcome'] ?? null) === 'failure'
            ? $this->recorder->relayNow('record', $args)
            : $this->recorder->relay('record', $args);
    }

    public function row(mixed $type, mixed $id, mixed $before, mixed $after): bool|WP_Error
    {
        $row = array_map(Wire::value(...), ['type' => $type, 'id' => $id, 'before' => $before, 'after' => $after]);

        return $this->recorder->relay('record', ['facts' => [['row' => $row]]]);
    }

    private static function invalid(string $message): WP_Error
    {
        Problems::tell($message);

        return new WP_Error('tallystick_invalid', $message);
    }
}
