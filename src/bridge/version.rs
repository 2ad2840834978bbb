//! The number of the C interface. cbindgen copies it into the header.

/// Changes only when a program built for an earlier number could no longer work.
pub const TALLYSTICK_ABI_VERSION: u32 = 1;
