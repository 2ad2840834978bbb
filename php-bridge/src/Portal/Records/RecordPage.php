<?php

declare(strict_types=1);

namespace Tallystick\Portal\Records;

use Tallystick\Base\Input;
use Tallystick\Base\Services;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Portal\Front\Landing;
use Tallystick\Portal\Front\RecordView;
use WP;
use WP_Post;

/** Stands before every front-end address of a record, its files, its archive and its categories. */
final class RecordPage
{
    private ?WP $request = null;

    public function __construct(
        private readonly PostTypes $postTypes,
    ) {}

    public function noteRequest(WP $request): void
    {
        $this->request = $request;
    }

    public function guard(): void
    {
        if (Input::text('tallystick') === 'records' && RecordTypes::managed() !== []) {
            Landing::show();
        }
        /** @var array<string, string|list<string>> $asked */
        $asked = $this->request->query_vars ?? [];
        // As core has read them: it knows aliases, and takes -7 for 7.
        $candidates = [
            get_query_var('attachment_id'),
            get_query_var('p'),
            get_query_var('page_id'),
            get_queried_object(),
        ];
        $posts = array_values(array_filter(
            $candidates,
            static fn(mixed $post): bool => RecordTypes::owner($post) !== null,
        ));
        if ($posts === [] && !self::asksForRecords($asked)) {
            return;
        }
        nocache_headers();
        if (!is_user_logged_in()) {
            auth_redirect();
        }
        $this->admit($posts, Viewer::current());
    }

    /** @param list<mixed> $posts The records and files that the address names. */
    private function admit(array $posts, Viewer $viewer): void
    {
        $isHidden = static fn(?WP_Post $record): bool => $record === null || !$viewer->sees($record, Viewer::FULL);
        $record = RecordTypes::find($posts[0] ?? null);
        // A theme's template may print any field, so a client gets ours.
        if (
            $record !== null
            && $viewer->sees($record, Viewer::SUMMARY)
            && ($isHidden($record) || $this->postTypes->isOurs($record->post_type))
        ) {
            Services::get(RecordView::class)->show($record, $viewer);
        }
        if (
            !$viewer->seesAny(Viewer::FULL)
            || array_filter(array_map(RecordTypes::owner(...), $posts), $isHidden) !== []
            || $posts === [] && is_404()
        ) {
            wp_die(
                esc_html__('There is no such record, or you are not allowed to see it.', 'tallystick'),
                esc_html__('Not found', 'tallystick'),
                ['response' => 404, 'back_link' => true],
            );
        }
    }

    /** @param array<string, string|list<string>> $asked */
    private static function asksForRecords(array $asked): bool
    {
        return (
            array_filter((array) ($asked['post_type'] ?? []), RecordTypes::isGuarded(...)) !== []
            || array_intersect([
                ...array_keys($asked),
                ...((array) ($asked['taxonomy'] ?? [])),
            ], RecordTypes::taxonomies()) !== []
            || is_tax(RecordTypes::taxonomies())
        );
    }
}
