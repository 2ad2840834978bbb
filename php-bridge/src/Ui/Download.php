<?php

declare(strict_types=1);

namespace Tallystick\Ui;

use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Input;
use Tallystick\Base\Problems;

/** A file that is sent to the browser in place of a page. */
final class Download
{
    /**
     * Once the first byte is out, a failure can only be told in the file itself.
     *
     * @param iterable<array{bytes: string, ...<string, mixed>}> $pieces
     */
    public static function send(string $name, string $contentType, iterable $pieces): void
    {
        for ($buffers = ob_get_level(); $buffers > 0; $buffers--) {
            ob_end_clean();
        }
        nocache_headers();
        header("Content-Type: {$contentType}");
        header('Content-Disposition: attachment; filename="' . sanitize_file_name($name) . '"');
        header('X-Content-Type-Options: nosniff');
        // Or PHP would stop in mid-step when the browser goes, and leave the export's snapshot open.
        Host::call('ignore_user_abort', true);
        try {
            foreach ($pieces as $piece) {
                Html::trusted($piece['bytes'])->print();
                Host::call('flush');
                if (Host::call('connection_aborted') === 1) {
                    break;
                }
            }
        } catch (Failure $failure) {
            Problems::tell($failure->getMessage());
            Html::trusted("\n" . __('EXPORT FAILED: THIS FILE IS NOT COMPLETE.', 'tallystick') . "\n")->print();
        }
    }

    public static function format(): string
    {
        return Input::postedLine('format') === '' ? Input::text('format') : Input::postedLine('format');
    }

    public static function name(string $subject, string $ending): string
    {
        return "{$subject}-" . (string) wp_date('Y-m-d-His') . ".{$ending}";
    }
}
