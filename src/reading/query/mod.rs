//! Reads the log.

mod concealed;
pub mod facets;
mod filter;
pub mod paths;
pub mod stats;
mod summary;
mod text_difference;
mod time_windows;
mod view;
mod walk;
mod windows;

use std::ops::ControlFlow;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::config::Settings;
use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::evidence::verify::Checker;
use crate::ledger::schema::Tables;
use crate::ledger::{Entry, Selection};
use crate::recording::migration;

pub use concealed::concealed;
pub use filter::{Filter, contains};
pub use summary::field_kind;
pub use view::{View, impersonator_login};
pub use walk::Walk;

pub const LARGEST_PAGE: u64 = 1000;

/// A page ends early past this size, to stay within PHP's memory.
const PAGE_BYTES: usize = 4 << 20;

const USUAL_PAGE: u64 = 50;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Query {
    pub filter: Filter,
    limit: Option<u64>,
    /// Where to go on: the `next` of the page before. Unlike `offset`, it costs nothing deep in a log.
    pub cursor: Option<u64>,
    offset: u64,
    oldest_first: bool,
    orderby: OrderBy,
    /// Answer after about this long, with what was found and a cursor. It takes no offset, and by number only the newest first.
    budget_ms: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum OrderBy {
    #[default]
    Seq,
    Time,
    /// By time in a log that has imported entries, which are older than their numbers say.
    Auto,
    /// By time, as a person reads the log.
    Timeline,
}

#[derive(Serialize)]
pub struct Page {
    pub entries: Vec<View>,
    /// The `cursor` of the next page, where there is one.
    pub next: Option<u64>,
}

pub fn page(db: &mut Db, tables: &Tables, checker: &mut Checker, settings: &Settings, query: &Query) -> Result<Page> {
    let limit = query.limit.unwrap_or(USUAL_PAGE);
    if !(1..=LARGEST_PAGE).contains(&limit) {
        return Err(Error::BadRequest(format!("limit must be between 1 and {LARGEST_PAGE}, not {limit}")));
    }
    let condition = query.filter.sql(tables)?;
    let is_by_time = is_by_time(db, tables, query)?;
    let (mut entries, mut bytes, mut has_more) = (Vec::new(), 0, false);
    let mut gather = |db: &mut Db, rest: &str, offset: u64| {
        let rest = format!("{condition} AND {rest} LIMIT {} OFFSET {offset}", limit + 1 - entries.len() as u64);
        Selection(tables).each(db, &rest, |entry| {
            has_more = entries.len() as u64 == limit || bytes > PAGE_BYTES;
            if !has_more {
                bytes += entry.weight();
                entries.push(entry);
            }
        })?;
        Ok(if has_more { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    let unsearched = match query.budget_ms.map(Duration::from_millis) {
        budget if is_by_time => {
            time_windows::walk(db, tables, query, budget, |db, window| gather(db, window, query.offset))?
        }
        Some(budget) => windows::walk(db, tables, query, budget, |db, window| {
            gather(db, &format!("{window} ORDER BY l.seq DESC"), 0)
        })?,
        None => {
            let (beyond, order) = if query.oldest_first { ('>', "ASC") } else { ('<', "DESC") };
            let from = query.cursor.map_or("TRUE".into(), |seq| format!("l.seq {beyond} {seq}"));
            gather(db, &format!("{from} ORDER BY l.seq {order}"), query.offset).map(|_| None)?
        }
    };
    let entries = views(db, checker, &entries, settings)?;
    Ok(Page { next: entries.last().map(|view| view.seq).filter(|_| has_more).or(unsearched), entries })
}

fn is_by_time(db: &mut Db, Tables { ledger, .. }: &Tables, query: &Query) -> Result<bool> {
    let mut has = |condition: String| {
        Ok::<_, Error>(!db.cell(&format!("SELECT 1 FROM {ledger} WHERE {condition} LIMIT 1"))?.is_null())
    };
    let wants_time = match query.orderby {
        OrderBy::Seq => false,
        OrderBy::Time => return Ok(true),
        OrderBy::Auto => has(format!("action = '{}'", migration::STARTED))?,
        OrderBy::Timeline => true,
    };
    // An entry from a clock that had leapt ahead would stay on top until its time has come.
    let soon = crate::base::clock::to_sql(jiff::Timestamp::now() + jiff::SignedDuration::from_hours(1));
    Ok(wants_time && (query.oldest_first || !has(format!("occurred_at > '{soon}'"))?))
}

pub fn views(db: &mut Db, checker: &mut Checker, entries: &[Entry], settings: &Settings) -> Result<Vec<View>> {
    entries.iter().map(|entry| Ok(View::of(entry, checker.check(db, entry)?, settings))).collect()
}

#[derive(Serialize)]
pub struct Count {
    count: u64,
    /// With a budget: the `cursor` below which nothing has been counted yet.
    next: Option<u64>,
}

pub fn count(db: &mut Db, tables: &Tables, query: &Query) -> Result<Count> {
    let sql = format!("SELECT COUNT(*) FROM {} WHERE {}", Selection(tables).joined_tables(), query.filter.sql(tables)?);
    let mut count = 0;
    let mut add = |db: &mut Db, window: &str| {
        count += db.cell(&format!("{sql} AND {window}"))?.number().unwrap_or(0);
        Ok(ControlFlow::Continue(()))
    };
    let next = match query.budget_ms.map(Duration::from_millis).filter(|_| !query.filter.is_about_few_objects()) {
        Some(budget) => windows::walk(db, tables, query, budget, add)?,
        None => add(db, "TRUE").map(|_| None)?,
    };
    Ok(Count { count, next })
}

/// Also finds an entry whose row was purged, which pages leave out.
pub fn one(db: &mut Db, tables: &Tables, seq: u64) -> Result<Entry> {
    Selection(tables).one(db, seq)?.ok_or_else(|| Error::NotFound(format!("there is no entry {seq}")))
}
