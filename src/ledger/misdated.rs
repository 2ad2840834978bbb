//! Entries that were dated by a clock that had leapt ahead.
//!
//! Histories are replayed in the order of time, since entries are not always sealed in the order in which they happened.
//! An entry from the future would come after every later change for good. But no entry can have happened after now, nor
//! after it was sealed. One that claims to counts as of just before the next entry. When entries were sealed is known from
//! the checkpoints that were published later, and from the notes of writers that met an entry from the future.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::schema::Tables;
use super::{Ledger, Selection};
use crate::base::clock;
use crate::base::db::{Cell, Db, literal};
use crate::base::error::Result;

pub const CHECKPOINT_PUBLISHED: &str = "checkpoint_published";

/// The clocks of several web servers may differ by this much.
const SKEW: SignedDuration = SignedDuration::from_secs(5);

/// Only a site whose servers disagree on the time for good comes to have more.
const MOST_NOTES: usize = 10_000;

/// Where the latest time on an entry before `next_seq` lies ahead: the statement that notes what time it really is.
pub(super) fn note_if_ahead(ledger: Ledger, latest: Option<Timestamp>, next_seq: u64) -> Option<String> {
    let now = Timestamp::now();
    latest.filter(|time| *time > now + SKEW)?;
    let note = format!("{} {}", now.as_microsecond(), signature(ledger, next_seq, now.as_microsecond()));
    Some(format!("REPLACE INTO {} VALUES ('clock_{next_seq:020}', {})", ledger.tables.state, literal(note)))
}

/// The sites of a network share a key, and one's note must not pass for another's.
fn signature(ledger: Ledger, seq: u64, microsecond: i64) -> String {
    ledger.keys.fingerprint(format!("clock {} {seq} {microsecond}", ledger.tables.ledger).as_bytes())
}

/// For each genuine note after `first`, its number and its time.
fn notes(db: &mut Db, ledger: Ledger, first: u64) -> Result<BTreeMap<u64, Timestamp>> {
    let read = |name: Cell, note: Cell| {
        let seq: u64 = name.text()?.strip_prefix("clock_")?.parse().ok()?;
        let note = note.text()?;
        let (microsecond, signed) = note.split_once(' ')?;
        let microsecond = microsecond.parse().ok()?;
        (signed == signature(ledger, seq, microsecond)).then_some((seq, Timestamp::from_microsecond(microsecond).ok()?))
    };
    let rows = db.rows(&format!(
        "SELECT name, value FROM {} WHERE name > 'clock_{first:020}' AND name <= 'clock_{}' ORDER BY name DESC LIMIT {MOST_NOTES}",
        ledger.tables.state,
        u64::MAX
    ))?;
    Ok(rows.into_iter().filter_map(|mut row| read(row.take(), row.take())).collect())
}

/// For some entries' numbers, each with the time that it bears: the times by which the misdated ones count.
pub fn corrections(db: &mut Db, ledger: Ledger, times: &BTreeMap<u64, Timestamp>) -> Result<BTreeMap<u64, Timestamp>> {
    let (Some(first), Some(latest)) = (times.keys().next(), times.values().max()) else { return Ok(BTreeMap::new()) };
    let earlier_than_some = format!(
        "l.action = '{CHECKPOINT_PUBLISHED}' AND l.family = 'log' AND l.seq > {first} AND l.occurred_at < '{}' AND {}",
        clock::to_sql(*latest - SKEW),
        super::Claims::FIRST_HAND
    );
    let mut witnesses = notes(db, ledger, *first)?;
    Selection(ledger.tables).each(db, &earlier_than_some, |entry| {
        witnesses.extend(entry.time().filter(|_| entry.is_genuine(ledger.keys)).map(|time| (entry.number(), time)));
    })?;
    Ok(correct(times, &witnesses, Timestamp::now()))
}

/// What follows `ORDER BY`, for the entries that meet `condition` in the order in which they happened.
pub fn order(db: &mut Db, ledger: Ledger, condition: &str) -> Result<String> {
    let times = times_of(db, ledger.tables, condition)?;
    let mut cases = String::new();
    for (seq, time) in corrections(db, ledger, &times)? {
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
    witnesses: &BTreeMap<u64, Timestamp>,
    now: Timestamp,
) -> BTreeMap<u64, Timestamp> {
    let (mut corrected, mut horizon, mut next) = (BTreeMap::new(), now, now);
    let mut later_witnesses = witnesses.iter().rev().peekable();
    for (seq, time) in times.iter().rev() {
        while let Some((_, sealed_by)) = later_witnesses.next_if(|(witness, _)| *witness > seq) {
            horizon = horizon.min(*sealed_by);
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
