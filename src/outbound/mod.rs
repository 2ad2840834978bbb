//! What leaves the site: forwarded entries and alerts. The core shapes and signs; the host sends.

pub mod alert;
mod copy;
pub mod forward;
mod syslog;
pub mod webhook;

use crate::db::Db;
use crate::error::Result;
use crate::schema::Tables;

/// Numbers are given out under the head's lock, so no entry appears later below this one.
fn last_seq(db: &mut Db, tables: &Tables) -> Result<u64> {
    Ok(db.cell(&format!("SELECT MAX(seq) FROM {}", tables.ledger))?.number().unwrap_or(0))
}

/// A cursor past the end was kept for a log that has since begun anew.
fn within(cursor: u64, last: u64) -> u64 {
    if cursor > last { 0 } else { cursor }
}
