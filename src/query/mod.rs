//! Reads the log.

mod filter;
pub mod stats;
mod summary;
mod view;

use serde::{Deserialize, Serialize};

use crate::config::Settings;
use crate::db::Db;
use crate::error::{Error, Result};
use crate::ledger::Selection;
use crate::schema::Tables;

pub use filter::Filter;
pub use view::View;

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
}

#[derive(Serialize)]
pub struct Page {
    pub entries: Vec<View>,
    /// The `cursor` of the next page, where there is one.
    pub next: Option<u64>,
}

pub fn page(db: &mut Db, tables: &Tables, settings: &Settings, query: &Query) -> Result<Page> {
    let limit = query.limit.unwrap_or(USUAL_PAGE);
    if !(1..=LARGEST_PAGE).contains(&limit) {
        return Err(Error::BadRequest(format!("limit must be between 1 and {LARGEST_PAGE}, not {limit}")));
    }
    let (beyond, order) = if query.oldest_first { ('>', "ASC") } else { ('<', "DESC") };
    let rest = query.cursor.map(|seq| format!("AND l.seq {beyond} {seq}")).unwrap_or_default();
    let rest = format!(
        "{} {rest} ORDER BY l.seq {order} LIMIT {} OFFSET {}",
        query.filter.sql(tables)?,
        limit + 1,
        query.offset
    );
    let (mut entries, mut bytes, mut has_more) = (Vec::new(), 0, false);
    Selection(tables).each(db, &rest, |entry| {
        has_more = entries.len() as u64 == limit || bytes > PAGE_BYTES;
        if !has_more {
            bytes += entry.row.cells().chain(entry.annex.cells()).map(|cell| cell.bytes().len()).sum::<usize>();
            entries.push(View::of(&entry, settings));
        }
    })?;
    Ok(Page { next: entries.last().map(|view| view.seq).filter(|_| has_more), entries })
}

pub fn count(db: &mut Db, tables: &Tables, filter: &Filter) -> Result<u64> {
    let sql = format!("SELECT COUNT(*) FROM {} WHERE {}", Selection(tables).joined_tables(), filter.sql(tables)?);
    Ok(db.cell(&sql)?.number().unwrap_or(0))
}

/// Also finds an entry whose row was purged, which pages leave out.
pub fn one(db: &mut Db, tables: &Tables, settings: &Settings, seq: u64) -> Result<View> {
    Selection(tables)
        .one(db, seq)?
        .map(|entry| View::of(&entry, settings))
        .ok_or_else(|| Error::NotFound(format!("there is no entry {seq}")))
}
