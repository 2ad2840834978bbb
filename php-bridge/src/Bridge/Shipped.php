<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Failure;
use Tallystick\Base\Folders;
use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/** The library or the program as it was uploaded: whether all of it is there, and its copies in the data folder. */
final class Shipped
{
    public function __construct(
        public readonly string $path,
    ) {}

    public function isReadable(): bool
    {
        return Host::call('is_readable', $this->path) === true;
    }

    /** Changes with the file. */
    public function stamp(): string
    {
        $changed = (int) Host::call(function_exists('filectime') ? 'filectime' : 'filemtime', $this->path);

        return sprintf('%x-%x', (int) Host::call('filesize', $this->path), $changed);
    }

    /** An empty file remembers a good result, as hashing the library takes longer than a request's own work. */
    public function isWhole(): bool
    {
        $mark = self::inDataFolder("{$this->stamp()}.checked");
        if (Host::call('is_file', $mark) === true) {
            return true;
        }
        $isWhole = $this->isWholeIn($this->path);
        if ($isWhole && Host::call('is_dir', Paths::data()) === true && Folders::make(dirname($mark))) {
            Host::call('file_put_contents', $mark, '');
        }

        return $isWhole;
    }

    /**
     * @param string $name A stamp, a dot, and the rest. Copies that differ in the stamp alone are removed.
     * @return string|null The copy's path, where one is there or could be made.
     * @throws Failure
     */
    public function copyAs(string $name): ?string
    {
        $copy = self::inDataFolder($name);
        if (Host::call('is_file', $copy) === true) {
            return $copy;
        }
        if (!function_exists('rename') || !Folders::make(dirname($copy))) {
            return null;
        }
        $staged = "{$copy}." . bin2hex(random_bytes(4));
        try {
            /** @var resource|false $source */
            $source = Host::call('fopen', $this->path, 'rb');
            if ($source === false || Host::call('file_put_contents', $staged, $source) === false) {
                return null;
            }
            if (!$this->isWholeIn($staged)) {
                throw $this->damaged();
            }
            Host::call('chmod', $staged, 0o755);
            foreach (Host::namesIn(dirname($copy)) as $other) {
                if ($other !== $name && strstr($other, '.') === strstr($name, '.')) {
                    Host::call('unlink', self::inDataFolder($other));
                }
            }

            return Host::call('rename', $staged, $copy) === true ? $copy : null;
        } finally {
            Host::call('unlink', $staged);
        }
    }

    public function damaged(): Failure
    {
        /* translators: %s: a file's path. */
        $format = __('The file %s is damaged, or is still being uploaded. Install the plugin again.', 'tallystick');

        return new Failure(sprintf($format, $this->path), Failure::UNAVAILABLE);
    }

    /** Loading half of a file would crash the worker. An upload may bring the list of checksums last. */
    private function isWholeIn(string $file): bool
    {
        $list = (string) Host::call('file_get_contents', dirname($this->path) . '/SHA256SUMS');
        $sum = $list === '' ? '' : (string) Host::call('hash_file', 'sha256', $file);

        return $sum === ''
            ? (int) Host::call('filesize', $file) >= (Elf::read($file)?->length() ?? 0)
            : str_contains($list, "{$sum}  " . basename($this->path) . "\n");
    }

    private static function inDataFolder(string $name): string
    {
        return Paths::data() . "/core/{$name}";
    }
}
