<?php

/**
 * The only code in Tallystick that touches FFI.
 *
 * Under PHP's default, ffi.enable=preload, it must be preloaded. Copy this file out of the plugin's
 * folder and point opcache.preload at the copy: PHP does not start when its preload file is gone,
 * and the copy needs no other file.
 *
 * A preloaded class outlives plugin updates, so this one never changes under the same name.
 */

declare(strict_types=1);

namespace Tallystick;

use FFI;

/**
 * The analyzer cannot know the functions and members that FFI makes from C declarations.
 *
 * @mago-expect analysis:non-existent-method(7),non-existent-property(2),null-argument
 */
final class FfiGateV1
{
    private const DECLARATIONS = '
        typedef struct { uint8_t *data; size_t len; } TallystickBuffer;
        uint32_t tallystick_abi_version(void);
        int32_t track_asset_activity(const char *request, size_t len, TallystickBuffer *reply);
        int32_t format_asset_for_api(const char *request, size_t len, TallystickBuffer *reply);
        int32_t format_location_for_api(const char *request, size_t len, TallystickBuffer *reply);
        int32_t vault_decrypt(const char *request, size_t len, TallystickBuffer *reply);
        int32_t tallystick_call(const char *name, const char *request, size_t len, TallystickBuffer *reply);
        void tallystick_free(TallystickBuffer *reply);
    ';

    private readonly FFI $ffi;

    /** @throws FFI\Exception Where FFI is restricted, or the file is not this library. */
    public function __construct(string $library)
    {
        $this->ffi = FFI::cdef(self::DECLARATIONS, $library);
    }

    /** Safe to ask of a library of any version. */
    public static function abiVersion(string $library): int
    {
        return (int) FFI::cdef('uint32_t tallystick_abi_version(void);', $library)->tallystick_abi_version();
    }

    /** @return array{int, string} The status and the JSON reply. */
    public function call(string $name, #[\SensitiveParameter] string $request): array
    {
        /** @var FFI\CData $reply */
        $reply = $this->ffi->new('TallystickBuffer');
        /** @var int $status */
        $status = match ($name) {
            'track_asset_activity',
            'format_asset_for_api',
            'format_location_for_api',
            'vault_decrypt',
                => $this->ffi->{$name}($request, strlen($request), FFI::addr($reply)),
            default => $this->ffi->tallystick_call($name, $request, strlen($request), FFI::addr($reply)),
        };
        try {
            return [$status, FFI::string($reply->data, $reply->len)];
        } finally {
            $this->ffi->tallystick_free(FFI::addr($reply));
        }
    }
}
