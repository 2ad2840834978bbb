<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Host;
use Tallystick\Base\Paths;

/** A kind of server, and the zip that scripts/dist makes for it. */
final class Platform
{
    public const X86_64 = 'x86_64';
    public const AARCH64 = 'aarch64';

    /** @param string $system As PHP_OS names it. */
    public function __construct(
        private readonly string $system,
        private readonly int $bits,
        private readonly string $processor,
        private readonly bool $hasMusl,
    ) {}

    /** Needs no file and no function that a host can take away. */
    public static function ofServer(): self
    {
        $processor = (string) Host::call('php_uname', 'm');
        if ($processor === '') {
            // Only an x86 sets the sign bit of the NaN that it computes. Nearly every other server is an ARM.
            $processor = ord(pack('E', INF - INF)[0]) >= 0x80 ? self::X86_64 : self::AARCH64;
        }

        // PHP has this constant where langinfo.h does, and musl's does not.
        return new self(PHP_OS, PHP_INT_SIZE * 8, $processor, hasMusl: !defined('DECIMAL_POINT'));
    }

    /** Null where the program is not that of a zip. */
    public static function ofZip(): ?self
    {
        $program = Elf::read(Paths::program());
        [$processor, $loader] = [$program?->processor(), $program?->loader()];

        return $processor === null || $loader === null
            ? null
            : new self('Linux', 64, $processor, hasMusl: str_contains($loader, 'musl'));
    }

    /** Another C library need not keep a program from starting, as a server can have both. */
    public function canStart(self $zip): bool
    {
        return [$this->system, $this->bits, $this->processor] === [$zip->system, $zip->bits, $zip->processor];
    }

    /** What to tell the owner of this server who has installed that zip. Null where it is the right one. */
    public function adviceOn(self $zip): ?string
    {
        if (!$this->hasZip()) {
            /* translators: %s: a kind of server, such as "Windows". */
            $format = __(
                'There is no Tallystick zip for this server, which runs %s. The zips are for 64-bit PHP on Linux: on x86_64 with glibc or musl, and on aarch64 with glibc.',
                'tallystick',
            );

            return sprintf($format, $this->description());
        }
        /* translators: 1 and 4: names of files, 2 and 3: kinds of server, such as "Linux on x86_64 with glibc". */
        $format = __(
            'You installed %1$s, which is for %2$s, but this server runs %3$s. Download %4$s and upload it in place of this one.',
            'tallystick',
        );

        return $this->zipName() === $zip->zipName()
            ? null
            : sprintf($format, $zip->zipName(), $zip->description(), $this->description(), $this->zipName());
    }

    private function hasZip(): bool
    {
        return (
            $this->system === 'Linux'
            && $this->bits === 64
            && ($this->processor === self::X86_64 || $this->processor === self::AARCH64 && !$this->hasMusl)
        );
    }

    private function zipName(): string
    {
        $version = get_file_data(Paths::plugin() . '/tallystick.php', ['version' => 'Version'])['version'] ?? '';

        return "tallystick-{$version}-linux-{$this->processor}" . ($this->hasMusl ? '-musl' : '') . '.zip';
    }

    private function description(): string
    {
        /* translators: 1: a processor, such as "x86_64", 2: a C library, such as "glibc". */
        $linux = __('Linux on %1$s with %2$s', 'tallystick');

        return match (true) {
            $this->system !== 'Linux' => ['WINNT' => 'Windows', 'Darwin' => 'macOS'][$this->system] ?? $this->system,
            $this->bits !== 64 => __('32-bit PHP', 'tallystick'),
            default => sprintf($linux, $this->processor, $this->hasMusl ? 'musl' : 'glibc'),
        };
    }
}
