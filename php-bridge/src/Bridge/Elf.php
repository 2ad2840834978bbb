<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Host;

/** What a 64-bit Linux program or library says of itself in its first bytes. */
final class Elf
{
    private const MAGIC = "\x7FELF\x02\x01";
    private const HEADER_BYTES = 64;
    private const PROCESSORS = [62 => Platform::X86_64, 183 => Platform::AARCH64];

    private function __construct(
        private readonly string $start,
    ) {}

    /** Null for any other file, such as a script. */
    public static function read(string $file): ?self
    {
        $start = (string) Host::call('file_get_contents', $file, false, null, 0, 2048);

        return str_starts_with($start, self::MAGIC) && strlen($start) >= self::HEADER_BYTES ? new self($start) : null;
    }

    /** Null for one that no zip is made for. */
    public function processor(): ?string
    {
        return self::PROCESSORS[$this->number('v', 18)] ?? null;
    }

    /** The path of the C library's loader, which starts a program. A library names none. */
    public function loader(): ?string
    {
        $match = [];

        return preg_match('~/lib(?:64)?/ld-[\w.-]+(?=\x00)~', $this->start, $match) === 1 ? $match[0] : null;
    }

    /** The size of the whole file, which ends with its table of sections. */
    public function length(): int
    {
        return $this->number('V', 40) + ($this->number('v', 58) * $this->number('v', 60));
    }

    private function number(string $format, int $offset): int
    {
        return (int) (unpack($format, $this->start, $offset)[1] ?? 0);
    }
}
