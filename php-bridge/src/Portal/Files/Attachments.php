<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Network;
use Tallystick\Base\Problems;
use Tallystick\Portal\Access\RecordTypes;

/** Follows attachments as they come, move and go, so that a record's are kept private. */
final class Attachments
{
    /** @var array<string, bool> Each attachment that this request has touched, and whether its file is a new one. */
    private array $touched = [];

    /** @var list<string> */
    private array $doomed = [];

    public static function withoutSizes(mixed $sizes, mixed $_metadata, mixed $id = 0): mixed
    {
        return RecordTypes::owner($id) === null ? $sizes : [];
    }

    public static function withoutScaling(mixed $threshold, mixed $_size, mixed $_file, mixed $id): mixed
    {
        return RecordTypes::owner($id) === null ? $threshold : false;
    }

    /** WordPress goes on working with an upload after it has announced it, so it is moved as the request ends. */
    public function touch(int $id): void
    {
        $this->touched[Network::slot($id)] ??= false;
    }

    public function attach(mixed $_action, int $id): void
    {
        $this->touch($id);
    }

    public function replace(mixed $_row, int $id): void
    {
        $this->touched[Network::slot($id)] = true;
    }

    public function moveTouched(): void
    {
        foreach ($this->touched as $slot => $isNew) {
            [$site, $id] = array_map(intval(...), explode(':', $slot));
            Network::onSite(static function () use ($id, $isNew): void {
                wp_cache_delete($id, 'posts');
                try {
                    if ($isNew && PrivateFiles::path($id) !== null && PrivateFiles::publicPath($id) !== null) {
                        Host::call('unlink', PrivateFiles::path($id));
                        PrivateFiles::move($id);
                    } elseif (RecordTypes::owner($id) !== null && PrivateFiles::path($id) === null) {
                        PrivateFiles::move($id);
                    }
                } catch (Failure $failure) {
                    Problems::tell($failure->getMessage());
                }
                self::keepHidden($id);
            }, $site);
        }
    }

    public function deleting(int $id): void
    {
        $path = PrivateFiles::path($id);
        $this->doomed = $path === null ? [] : [substr($path, 0, -4) . '-1.php', substr($path, 0, -4) . '-2.php'];
    }

    /** WordPress deletes the main file itself. */
    public function deleted(): void
    {
        array_map(static fn(string $file): mixed => Host::call('unlink', $file), $this->doomed);
        $this->doomed = [];
    }

    /** WordPress lists a file without a record, with its title and caption, to anyone unless it is private. */
    private static function keepHidden(int $id): void
    {
        [$from, $to] = RecordTypes::owner($id) === null ? ['inherit', 'private'] : ['private', 'inherit'];
        if (PrivateFiles::path($id) !== null && get_post_field('post_status', $id, 'raw') === $from) {
            wp_update_post(['ID' => $id, 'post_status' => $to]);
        }
    }
}
