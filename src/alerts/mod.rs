//! What leaves the site: forwarded entries and alerts. The core shapes and signs; the host sends.

pub mod alert;
mod copy;
pub mod forward;
mod syslog;
pub mod webhook;

/// A cursor past the end was kept for a log that has since begun anew.
fn within(cursor: u64, last: u64) -> u64 {
    if cursor > last { 0 } else { cursor }
}
