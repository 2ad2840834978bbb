<?php

declare(strict_types=1);

namespace Tallystick\Bridge;

use Tallystick\Base\Constants;
use Tallystick\Base\Failure;
use Tallystick\Base\Host;
use Tallystick\Base\Options;
use Tallystick\Base\Paths;
use Tallystick\FfiGateV1;

/** The way to the core, opened on first use: FFI where that works, else the worker's helper, and else a pipe to a child. */
final class Library
{
    public const FFI = 'ffi';
    public const PIPE = 'pipe';

    /** As a value of TALLYSTICK_TRANSPORT: the program, and started anew for each request. */
    public const CHILD = 'child';

    private readonly Ffi $ffi;
    private FfiGateV1|Helper|Pipe|Failure|null $way = null;
    private ?string $whyNotLoaded = null;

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
        $reply = $this->attempt($name, $request);
        // The helper was killed, has ended, or was left in mid-call.
        foreach ($reply === null ? [$this->startProgram(...), $this->child(...)] : [] as $restart) {
            $this->way = $reply === null ? $restart() : $this->way;
            $reply ??= $this->attempt($name, $request);
        }

        return $reply ?? throw $this->neither('');
    }

    /** Whether the core is still there when the request has ended. */
    public function outlivesRequest(): bool
    {
        return $this->way instanceof Helper || $this->way instanceof FfiGateV1 && PHP_SAPI !== 'cli';
    }

    /** @return self::FFI|self::PIPE|null Null until a call has been made, and where none can be. */
    public function way(): ?string
    {
        return match (true) {
            $this->way instanceof FfiGateV1 => self::FFI,
            $this->way instanceof Pipe, $this->way instanceof Helper => self::PIPE,
            default => null,
        };
    }

    public function whyNotFfi(): string
    {
        return self::isFfiUnwanted()
            ? __('The constant TALLYSTICK_TRANSPORT tells Tallystick not to use PHP’s FFI extension.', 'tallystick')
            : $this->whyNotLoaded ?? (string) $this->ffi->obstacle();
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

    /**
     * @return array{int, string}|null
     * @throws Failure
     */
    private function attempt(string $name, #[\SensitiveParameter] string $request): ?array
    {
        if ($this->way instanceof Failure) {
            throw $this->way;
        }
        try {
            return $this->way?->call($name, $request);
        } catch (Failure $failure) {
            throw $this->way instanceof Pipe ? $this->neither($failure->getMessage()) : $failure;
        }
    }

    private function open(): FfiGateV1|Helper|Pipe|Failure
    {
        try {
            if (!self::isFfiUnwanted() && $this->ffi->isAllowed()) {
                return $this->ffi->load();
            }
        } catch (Failure $failure) {
            $this->whyNotLoaded = $failure->getMessage();
        }
        $helper = Constants::text('TALLYSTICK_TRANSPORT') !== self::FFI && Helper::isPossible() ? new Helper() : null;

        return $helper?->resume() === true ? $helper : $this->startProgram();
    }

    private function startProgram(): Helper|Pipe|Failure
    {
        [$child, $helper] = [$this->child(), new Helper()];

        return $child instanceof Pipe && Helper::isPossible() && $helper->start($child->command) ? $helper : $child;
    }

    /** It is started by its first call. */
    private function child(): Pipe|Failure
    {
        $zip = Platform::ofZip();
        // A program that the kernel does not know would be handed to a shell, as a script.
        $obstacle = $zip === null || Platform::ofServer()->canStart($zip) ? $this->pipeObstacle() : self::wrongZip();
        try {
            return $obstacle === null ? new Pipe(Binaries::program()) : $this->neither($obstacle);
        } catch (Failure $failure) {
            return $this->neither($failure->getMessage());
        }
    }

    private static function isFfiUnwanted(): bool
    {
        return in_array(Constants::text('TALLYSTICK_TRANSPORT'), [self::PIPE, self::CHILD], strict: true);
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

        return new Failure(self::wrongZip() ?? sprintf($format, $this->whyNotFfi(), $whyNotPipe), Failure::UNAVAILABLE);
    }
}
