<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/** The files in which the core leaves word of trouble. Reading them does not load the core. */
final class TroubleFiles
{
    private const CONCERNS = ['altered', 'damage', 'stalled', 'set_aside', 'storage', 'clock'];

    /** @return array<string, string> The cause of each concern. */
    public static function read(): array
    {
        $causes = [];
        foreach (self::CONCERNS as $concern) {
            $text = (string) Host::call('file_get_contents', self::path($concern));
            /** @var array{cause?: string}|null $report */
            $report = json_decode((string) strstr($text, "\n"), associative: true);
            if ($report !== null) {
                $causes[$concern] = $report['cause'] ?? '';
            }
        }

        return $causes;
    }

    /** Word of an altered entry stays until the core takes it back. */
    public static function remove(string $concern): void
    {
        if ($concern !== 'altered' && in_array($concern, self::CONCERNS, strict: true)) {
            Host::call('unlink', self::path($concern));
        }
    }

    private static function path(string $concern): string
    {
        return Paths::state() . "/trouble-{$concern}.php";
    }
}
