<?php

declare(strict_types=1);

namespace Tallystick\Recording\Posts;

use Tallystick\Base\Constants;
use Tallystick\Base\Database;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Scalars;
use Tallystick\Recording\Transactions;
use WP_Post;

/**
 * Changes to a post's own row: title, content, status and the rest.
 *
 * The row is read just before WordPress writes it and compared just after. `post_updated` would be
 * too late: its old post comes from the cache, and other plugins' hooks have run, and saved, by then.
 */
final class PostColumns
{
    private const FRESH_SECONDS = 1;

    /** WordPress stores these as they are given. */
    private const TEXTS = ['post_title', 'post_content', 'post_excerpt', 'post_status'];

    /** @var array<string, array{WP_Post, int|false, bool}> Rows from before a write, the process that writes, and whether they may have been autosaved. */
    private array $before = [];

    /** @var array<string, array<string, mixed>> What the saves that are under way write. */
    private array $written = [];

    /** @var array<string, int> Saves whose change of status is reported with their other columns. */
    private array $saving = [];

    public function __construct(
        private readonly TrackedPosts $posts,
        private readonly Autosaves $autosaves,
    ) {}

    public function reassigningOnSite(mixed $user, mixed $_site, mixed $heir = 0): void
    {
        $this->reassigning($user, $heir);
    }

    public function settleAll(): void
    {
        array_map(fn(array $row): mixed => $this->settle($row[0]->ID), $this->before);
    }

    /** @param array<string, mixed> $data */
    public function updating(mixed $id, array $data): void
    {
        $this->settle($id);
        $cached = get_post(Scalars::id($id));
        if (
            !$cached instanceof WP_Post
            || TrackedPosts::isUnborn($cached)
            || !(
                $this->posts->followed($cached->ID) !== null
                || TrackedTypes::includes($cached->post_type)
                || TrackedTypes::includes((string) $data['post_type'])
            )
        ) {
            return;
        }
        $slot = Network::slot($cached->ID);
        $this->saving[$slot] = ($this->saving[$slot] ?? 0) + 1;
        $this->written[$slot] = $data;
        // A form saved unchanged must cost no SQL. Only in a slow request is the cache old enough to doubt even then.
        $isUnchanged =
            timer_float() < self::FRESH_SECONDS
            && PostRow::withDiscussion($cached) === PostRow::withDiscussion(new WP_Post((object) $data));
        $isUnchanged
            ? ($this->before[$slot] = [$cached, Host::processId(), true])
            : $this->remember("ID = {$cached->ID}" . Transactions::waitingForWriters());
    }

    /** WordPress hands a deleted user's posts over with plain SQL, and then cleans their caches. */
    public function reassigning(mixed $user, mixed $heir): void
    {
        $types = array_map(
            sanitize_key(...),
            array_filter(array_map(strval(...), array_keys(get_post_types())), $this->posts->follows(...)),
        );
        if (Scalars::id($heir) > 0) {
            $this->remember(
                'post_author = '
                . Scalars::id($user)
                . " AND post_status <> 'auto-draft' AND post_type IN ('"
                . implode("','", $types)
                . "')",
            );
        }
    }

    private function remember(string $where): void
    {
        $wpdb = Database::primary();
        $posts = Database::posts(
            'SELECT *, ' . Autosaves::sqlTest() . " AS is_autosaved FROM {$wpdb->posts} WHERE {$where}",
        );
        foreach ($posts as $post) {
            $isAutosaved = Scalars::isOn(get_object_vars($post)['is_autosaved'] ?? null);
            $this->before[Network::slot($post->ID)] = [$post, Host::processId(), $isAutosaved];
        }
    }

    /** wp_publish_post() changes the status without a save. */
    public function transitioned(mixed $new, mixed $old, WP_Post $post): void
    {
        $this->settle($post->ID);
        $slot = Network::slot($post->ID);
        if (($this->saving[$slot] ?? 0) > 0) {
            $this->saving[$slot]--;
        } elseif (
            $old !== 'new'
            && $old !== 'auto-draft'
            && $new !== $old
            && $this->posts->followed($post->ID) !== null
        ) {
            $this->posts->record('status', $post, ['old' => $old, 'new' => $new]);
        }
    }

    public function settle(mixed $id): void
    {
        [$before, $process, $isAutosaved] = $this->before[Network::slot(Scalars::id($id))] ?? [null, false, false];
        $written = $this->written[Network::slot(Scalars::id($id))] ?? [];
        unset($this->before[Network::slot(Scalars::id($id))], $this->written[Network::slot(Scalars::id($id))]);
        if ($before === null || $process !== Host::processId() || $this->posts->isCovered($before->ID)) {
            return;
        }
        wp_cache_delete($before->ID, 'posts');
        $after = get_post($before->ID);
        if (!$after instanceof WP_Post) {
            Database::checkLastQuery();

            return;
        }
        $this->compare($before, self::asLeftBy($written, $before, $after), $isAutosaved);
    }

    /** @mago-expect lint:no-boolean-flag-parameter -- It is a fact about the row. */
    private function compare(WP_Post $before, WP_Post $after, bool $isAutosaved): void
    {
        $subject = TrackedTypes::includes($before->post_type) && !TrackedTypes::includes($after->post_type)
            ? $before
            : $after;
        if ($before->post_status !== $after->post_status) {
            $this->posts->record('status', $subject, ['old' => $before->post_status, 'new' => $after->post_status]);
            if ($after->post_status === 'auto-draft') {
                update_post_meta($after->ID, TrackedPosts::BORN, '1');
            }
        }
        [$old, $new] = [PostRow::withDiscussion($before), PostRow::withDiscussion($after)];
        $fact = PostRow::difference(
            $isAutosaved || Constants::isOn('DOING_AUTOSAVE')
                ? $this->autosaves->lastLogged($subject, $old, $new)
                : $old,
            $new,
        );
        if ($fact !== null) {
            $this->posts->record(
                'post',
                $subject,
                $fact + ['with_status' => $before->post_status !== $after->post_status],
            );
        }
        // A record that becomes a post of another type gets a last entry in its own history.
        $leaving = PostRow::difference(['post_type' => $before->post_type], ['post_type' => $subject->post_type]);
        if ($leaving !== null && TrackedTypes::includes($before->post_type)) {
            $this->posts->record('post', $before, $leaving);
        }
    }

    /**
     * Another request may have saved the post again before this one reads it, and that change is not this user's.
     *
     * @param array<string, mixed> $written
     */
    private static function asLeftBy(array $written, WP_Post $before, WP_Post $read): WP_Post
    {
        $columns = get_object_vars($read);
        $changed = array_diff_assoc(array_intersect_key($columns, array_flip(self::TEXTS)), get_object_vars($before));

        return new WP_Post((object) (array_intersect_key($written, $changed) + $columns));
    }
}
