//! A record as the log says it stood, and how the record itself differs from that.

mod present;
mod replay;
mod sheet;
pub mod undo;

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::Serialize;

use crate::base::clock;
use crate::base::db::{Db, literal, literals};
use crate::base::error::Result;
use crate::evidence::verify;
use crate::ledger::event::Source;
use crate::ledger::keys::Keyring;
use crate::ledger::{Claims, Entry, Ledger, Runs, Selection, misdated};

pub use present::Present;
pub use replay::{Life, Replay, Unknown};
pub use sheet::{Fact, Sheet};

pub const VANISHED: &str = "vanished";
pub const ACKNOWLEDGED: &str = "drift_acknowledged";

const SNAPSHOTS_PER_PAGE: usize = 5000;

/// One field, as the log has it and as the record has it.
#[derive(Serialize)]
pub struct Comparison {
    pub field_name: String,
    /// Absent for a meta key.
    pub source: Option<Source>,
    pub logged: Fact,
    pub actual: Fact,
    /// `None` where that cannot be told.
    pub differs: Option<bool>,
}

/// Replays the entries of some records of one type, from `since` and up to `until` where those are given, in the order in which
/// they happened: requests that run side by side are sealed as they end. Damage to an `acknowledged` entry costs as little as it can.
pub fn replay(
    db: &mut Db,
    ledger: Ledger,
    post_type: &str,
    ids: &[u64],
    since: Option<Timestamp>,
    until: Option<Timestamp>,
    acknowledged: &Runs,
) -> Result<BTreeMap<u64, Replay>> {
    let mut replays: BTreeMap<u64, Replay> = ids.iter().map(|id| (*id, Replay::default())).collect();
    let objects = literals(ids.iter().chain([&0]).map(u64::to_string));
    let condition = format!(
        "l.object_id IN ({objects}) AND l.object_type = {} AND l.family IN ('field', 'lifecycle') AND l.adopted_time IS NULL AND l.outcome = 'success' {} {}",
        literal(post_type),
        since.map(|time| format!("AND l.occurred_at >= '{}'", clock::to_sql(time))).unwrap_or_default(),
        until.map(|time| format!("AND l.occurred_at <= '{}'", clock::to_sql(time))).unwrap_or_default()
    );
    let rest = format!("{condition} ORDER BY {}", misdated::order(db, ledger, &condition)?);
    let mut blanked_fields = BTreeMap::new();
    let accounts =
        format!("l.seq IN (SELECT content_blanked_by FROM {} WHERE object_id IN ({objects}))", ledger.tables.ledger);
    Selection(ledger.tables).each(db, &accounts, |account| {
        blanked_fields
            .extend(Claims::of(&account).blanked_fields.into_iter().filter(|_| account.is_genuine(ledger.keys)));
    })?;
    Selection(ledger.tables).each(db, &rest, |entry| {
        let Some(replay) = entry.envelope.object_id.number().and_then(|id| replays.get_mut(&id)) else { return };
        let is_sound = verify::damage(&entry, ledger.keys).is_none();
        let is_acknowledged = !is_sound && acknowledged.contains(entry.number());
        let unknown_field = if is_acknowledged {
            let place = replay::changed_place(&entry).filter(|_| !entry.row.field_name.is_null());
            place.map(|place| replay::name_print(&place, ledger.keys))
        } else {
            blanked_fields.remove(&entry.number()).filter(|_| is_sound)
        };
        let had_open_damage = replay.has_open_damage;
        match unknown_field {
            Some(name_print) => replay.forget(name_print),
            None => replay.apply(&entry, is_sound, ledger.keys),
        }
        if !is_sound {
            replay.has_open_damage = had_open_damage || !is_acknowledged;
        }
    })?;
    Ok(replays)
}

/// What the entry that blanks these must claim, so that a replay still knows the records' other fields.
pub fn blanked_fields(entries: &[&Entry], keys: &Keyring) -> BTreeMap<u64, String> {
    let print = |entry: &&Entry| Some((entry.number(), replay::name_print(&replay::changed_place(entry)?, keys)));
    entries.iter().filter_map(print).collect()
}

#[derive(Serialize)]
pub struct Snapshotted {
    /// Type and id.
    records: Vec<(String, u64)>,
    next: Option<u64>,
}

/// A page of the records that the log has a snapshot of.
pub fn snapshotted(db: &mut Db, ledger: Ledger, action: &str, after: u64) -> Result<Snapshotted> {
    let rows = db.rows(&format!(
        "SELECT seq, object_type, object_id FROM {} WHERE action = {} AND seq > {after} AND family = 'lifecycle' \
         AND content_blanked_by IS NULL AND adopted_time IS NULL ORDER BY seq LIMIT {SNAPSHOTS_PER_PAGE}",
        ledger.tables.ledger,
        literal(action)
    ))?;
    let (is_full, mut last) = (rows.len() == SNAPSHOTS_PER_PAGE, None);
    let record = |mut row: crate::base::db::Row| {
        last = row.take().number();
        Some((row.take().string()?, row.take().number()?))
    };
    Ok(Snapshotted { records: rows.into_iter().filter_map(record).collect(), next: last.filter(|_| is_full) })
}
