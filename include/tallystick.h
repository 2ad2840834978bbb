/* Tallystick's C interface. Made by cbindgen from src/bridge/ffi.rs: run `make generate` to renew it. */

#ifndef TALLYSTICK_H
#define TALLYSTICK_H

#include <stddef.h>
#include <stdint.h>

/**
 * Changes only when a program built for an earlier number could no longer work.
 */
#define TALLYSTICK_ABI_VERSION 1

/**
 * The outcome of a call. A number, once given a meaning, is never reused.
 */
enum TallystickStatus
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TALLYSTICK_STATUS_OK = 0,
  /**
   * The request is null, is not the JSON the call expects, or holds a value that is refused.
   */
  TALLYSTICK_STATUS_BAD_REQUEST = 1,
  /**
   * The request is longer than the stated limit. It was not read.
   */
  TALLYSTICK_STATUS_TOO_LARGE = 2,
  /**
   * The database could not be reached, did not answer in time, or refused a statement.
   */
  TALLYSTICK_STATUS_DATABASE = 3,
  /**
   * The key is missing, unreadable, or not the one this log was sealed with.
   */
  TALLYSTICK_STATUS_KEY = 4,
  /**
   * A file or folder of the plugin could not be used.
   */
  TALLYSTICK_STATUS_STORAGE = 5,
  /**
   * There is no such entry or credential set.
   */
  TALLYSTICK_STATUS_NOT_FOUND = 6,
  /**
   * The tables were written by a later release.
   */
  TALLYSTICK_STATUS_NEWER_FORMAT = 7,
  /**
   * A fault in the core. The process is unharmed and later calls work.
   */
  TALLYSTICK_STATUS_INTERNAL = 8,
  /**
   * The viewer lacks the right.
   */
  TALLYSTICK_STATUS_FORBIDDEN = 9,
  /**
   * The PIN or token is missing, wrong, spent or expired.
   */
  TALLYSTICK_STATUS_LOCKED = 10,
  /**
   * Too many PINs were asked for.
   */
  TALLYSTICK_STATUS_RATE_LIMITED = 11,
  /**
   * A ciphertext was altered, or does not belong where it was found.
   */
  TALLYSTICK_STATUS_UNREADABLE = 12,
  /**
   * The log is damaged, restored or a copy, and nothing may be signed or removed until that is settled.
   */
  TALLYSTICK_STATUS_UNSETTLED = 13,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TallystickStatus TallystickStatus;
#else
typedef int32_t TallystickStatus;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A reply: `len` bytes of UTF-8 JSON, then a NUL that `len` does not count. On success it is
 * `{"result": …, "warnings": […]}`, otherwise `{"error": "…"}`.
 * The library owns the bytes: release them with `tallystick_free`.
 */
typedef struct {
  uint8_t *data;
  size_t len;
} TallystickBuffer;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The `TALLYSTICK_ABI_VERSION` that this library was built with.
 */
uint32_t tallystick_abi_version(void);

/**
 * Logs one event of an asset. `request` is JSON: `{"site": …, "context": …, "args": {"asset_id",
 * "action", "field_name", "old_value", "new_value", "file_name"}}`. The entry is in MySQL on
 * return, unless the reply's `state` says that it is only journaled.
 *
 * # Safety
 * As for `tallystick_call`.
 */
TallystickStatus track_asset_activity(const char *request,
                                      size_t len,
                                      TallystickBuffer *reply);

/**
 * Projects assets for a viewer. `args` is `{"viewer", "records", "names"}`; the result has, for each
 * record, what the viewer may see of it, or null.
 *
 * # Safety
 * As for `tallystick_call`.
 */
TallystickStatus format_asset_for_api(const char *request,
                                      size_t len,
                                      TallystickBuffer *reply);

/**
 * The same for locations.
 *
 * # Safety
 * As for `tallystick_call`.
 */
TallystickStatus format_location_for_api(const char *request, size_t len, TallystickBuffer *reply);

/**
 * Opens a record's credential sets. `args` is `{"viewer", "record", "token"}`. It returns them only
 * after their `vault_access` entry is committed. Free the reply soon: that wipes it.
 *
 * # Safety
 * As for `tallystick_call`.
 */
TallystickStatus vault_decrypt(const char *request, size_t len, TallystickBuffer *reply);

/**
 * Makes the call that `name` names. Any thread may call, also after a fork; calls take turns.
 * Whatever the status, `*reply` is overwritten with a buffer that the caller must free.
 *
 * # Safety
 * `name` is null or NUL-terminated. `request` is null or points to `len` bytes, which stay the
 * caller's; a `len` past the limit is refused unread. `reply` is null, to ignore it, or writable.
 */
TallystickStatus tallystick_call(const char *name,
                                 const char *request,
                                 size_t len,
                                 TallystickBuffer *reply);

/**
 * Wipes and releases a reply, and empties `*reply`, so that freeing it again does nothing.
 *
 * # Safety
 * `reply` is null, or points to a buffer that is zeroed or as this library left it.
 */
void tallystick_free(TallystickBuffer *reply);

/**
 * Runs the `tallystick` program on the process's standard streams, and returns its exit status.
 * It is meant to be all that a process does. Ignore SIGPIPE first.
 *
 * # Safety
 * `argv` points to NUL-terminated strings and then a null pointer, as that of `main` does.
 */
int tallystick_main(const char *const *argv);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TALLYSTICK_H */
