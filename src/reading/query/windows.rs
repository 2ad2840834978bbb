//! Walks the ledger backwards in windows of growing size until time is up, so that a search or a
//! count answers in about the time it was given, however big the log.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::Query;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::schema::Tables;

const FIRST_WINDOW: u64 = 2000;
const FIRST_PROBE: u64 = 16_000;

/// Gives `visit` a condition for each window below the query's cursor. Returns the cursor from which to go
/// on, or `None` where the walk reached the start or was broken off.
pub fn walk(
    db: &mut Db,
    tables: &Tables,
    query: &Query,
    budget: Duration,
    mut visit: impl FnMut(&mut Db, &str) -> Result<ControlFlow<()>>,
) -> Result<Option<u64>> {
    let started = Instant::now();
    let last = crate::ledger::last_seq(db, tables)?.saturating_add(1);
    let (mut below, mut lowest, mut size) = (query.cursor.unwrap_or(last).min(last), 1, FIRST_WINDOW);
    let (mut period, mut probe) = (query.filter.period()?, FIRST_PROBE);
    while below > lowest {
        let (from, window_started) = (below.saturating_sub(size).max(lowest), Instant::now());
        if visit(db, &format!("l.seq >= {from} AND l.seq < {below}"))?.is_break() {
            return Ok(None);
        }
        below = from;
        if window_started.elapsed() < budget / 4 {
            size = size.saturating_mul(2);
        }
        if let Some(condition) = &period
            && let Some((first, end)) = span(db, tables, condition, probe)?
        {
            (lowest, below, period) = (first, below.min(end), None);
        }
        probe = probe.saturating_mul(8);
        if started.elapsed() >= budget {
            break;
        }
    }
    Ok(Some(below).filter(|below| *below > lowest))
}

/// The numbers from which and below which a period's entries lie, unless they are more than `most`.
/// Late entries are out of order, so that takes the period's whole stretch of the index.
fn span(db: &mut Db, Tables { ledger, .. }: &Tables, period: &str, most: u64) -> Result<Option<(u64, u64)>> {
    if !db.cell(&format!("SELECT 1 FROM {ledger} l WHERE {period} LIMIT 1 OFFSET {most}"))?.is_null() {
        return Ok(None);
    }
    let mut rows = db.rows(&format!("SELECT MIN(l.seq + 0), MAX(l.seq + 1) FROM {ledger} l WHERE {period}"))?;
    Ok(rows.first_mut().map(|row| (row.take().number().unwrap_or(0), row.take().number().unwrap_or(0))))
}
