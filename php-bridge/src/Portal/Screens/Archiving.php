<?php

declare(strict_types=1);

namespace Tallystick\Portal\Screens;

use Tallystick\Base\Input;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Records\Editor;
use Tallystick\Ui\Html;
use WP_Post;

/** Archive and Restore: on a row, in bulk, and on the edit screen. All three are core's bulk action. */
final class Archiving
{
    private const ARCHIVE = 'tallystick_archive';
    private const RESTORE = 'tallystick_restore';

    /**
     * @param array<string, mixed> $actions
     * @return array<string, mixed>
     */
    public function addRowAction(array $actions, WP_Post $post): array
    {
        return $actions + array_filter(['tallystick' => $this->link($post)?->markup]);
    }

    /**
     * @param list<string> $names
     * @return list<string>
     */
    public static function addRemovableArguments(array $names): array
    {
        return [...$names, self::ARCHIVE, self::RESTORE];
    }

    /**
     * @param array<array-key, mixed> $actions
     * @return array<array-key, mixed>
     */
    public static function addBulkAction(array $actions): array
    {
        $ours = Input::text('archived') === '1'
            ? [self::RESTORE => __('Restore', 'tallystick')]
            : [self::ARCHIVE => __('Archive', 'tallystick')];

        return Input::text('post_status') === 'trash' ? $actions : $actions + $ours;
    }

    /**
     * Core has checked the nonce.
     *
     * @param list<int> $ids
     */
    public function handle(string $url, string $action, array $ids): string
    {
        if ($action !== self::ARCHIVE && $action !== self::RESTORE) {
            return $url;
        }
        $viewer = Viewer::current();
        $records = array_filter(
            array_filter(array_map(RecordTypes::find(...), $ids)),
            static fn(WP_Post $post): bool => $viewer->may('archive', $post),
        );
        array_map($action === self::ARCHIVE ? Editor::archive(...) : Editor::restore(...), $records);

        return add_query_arg($action, count($records), remove_query_arg([self::ARCHIVE, self::RESTORE], $url));
    }

    private function link(WP_Post $post): ?Html
    {
        $isLive =
            RecordTypes::includes($post->post_type)
            && !in_array($post->post_status, ['trash', 'auto-draft'], strict: true);
        if (!$isLive || !Viewer::current()->may('archive', $post)) {
            return null;
        }
        [$action, $label] = Editor::isArchived($post)
            ? [self::RESTORE, __('Restore', 'tallystick')]
            : [self::ARCHIVE, __('Archive', 'tallystick')];
        $query = [
            'post_type' => $post->post_type,
            'action' => $action,
            'post' => [$post->ID],
            '_wpnonce' => wp_create_nonce('bulk-posts'),
        ];

        return Html::link(admin_url('edit.php?' . http_build_query($query)), $label);
    }

    public function printOnEditScreen(WP_Post $post): void
    {
        $link = $this->link($post);
        if ($link !== null) {
            Html::div(
                'misc-pub-section',
                Editor::isArchived($post) ? Html::tag('strong', [], __('Archived.', 'tallystick'), ' ') : null,
                $link,
            )->print();
        }
    }

    public static function printResult(): void
    {
        [$archived, $restored] = [Input::number(self::ARCHIVE), Input::number(self::RESTORE)];
        $text = $archived > 0
            ? sprintf(
                /* translators: %d: a number of records. */
                _n(
                    '%d record archived. Find it under “View archived”.',
                    '%d records archived. Find them under “View archived”.',
                    $archived,
                    'tallystick',
                ),
                $archived,
            )
            /* translators: %d: a number of records. */
            : sprintf(_n('%d record restored.', '%d records restored.', $restored, 'tallystick'), $restored);
        if (($archived + $restored) > 0) {
            Html::div('notice notice-success is-dismissible', Html::p($text))->print();
        }
    }
}
