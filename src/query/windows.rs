//! Walks the ledger backwards in windows of growing size until time is up, so that a search or a
//! count answers in about the time it was given, however big the log.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::db::Db;
use crate::error::Result;
use crate::schema::Tables;

const FIRST_WINDOW: u64 = 2000;

/// Gives `visit` a condition for each window below `cursor`. Returns the cursor from which to go
/// on, or `None` where the walk reached the start or was broken off.
pub fn walk(
    db: &mut Db,
    tables: &Tables,
    cursor: Option<u64>,
    budget: Duration,
    mut visit: impl FnMut(&mut Db, &str) -> Result<ControlFlow<()>>,
) -> Result<Option<u64>> {
    let started = Instant::now();
    let last = crate::ledger::last_seq(db, tables)?.saturating_add(1);
    let (mut below, mut size) = (cursor.unwrap_or(last).min(last), FIRST_WINDOW);
    while below > 1 {
        let (from, window_started) = (below.saturating_sub(size), Instant::now());
        if visit(db, &format!("l.seq >= {from} AND l.seq < {below}"))?.is_break() {
            return Ok(None);
        }
        below = from;
        if started.elapsed() >= budget {
            break;
        }
        if window_started.elapsed() < budget / 4 {
            size = size.saturating_mul(2);
        }
    }
    Ok(Some(below).filter(|below| *below > 1))
}
