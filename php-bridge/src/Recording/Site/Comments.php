<?php

declare(strict_types=1);

namespace Tallystick\Recording\Site;

use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Recording\Erased;
use WP_Comment;

/** Comments. One that arrives as spam, or is deleted as spam, is left out: robots write those by the thousand. */
final class Comments extends Collector
{
    protected const FAMILY = 'comment';

    /** Other plugins' logs. */
    private const NOT_COMMENTS = ['action_log', 'order_note', 'webhook_delivery'];

    /** @var array<string, array<string, string>> */
    private array $before = [];

    public function added(mixed $_id, WP_Comment $comment): void
    {
        $this->cameOrWent($comment, null, self::whole($comment));
    }

    public function deleted(mixed $_id, WP_Comment $comment): void
    {
        $this->cameOrWent($comment, self::whole($comment), null);
    }

    /**
     * @param array<string, string>|null $old
     * @param array<string, string>|null $new
     */
    private function cameOrWent(WP_Comment $comment, ?array $old, ?array $new): void
    {
        if ($comment->comment_approved !== 'spam') {
            $this->report($comment, $old, $new);
        }
    }

    /** @param array<string, mixed> $old */
    public function editing(mixed $_new, array $old): void
    {
        $comment = get_comment(Scalars::id($old['comment_ID'] ?? null));
        if ($comment instanceof WP_Comment) {
            $this->before[Network::slot($comment->comment_ID)] = self::text($comment);
        }
    }

    public function edited(mixed $id): void
    {
        [$old, $comment] = [$this->before[Network::slot(Scalars::id($id))] ?? null, get_comment(Scalars::id($id))];
        unset($this->before[Network::slot(Scalars::id($id))]);
        if ($old !== null && $comment instanceof WP_Comment) {
            $this->report($comment, $old, self::text($comment));
        }
    }

    public function moderated(mixed $new, mixed $old, WP_Comment $comment): void
    {
        if ($new !== 'delete') {
            $this->report($comment, ['status' => Scalars::text($old)], ['status' => Scalars::text($new)]);
        }
    }

    /**
     * @param array<string, string>|null $old
     * @param array<string, string>|null $new
     */
    private function report(WP_Comment $comment, ?array $old, ?array $new): void
    {
        if (!in_array($comment->comment_type, self::NOT_COMMENTS, strict: true)) {
            $post = (int) $comment->comment_post_ID;
            $title = $post > 0 ? get_post_field('post_title', $post, 'raw') : null;
            $gone = Erased::isComment((int) $comment->comment_ID)
                ? array_flip(['author', 'email', 'url', 'content'])
                : [];
            $kept = static fn(?array $side): ?array => $side === null ? null : array_diff_key($side, $gone);
            $this->reporter->compare(
                'comment',
                ['comment', (int) $comment->comment_ID, $title],
                $kept($old),
                $kept($new),
            );
        }
    }

    /** @return array<string, string> */
    private static function whole(WP_Comment $comment): array
    {
        $status = ['0' => 'unapproved', '1' => 'approved'][$comment->comment_approved] ?? $comment->comment_approved;

        return self::text($comment) + ['status' => $status];
    }

    /** @return array<string, string> */
    private static function text(WP_Comment $comment): array
    {
        return [
            'post' => $comment->comment_post_ID,
            'author' => $comment->comment_author,
            'email' => $comment->comment_author_email,
            'url' => $comment->comment_author_url,
            'content' => $comment->comment_content,
            'date' => $comment->comment_date_gmt,
        ];
    }
}
