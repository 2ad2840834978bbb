<?php

declare(strict_types=1);

namespace Tallystick\Recording;

use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/** The files in which the core leaves word of trouble. Reading them does not load the core. */
final class TroubleFiles
{
    /** These come and go with the verdict `damaged`. */
    public const OF_DAMAGE = ['damage', 'altered'];

    private const OTHERS = ['tables', 'stalled', 'set_aside', 'storage', 'clock'];

    /** @return array<string, string> The cause of each concern, apart from those of damage. */
    public static function read(): array
    {
        $causes = [];
        foreach (self::OTHERS as $concern) {
            $text = (string) Host::call('file_get_contents', self::path($concern));
            /** @var array{cause?: string}|null $report */
            $report = json_decode((string) strstr($text, "\n"), associative: true);
            if ($report !== null) {
                $causes[$concern] = $report['cause'] ?? '';
            }
        }

        return $causes;
    }

    /** The concern by which the core has left word that the log is damaged. */
    public static function signOfDamage(): ?string
    {
        foreach (self::OF_DAMAGE as $concern) {
            if (Host::call('file_exists', self::path($concern)) === true) {
                return $concern;
            }
        }

        return null;
    }

    /** Word of damage stays until the core takes it back. */
    public static function remove(string $concern): void
    {
        if (in_array($concern, self::OTHERS, strict: true)) {
            Host::call('unlink', self::path($concern));
        }
    }

    private static function path(string $concern): string
    {
        return Paths::state() . "/trouble-{$concern}.php";
    }
}
