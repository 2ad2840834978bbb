<?php

declare(strict_types=1);

namespace Tallystick\Reading\Commands;

use Closure;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Reading\Export;
use Tallystick\Ui\Cli\Output;
use Tallystick\Ui\Cli\Progress;

/**
 * Where an export goes: standard output, or a file that appears only once it is whole.
 *
 * @phpstan-import-type Piece from Export
 */
final class Sink
{
    public function __construct(
        private readonly ?string $file,
    ) {}

    /**
     * @param Closure(): iterable<Piece> $open Called once the file is known to be writable, since it logs.
     * @return int How many rows were written.
     * @throws Failure
     */
    public function fill(Closure $open): int
    {
        $file = $this->file ?? 'php://stdout';
        // Renaming would replace a device, a pipe or a link.
        $isStaged =
            $this->file !== null && Host::call('is_link', $file) === false && (is_file($file) || !file_exists($file));
        $path = $isStaged ? "{$file}." . bin2hex(random_bytes(4)) . '.part' : $file;
        /** @var resource $stream */
        $stream = $this->must(static fn(): mixed => fopen($path, mode: 'wb'));
        $rows = 0;
        try {
            $this->must(
                static fn(): bool => !$isStaged || !is_file($file) || chmod($path, (int) fileperms($file) & 0o777),
            );
            foreach ($open() as $piece) {
                $bytes = Output::forTerminal($piece['bytes'], $stream);
                $this->must(static fn(): bool => fwrite($stream, $bytes) === strlen($bytes));
                $rows = $piece['rows'];
                $piece['total'] > 0
                    ? Progress::show(__('Exporting', 'tallystick'), $piece['position'], $piece['total'])
                    : Progress::count(number_format_i18n($rows));
            }
            $this->must(
                static fn(): bool => (
                    !$isStaged
                    || (!function_exists('fsync') || fsync($stream))
                    && rename($path, $file)
                ),
            );
        } finally {
            Progress::clear();
            if ($isStaged && file_exists($path)) {
                Host::call('unlink', $path);
            }
        }

        return $rows;
    }

    /** @throws Failure Where the step gives false, with the warning that PHP gave. */
    private function must(Closure $step): mixed
    {
        $cause = '';
        /** @var resource|bool $result */
        $result = Host::attempt($step, $cause);
        /* translators: 1: a file's path, 2: an error message. */
        $format = __('The export is not complete, as %1$s could not be written: %2$s', 'tallystick');

        return $result === false ? throw new Failure(sprintf($format, $this->file ?? 'stdout', $cause)) : $result;
    }
}
