//! The C boundary. It checks pointers and hands bytes to `calls`.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::{panic, ptr, slice};

use libc::{c_char, c_int};

use crate::base::error::{Error, Result, Status};
use crate::bridge::calls::{self, Reply};
use crate::bridge::program;
use crate::bridge::version::TALLYSTICK_ABI_VERSION;
use crate::bridge::wiping::Wiped;

/// A reply: `len` bytes of UTF-8 JSON, then a NUL that `len` does not count. On success it is
/// `{"result": …, "warnings": […]}`, otherwise `{"error": "…"}`.
/// The library owns the bytes: release them with `tallystick_free`.
#[repr(C)]
pub struct TallystickBuffer {
    pub data: *mut u8,
    pub len: usize,
}

/// The `TALLYSTICK_ABI_VERSION` that this library was built with.
#[unsafe(no_mangle)]
pub extern "C" fn tallystick_abi_version() -> u32 {
    TALLYSTICK_ABI_VERSION
}

/// Logs one event of an asset. `request` is JSON: `{"site": …, "context": …, "args": {"asset_id",
/// "action", "field_name", "old_value", "new_value", "file_name"}}`. The entry is in MySQL on
/// return, unless the reply's `state` says that it is only journaled.
///
/// # Safety
/// As for `tallystick_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn track_asset_activity(
    request: *const c_char,
    len: usize,
    reply: *mut TallystickBuffer,
) -> Status {
    // SAFETY: the name is a C string, and the caller vouches for the rest.
    unsafe { tallystick_call(c"track_asset_activity".as_ptr(), request, len, reply) }
}

/// Projects assets for a viewer. `args` is `{"viewer", "records", "names"}`; the result has, for each
/// record, what the viewer may see of it, or null.
///
/// # Safety
/// As for `tallystick_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn format_asset_for_api(
    request: *const c_char,
    len: usize,
    reply: *mut TallystickBuffer,
) -> Status {
    // SAFETY: the name is a C string, and the caller vouches for the rest.
    unsafe { tallystick_call(c"format_asset_for_api".as_ptr(), request, len, reply) }
}

/// The same for locations.
///
/// # Safety
/// As for `tallystick_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn format_location_for_api(
    request: *const c_char,
    len: usize,
    reply: *mut TallystickBuffer,
) -> Status {
    // SAFETY: the name is a C string, and the caller vouches for the rest.
    unsafe { tallystick_call(c"format_location_for_api".as_ptr(), request, len, reply) }
}

/// Opens a record's credential sets. `args` is `{"viewer", "record", "token"}`. It returns them only
/// after their `vault_access` entry is committed. Free the reply soon: that wipes it.
///
/// # Safety
/// As for `tallystick_call`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vault_decrypt(request: *const c_char, len: usize, reply: *mut TallystickBuffer) -> Status {
    // SAFETY: the name is a C string, and the caller vouches for the rest.
    unsafe { tallystick_call(c"vault_decrypt".as_ptr(), request, len, reply) }
}

/// Makes the call that `name` names. Any thread may call, also after a fork; calls take turns.
/// Whatever the status, `*reply` is overwritten with a buffer that the caller must free.
///
/// # Safety
/// `name` is null or NUL-terminated. `request` is null or points to `len` bytes, which stay the
/// caller's; a `len` past the limit is refused unread. `reply` is null, to ignore it, or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tallystick_call(
    name: *const c_char,
    request: *const c_char,
    len: usize,
    reply: *mut TallystickBuffer,
) -> Status {
    // SAFETY: the caller vouches for both pointers.
    let Reply { status, json } =
        unsafe { borrow(name, request, len) }.map_or_else(Reply::from, |(name, request)| calls::call(name, request));
    let json = Wiped(json);
    if !reply.is_null() {
        let (data, len) = (Box::into_raw([&json.0[..], b"\0"].concat().into_boxed_slice()).cast(), json.0.len());
        // SAFETY: not null, and the caller vouches that it is writable.
        unsafe { reply.write(TallystickBuffer { data, len }) };
    }
    status
}

/// Wipes and releases a reply, and empties `*reply`, so that freeing it again does nothing.
///
/// # Safety
/// `reply` is null, or points to a buffer that is zeroed or as this library left it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tallystick_free(reply: *mut TallystickBuffer) {
    // SAFETY: the caller vouches for the pointer.
    let Some(reply) = unsafe { reply.as_mut() }.filter(|reply| !reply.data.is_null()) else {
        return;
    };
    // SAFETY: `tallystick_call` made these from a box of `len + 1` bytes.
    drop(Wiped(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(reply.data, reply.len + 1)) }.into_vec()));
    *reply = TallystickBuffer { data: ptr::null_mut(), len: 0 };
}

/// Runs the `tallystick` program on the process's standard streams, and returns its exit status.
/// It is meant to be all that a process does. Ignore SIGPIPE first.
///
/// # Safety
/// `argv` points to NUL-terminated strings and then a null pointer, as that of `main` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tallystick_main(argv: *const *const c_char) -> c_int {
    // SAFETY: the caller vouches for each pointer up to the null one, at which this stops.
    let arguments: Vec<_> = unsafe {
        (0..)
            .map(|place| argv.add(place).read())
            .take_while(|argument| !argument.is_null())
            .map(|argument| OsStr::from_bytes(CStr::from_ptr(argument).to_bytes()).to_owned())
            .collect()
    };
    panic::catch_unwind(|| program::run(arguments)).unwrap_or(program::FAILED).into()
}

unsafe fn borrow<'a>(name: *const c_char, request: *const c_char, len: usize) -> Result<(&'a str, &'a [u8])> {
    if name.is_null() || request.is_null() {
        return Err(Error::BadRequest(format!(
            "the {} is a null pointer",
            if name.is_null() { "call's name" } else { "request" }
        )));
    }
    calls::check_size(len)?;
    // SAFETY: neither is null, and the caller vouches for their extent.
    let (name, request) = unsafe { (CStr::from_ptr(name), slice::from_raw_parts(request.cast(), len)) };
    Ok((name.to_str().map_err(|_| Error::BadRequest("the call's name is not UTF-8".into()))?, request))
}
