//! What leaves the site. The core decides, shapes and signs; the host sends.
//!
//! `alert` judges rules, and `weakening` changes of settings.
//! `forward` batches entries, each a `copy`, and moves a destination's `cursor`.
//! `webhook` and `syslog` are the two ways out, and `retry_after` reads how long a receiver wants to be left alone.

pub mod alert;
mod copy;
pub mod cursor;
pub mod forward;
pub mod retry_after;
mod syslog;
pub mod weakening;
pub mod webhook;

/// A cursor past the end was kept for a log that has since begun anew.
fn within(cursor: u64, last: u64) -> u64 {
    if cursor > last { 0 } else { cursor }
}
