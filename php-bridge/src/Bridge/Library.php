<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\FfiGateV1;

/** The way to the core, opened on first use: FFI where that works, and else a pipe to the program. */
final class Library
{
    public const FFI = 'ffi';
    public const PIPE = 'pipe';

    private readonly Ffi $ffi;
    private FfiGateV1|Pipe|Failure|null $way = null;
    private string $whyNotFfi = '';

    public function __construct()
    {
        $this->ffi = new Ffi();
    }

    /**
     * @return array{int, string} The status and the JSON reply.
     * @throws Failure
     */
    public function call(string $name, #[\SensitiveParameter] string $request): array
    {
        $this->way ??= $this->open();
        if ($this->way instanceof Failure) {
            throw $this->way;
        }
        try {
            return $this->way->call($name, $request);
        } catch (Failure $failure) {
            throw $this->neither($failure->getMessage());
        }
    }

    /** @return self::FFI|self::PIPE|null Null until a call has been made, and where none can be. */
    public function way(): ?string
    {
        return match (true) {
            $this->way instanceof FfiGateV1 => self::FFI,
            $this->way instanceof Pipe => self::PIPE,
            default => null,
        };
    }

    public function whyNotFfi(): string
    {
        return $this->whyNotFfi;
    }

    /** Which zip this server needs, or that there is none, where the installed one is for another kind. */
    public static function wrongZip(): ?string
    {
        $zip = Platform::ofZip();

        return $zip === null ? null : Platform::ofServer()->adviceOn($zip);
    }

    /**
     * Why the core cannot be used, if it cannot. It is tried once after each change of its files or
     * of PHP's settings, so that asking does not otherwise load it.
     */
    public function check(): ?string
    {
        $fingerprint = hash('xxh64', implode("\n", [
            $this->ffi->obstacle(),
            $this->pipeObstacle(),
            Constants::text('TALLYSTICK_TRANSPORT'),
            ...array_map(
                static fn(string $file): string => (
                    (int) Host::call('filesize', $file) . ':' . (int) Host::call('filemtime', $file)
                ),
                [Paths::library(), Paths::program()],
            ),
        ]));
        if (Options::peek(Options::LIBRARY) === $fingerprint) {
            return null;
        }
        try {
            $this->call('ping', '{}');
        } catch (Failure $failure) {
            return $failure->getMessage();
        }
        update_option(Options::LIBRARY, $fingerprint, autoload: true);

        return null;
    }

    private function open(): FfiGateV1|Pipe|Failure
    {
        try {
            return Constants::text('TALLYSTICK_TRANSPORT') === self::PIPE
                ? throw new Failure(
                    __(
                        'The constant TALLYSTICK_TRANSPORT tells Tallystick not to use PHP’s FFI extension.',
                        'tallystick',
                    ),
                    Failure::UNAVAILABLE,
                )
                : $this->ffi->load();
        } catch (Failure $failure) {
            $this->whyNotFfi = $failure->getMessage();
        }
        $zip = Platform::ofZip();
        // A program that the kernel does not know would be handed to a shell, as a script.
        $obstacle = $zip === null || Platform::ofServer()->canStart($zip) ? $this->pipeObstacle() : self::wrongZip();
        try {
            return $obstacle === null ? new Pipe(Binaries::program()) : $this->neither($obstacle);
        } catch (Failure $failure) {
            return $this->neither($failure->getMessage());
        }
    }

    private function pipeObstacle(): ?string
    {
        /* translators: %s: a file's path. */
        $missing = __('The program %s is missing or unreadable.', 'tallystick');
        /* translators: %s: names of PHP functions. */
        $forbidden = __(
            'PHP is not allowed to start programs. To allow it, take %s out of disable_functions in php.ini.',
            'tallystick',
        );
        $disabled = array_filter(Pipe::FUNCTIONS, static fn(string $name): bool => !function_exists($name));

        return match (true) {
            Constants::text('TALLYSTICK_TRANSPORT') === self::FFI => __(
                'The constant TALLYSTICK_TRANSPORT tells Tallystick not to run as a separate program.',
                'tallystick',
            ),
            $disabled !== [] => sprintf($forbidden, implode(', ', $disabled)),
            Host::call('is_readable', Paths::program()) !== true => sprintf($missing, Paths::program()),
            default => null,
        };
    }

    private function neither(string $whyNotPipe): Failure
    {
        /* translators: 1 and 2: causes. */
        $format = __(
            'Tallystick’s native library cannot be loaded through PHP’s FFI extension, and cannot run as a separate program either. Fixing one of the two is enough. %1$s %2$s',
            'tallystick',
        );

        return new Failure(self::wrongZip() ?? sprintf($format, $this->whyNotFfi, $whyNotPipe), Failure::UNAVAILABLE);
    }
}
