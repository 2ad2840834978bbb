//! Runs a function when the process that loaded the library exits.

use std::sync::Once;

/// Only the first call counts. The library is never unloaded, so the function is still there.
pub fn at_exit(function: extern "C" fn()) {
    static REGISTERED: Once = Once::new();
    // SAFETY: `atexit` only stores the pointer.
    REGISTERED.call_once(|| _ = unsafe { libc::atexit(function) });
}
