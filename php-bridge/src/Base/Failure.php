<?php

declare(strict_types=1);

namespace Tallystick\Base;

use RuntimeException;
use WP_Error;

/** The core refused a call, or could not be called. The code is the core's status. */
final class Failure extends RuntimeException
{
    public const UNAVAILABLE = -1;
    public const BAD_REQUEST = 1;
    public const TOO_LARGE = 2;
    public const DATABASE = 3;
    public const KEY = 4;
    public const NOT_FOUND = 6;
    public const FORBIDDEN = 9;
    public const LOCKED = 10;
    public const RATE_LIMITED = 11;
    public const UNREADABLE = 12;
    public const UNSETTLED = 13;

    /**
     * @param string|null $field The field that was refused.
     * @param array{kind: string, key_id?: string}|null $remedy What the site's owner can do about it.
     */
    public function __construct(
        string $message,
        int $status = self::BAD_REQUEST,
        public readonly ?string $field = null,
        public readonly ?array $remedy = null,
    ) {
        parent::__construct($message, $status);
    }

    public function isCallersFault(): bool
    {
        return $this->getCode() === self::BAD_REQUEST || $this->getCode() === self::TOO_LARGE;
    }

    /** The message with a capital, unless it starts with a field's name, and a full stop. */
    public function sentence(): string
    {
        return rtrim($this->field === null ? ucfirst($this->getMessage()) : $this->getMessage(), '.') . '.';
    }

    /** In the shape of WordPress's REST errors. */
    public function toError(): WP_Error
    {
        [$code, $status] = match ($this->getCode()) {
            self::BAD_REQUEST => ['rest_invalid_param', 400],
            self::TOO_LARGE => ['tallystick_too_large', 413],
            self::NOT_FOUND => ['tallystick_not_found', 404],
            self::FORBIDDEN => ['rest_forbidden', rest_authorization_required_code()],
            self::LOCKED => ['tallystick_vault_locked', 403],
            self::RATE_LIMITED => ['tallystick_rate_limited', 429],
            self::UNREADABLE => ['tallystick_vault_unreadable', 409],
            self::UNSETTLED => ['tallystick_unsettled', 409],
            default => ['tallystick_unavailable', 503],
        };
        $message = $this->sentence();
        if ($status === 503) {
            Problems::tell($message);
            // The cause names paths and database users.
            $message = current_user_can('manage_options')
                ? $message
                : __(
                    'Tallystick cannot use its database or its key at the moment. An administrator can see why under Tools → Site Health.',
                    'tallystick',
                );
        }

        return new WP_Error($code, $message, ['status' => $status]
        + ($this->field === null ? [] : ['params' => [$this->field => $message]]));
    }
}
