<?php

declare(strict_types=1);

namespace Tallystick\Portal\Files;

use Tallystick\Base\GuardedFile;
use Tallystick\Base\Input;
use Tallystick\Base\Items;
use Tallystick\Base\RequestContext;
use Tallystick\Base\Scalars;
use Tallystick\Portal\Access\RecordTypes;
use Tallystick\Portal\Access\Viewer;
use Tallystick\Ui\Download;

/** The only address of a record's file. It serves those who see the record in full. */
final class FileDownload
{
    private const ACTION = 'tallystick_file';

    /** A browser shows these inside a page, and runs nothing in them. */
    private const PICTURES = ['image/jpeg', 'image/png', 'image/gif', 'image/webp'];

    public static function url(mixed $url, mixed $id): mixed
    {
        return self::isServedHere(Scalars::id($id))
            ? admin_url('admin-post.php?action=' . self::ACTION . '&id=' . Scalars::id($id))
            : $url;
    }

    /** A picture has one size. WordPress would make the others' addresses from the file's name. */
    public static function picture(mixed $found, mixed $id): mixed
    {
        if (
            !self::isServedHere(Scalars::id($id))
            || !in_array(get_post_mime_type(Scalars::id($id)), self::PICTURES, strict: true)
        ) {
            return $found;
        }
        $size = Items::of(wp_get_attachment_metadata(Scalars::id($id)));

        return [self::url('', $id), (int) ($size['width'] ?? 0), (int) ($size['height'] ?? 0), false];
    }

    /** A program that reads the REST API can then follow a file's `source_url` with the same password. */
    public static function acceptApplicationPassword(mixed $isApi): mixed
    {
        return is_admin()
        && basename((string) RequestContext::server('SCRIPT_FILENAME')) === 'admin-post.php'
        && Input::text('action') === self::ACTION
        && Input::postedText('action') === ''
            ? true
            : $isApi;
    }

    public static function send(): void
    {
        nocache_headers();
        if (!is_user_logged_in()) {
            wp_safe_redirect(wp_login_url(admin_url(
                'admin-post.php?action=' . self::ACTION . '&id=' . Input::number('id'),
            )));

            return;
        }
        [$id, $viewer] = [Input::number('id'), Viewer::current()];
        $record = RecordTypes::owner($id);
        // The file of a record that has been deleted stays with those who saw every record.
        $maySee = $record === null ? $viewer->isUnrestricted() : $viewer->sees($record, Viewer::FULL);
        $isUnmoved = !metadata_exists('post', $id, PrivateFiles::SETTLED);
        $pieces = $maySee && self::isServedHere($id)
            ? GuardedFile::read((string) PrivateFiles::path($id), $isUnmoved ? PrivateFiles::publicPath($id) : null)
            : null;
        if ($pieces === null) {
            wp_die(esc_html__('There is no such file, or you may not open it.', 'tallystick'), 404);
        }
        $type = (string) get_post_mime_type($id);
        $name = wp_basename(Scalars::text(get_post_meta($id, '_wp_attached_file', single: true)));
        Download::send(
            $name,
            in_array($type, self::PICTURES, strict: true) ? $type : 'application/octet-stream',
            $pieces,
        );
    }

    private static function isServedHere(int $id): bool
    {
        return (
            PrivateFiles::path($id) !== null
            || get_post_type($id) === 'attachment'
            && RecordTypes::owner($id) !== null
            && PrivateFiles::publicPath($id) !== null
        );
    }
}
