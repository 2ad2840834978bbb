//! Reads whole entries: a ledger row joined to its context and its log row.

use std::sync::Arc;

use super::entry::{Actor, Annex, Client, ContextRow, Entry, Envelope, Link, LogRow, Request, Seal};
use crate::base::db::{Db, Row};
use crate::base::error::Result;
use crate::ledger::event::Log;
use crate::ledger::schema::Tables;

/// In the conditions given to it, `l` is the ledger, `c` the contexts, and each log goes by its name.
pub struct Selection<'a>(pub &'a Tables);

impl Selection<'_> {
    /// Outer joins throughout: an entry whose row or context is gone must still be seen.
    pub fn joined_tables(&self) -> String {
        let Tables { ledger, contexts, .. } = self.0;
        let logs = Log::ALL.map(|log| {
            let (table, name) = (self.0.log(log), log.name());
            format!("LEFT JOIN {} `{name}` ON l.log = '{name}' AND `{name}`.`{}` = l.row_id", table.name, table.key)
        });
        format!("{ledger} l LEFT JOIN {contexts} c ON c.id = l.context_id {}", logs.join(" "))
    }

    /// `rest` is what follows `WHERE`.
    pub fn each(&self, db: &mut Db, rest: &str, mut on_entry: impl FnMut(Entry)) -> Result<()> {
        let qualified = |alias: &str, columns: Vec<String>| {
            columns.iter().map(|column| format!("{alias}.`{column}`")).collect::<Vec<_>>().join(",")
        };
        let rows = Log::ALL.map(|log| self.row_columns(log, log.name())).join(",");
        let (ledger, context) = (qualified("l", Entry::ledger_columns()), qualified("c", ContextRow::columns()));
        let sql = format!("SELECT {ledger},{context},{rows} FROM {} WHERE {rest}", self.joined_tables());
        db.stream(&sql, |_, mut row| on_entry(read_entry(&mut row)))
    }

    pub fn one(&self, db: &mut Db, seq: u64) -> Result<Option<Entry>> {
        let mut found = None;
        self.each(db, &format!("l.seq = {seq} LIMIT 1"), |entry| found = Some(entry))?;
        Ok(found)
    }

    /// One log table's columns in the order of [`LogRow`].
    pub fn row_columns(&self, log: Log, alias: &str) -> String {
        let columns = &self.0.log(log).columns;
        let select = |role: &&str| {
            columns
                .iter()
                .find(|column| column.role == *role)
                .map_or("NULL".into(), |column| format!("`{alias}`.`{}`", column.name))
        };
        LogRow::COLUMNS.iter().map(select).collect::<Vec<_>>().join(",")
    }
}

/// Numbers are given out under the head's lock, so no entry appears later below this one.
pub fn last_seq(db: &mut Db, tables: &Tables) -> Result<u64> {
    Ok(db.cell(&format!("SELECT MAX(seq) FROM {}", tables.ledger))?.number().unwrap_or(0))
}

/// A condition for every entry that may share a context with one of these. A context has no index,
/// and serves one transaction only.
pub fn near(seqs: impl Iterator<Item = u64> + Clone) -> String {
    let reach = 2 * crate::base::limits::BATCH_EVENTS as u64;
    let (first, last) = (seqs.clone().min().unwrap_or(0), seqs.max().unwrap_or(0));
    format!("l.seq BETWEEN {} AND {}", first.saturating_sub(reach), last.saturating_add(reach))
}

/// `FROM …` for the rows of a log, called `r`, each with its ledger entry `l` if it has one. The index is forced,
/// because MySQL reads the whole ledger for each row while its statistics lag behind a table that grew fast.
pub(super) fn rows_with_entries(tables: &Tables, log: Log) -> String {
    let table = tables.log(log);
    format!(
        "FROM {} r LEFT JOIN {} l FORCE INDEX (log_row) ON l.log = '{}' AND l.row_id = r.`{}`",
        table.name,
        tables.ledger,
        log.name(),
        table.key
    )
}

/// `FROM … WHERE …` for the rows of a log, called `r`, that no ledger entry vouches for.
pub fn unvouched(tables: &Tables, log: Log) -> String {
    format!("{} WHERE l.seq IS NULL", rows_with_entries(tables, log))
}

impl Entry {
    /// From the ledger's columns and then the context's. The log row is left empty.
    pub fn read(row: &mut Row) -> Self {
        Self {
            seq: row.take(),
            envelope: Envelope::read(row),
            annex: Annex::read(row),
            content_seal: Seal::read(row),
            link: Link::read(row),
            context: Arc::new(ContextRow {
                id: row.take(),
                request: Request::read(row),
                actor: Actor::read(row),
                actor_seal: Seal::read(row),
                client: Client::read(row),
                client_seal: Seal::read(row),
            }),
            row: LogRow::default(),
        }
    }
}

fn read_entry(row: &mut Row) -> Entry {
    let mut entry = Entry::read(row);
    for log in Log::ALL {
        let candidate = LogRow::read(row);
        if entry.log() == Some(log) {
            entry.row = candidate;
        }
    }
    entry
}
