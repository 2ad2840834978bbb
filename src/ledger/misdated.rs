//! Entries that were dated by a clock that had leapt ahead.
//!
//! Histories are replayed in the order of time, since entries are not always sealed in the order in which they happened.
//! An entry from the future would come after every later change for good. But no entry can have happened after now, nor
//! after a checkpoint that was published later. One that claims to counts as of just before the next entry.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::schema::Tables;
use crate::base::clock;
use crate::base::db::Db;
use crate::base::error::Result;

pub const CHECKPOINT_PUBLISHED: &str = "checkpoint_published";

/// The clocks of several web servers may differ by this much.
const SKEW: SignedDuration = SignedDuration::from_secs(5);

/// For some entries' numbers, each with the time that it bears: the times by which the misdated ones count.
pub fn corrections(db: &mut Db, tables: &Tables, times: &BTreeMap<u64, Timestamp>) -> Result<BTreeMap<u64, Timestamp>> {
    let (Some(first), Some(latest)) = (times.keys().next(), times.values().max()) else { return Ok(BTreeMap::new()) };
    let earlier_than_some = format!(
        "l.action = '{CHECKPOINT_PUBLISHED}' AND l.family = 'log' AND l.seq > {first} AND l.occurred_at < '{}' AND {}",
        clock::to_sql(*latest - SKEW),
        super::Claims::FIRST_HAND
    );
    Ok(correct(times, &times_of(db, tables, &earlier_than_some)?, Timestamp::now()))
}

/// What follows `ORDER BY`, for the entries that meet `condition` in the order in which they happened.
pub fn order(db: &mut Db, tables: &Tables, condition: &str) -> Result<String> {
    let times = times_of(db, tables, condition)?;
    let mut cases = String::new();
    for (seq, time) in corrections(db, tables, &times)? {
        cases += &format!(" WHEN {seq} THEN CAST('{}' AS DATETIME(6))", clock::to_sql(time));
    }
    Ok(if cases.is_empty() {
        "l.occurred_at, l.seq".into()
    } else {
        format!("CASE l.seq{cases} ELSE l.occurred_at END, l.seq")
    })
}

fn times_of(db: &mut Db, tables: &Tables, condition: &str) -> Result<BTreeMap<u64, Timestamp>> {
    let mut times = BTreeMap::new();
    db.stream(&format!("SELECT l.seq, l.occurred_at FROM {} l WHERE {condition}", tables.ledger), |_, mut row| {
        let (seq, time) = (row.take(), row.take());
        times.extend(seq.number().zip(time.text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC))));
    })?;
    Ok(times)
}

fn correct(
    times: &BTreeMap<u64, Timestamp>,
    checkpoints: &BTreeMap<u64, Timestamp>,
    now: Timestamp,
) -> BTreeMap<u64, Timestamp> {
    let (mut corrected, mut horizon, mut next) = (BTreeMap::new(), now, now);
    let mut later_checkpoints = checkpoints.iter().rev().peekable();
    for (seq, time) in times.iter().rev() {
        while let Some((_, published)) = later_checkpoints.next_if(|(checkpoint, _)| *checkpoint > seq) {
            horizon = horizon.min(*published);
        }
        next = next.min(horizon).min(*time);
        if *time > horizon + SKEW {
            corrected.insert(*seq, next);
        }
    }
    corrected
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(pairs: &[(u64, i64)]) -> BTreeMap<u64, Timestamp> {
        pairs.iter().map(|(seq, second)| (*seq, Timestamp::from_second(*second).unwrap())).collect()
    }

    #[test]
    fn an_entry_from_the_future_keeps_its_place_also_once_its_time_has_come() {
        let (times, now) =
            (at(&[(1, 100), (2, 9000), (3, 300), (5, 250)]), |second| Timestamp::from_second(second).unwrap());
        assert_eq!(correct(&times, &at(&[]), now(500)), at(&[(2, 250)]));
        assert_eq!(correct(&times, &at(&[(4, 400)]), now(10_000)), at(&[(2, 250)]));
        assert_eq!(correct(&times, &at(&[]), now(10_000)), at(&[]));
    }
}
