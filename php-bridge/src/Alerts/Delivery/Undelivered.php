<?php

declare(strict_types=1);

namespace Tallystick\Alerts\Delivery;

use Closure;
use RuntimeException;
use Throwable;

/** Something could not be sent. The message never has more of a webhook's address than its host. */
final class Undelivered extends RuntimeException
{
    /** @param int|null $pausedUntil Where the receiver asked for a pause, its end. */
    public function __construct(
        string $message,
        public readonly ?int $pausedUntil = null,
    ) {
        parent::__construct($message);
    }

    /** For whatever PHP, WordPress or another plugin throws while sending. */
    public static function from(Throwable $error): self
    {
        $missing = [];
        if (preg_match('/^Call to undefined function (?:\w+\\\\)*(\w+)\(/', $error->getMessage(), $missing) === 1) {
            return new self(self::lacking($missing[1] ?? ''));
        }

        return $error instanceof self ? $error : new self($error->getMessage());
    }

    public static function lacking(string $function): string
    {
        return sprintf(
            /* translators: %s: the name of a PHP function. */
            __(
                'This needs the PHP function %s(), which is disabled or missing on this server. Ask your host to allow it.',
                'tallystick',
            ),
            $function,
        );
    }

    /**
     * Turns the warnings and errors of PHP's stream functions into this exception.
     *
     * @template T
     * @param Closure(): T $work
     * @return T
     * @throws self
     */
    public static function onWarning(Closure $work): mixed
    {
        set_error_handler(static function (int $_level, string $message): never {
            throw new self((string) preg_replace('/^\w+\(.*?\): /', '', $message));
        }, E_WARNING | E_NOTICE);
        try {
            return $work();
        } catch (Throwable $error) {
            throw self::from($error);
        } finally {
            restore_error_handler();
        }
    }
}
