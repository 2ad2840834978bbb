//! Walks the ledger in the order of time, in either direction. As `windows` does, it stops when its time is up.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::Query;
use crate::base::db::{Cell, Db};
use crate::base::error::Result;
use crate::ledger::schema::Tables;

const FIRST_WINDOW: u64 = 2000;

/// A condition for what comes after an entry. It is written so that the server reads a range of the index.
fn after((time, seq): &(Cell, u64), sign: char) -> String {
    format!("l.occurred_at {sign}= {0} AND (l.occurred_at {sign} {0} OR l.seq {sign} {seq})", time.sql())
}

/// Gives `visit` a condition and an order for each window. Returns the cursor from which to go on, if time ran out.
pub fn walk(
    db: &mut Db,
    Tables { ledger, .. }: &Tables,
    query: &Query,
    budget: Option<Duration>,
    mut visit: impl FnMut(&mut Db, &str) -> Result<ControlFlow<()>>,
) -> Result<Option<u64>> {
    let (started, mut size) = (Instant::now(), FIRST_WINDOW);
    let (onward, back, direction) = if query.oldest_first { ('>', '<', "ASC") } else { ('<', '>', "DESC") };
    // Or the server might walk the whole index of times for the entries of a few old records.
    let time = if query.filter.is_about_few_objects() { "CAST(l.occurred_at AS DATETIME(6))" } else { "l.occurred_at" };
    let (order, period) = (format!("ORDER BY {time} {direction}, l.seq {direction}"), query.filter.period()?);
    let place = |db: &mut Db, rest: &str| {
        let mut rows = db.rows(&format!("SELECT l.occurred_at, l.seq FROM {ledger} l WHERE {rest}"))?;
        Ok::<_, crate::Error>(rows.first_mut().map(|row| (row.take(), row.take().number().unwrap_or(0))))
    };
    // Where the cursor's entry has expired, the next one stands in for it.
    let mut reached =
        query.cursor.map_or(Ok(None), |seq| place(db, &format!("l.seq >= {seq} ORDER BY l.seq LIMIT 1")))?;
    loop {
        let from = reached.as_ref().map_or("TRUE".into(), |reached| after(reached, onward));
        let window_started = Instant::now();
        let edge = match budget.filter(|_| !query.filter.is_about_few_objects()) {
            Some(_) => {
                place(db, &format!("{from} AND {} {order} LIMIT 1 OFFSET {size}", period.as_deref().unwrap_or("TRUE")))?
            }
            None => None,
        };
        let to = edge.as_ref().map_or("TRUE".into(), |(time, seq)| {
            format!("l.occurred_at {back}= {0} AND (l.occurred_at {back} {0} OR l.seq {back}= {seq})", time.sql())
        });
        if visit(db, &format!("{from} AND {to} {order}"))?.is_break() || edge.is_none() {
            return Ok(None);
        }
        reached = edge;
        if Some(started.elapsed()) >= budget {
            return Ok(reached.map(|(_, seq)| seq));
        }
        size = size.saturating_mul(if Some(4 * window_started.elapsed()) < budget { 2 } else { 1 });
    }
}
