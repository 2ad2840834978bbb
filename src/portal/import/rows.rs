//! Which record each row is, and what it would change there.

use std::collections::HashMap;
use std::net::IpAddr;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Import;
use super::grid::Row;
use super::header::Column;
use super::known::listed;
use super::text::{as_name, clean, quoted, unescaped};
use super::values::Reading;
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::fields::{Kind, Names};
use crate::portal::access::Viewer;
use crate::portal::boundary::{self, CONFIRM_LOCATION, CONFIRM_MOVE};
use crate::portal::{self, Edit, Plan, Record, cells};

/// Some rows, with the records that `match_rows` named for them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Batch {
    pub(super) from: usize,
    pub(super) count: usize,
    pub(super) viewer: Viewer,
    pub(super) records: Vec<Record>,
    pub(super) names: Names,
}

#[derive(Debug, Default, Serialize)]
pub struct Verdict {
    row: u64,
    /// 0 for a record that is to be created.
    id: u64,
    title: String,
    /// Field, old text and new text. None means that the row changes nothing.
    changes: Vec<(String, String, String)>,
    plan: Plan,
    new_categories: Vec<String>,
    /// The row gives a record that exists to another client, or to its first.
    moves: bool,
    /// A column's header, if it is about one, and what is wrong.
    problems: Vec<(Option<String>, String)>,
}

impl Import {
    fn column(&self, field: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.as_deref() == Some(field))
    }

    fn key(&self) -> &str {
        self.options.key.as_deref().unwrap_or_default()
    }

    /// Of a key: an address can be written in several ways.
    pub(super) fn one_spelling(&self, key: &str) -> String {
        match self.key_kind {
            Some(Kind::Mac) => key.replace([':', '-', '.', ' '], ""),
            Some(Kind::Ip) => key.trim().parse::<IpAddr>().map_or_else(|_| key.into(), |address| address.to_string()),
            _ => key.into(),
        }
    }

    /// Each row's record, or 0. Call it once everything has been learnt.
    pub fn match_rows(&mut self) -> Vec<u64> {
        let mut first_rows = HashMap::new();
        let mut matched = |row: &Row| {
            let (id, key) = self.identify(row)?;
            let first = *first_rows
                .entry((id, (id == 0).then(|| (as_name(&self.one_spelling(key)), self.client_of(row)))))
                .or_insert(row.number);
            if first == row.number {
                Ok(id)
            } else {
                Err(format!("{} is also the key of row {first}; rows are never merged", quoted(key)))
            }
        };
        self.matches = self.rows.iter().map(&mut matched).collect();
        self.matches.iter().map(|found| *found.as_ref().unwrap_or(&0)).collect()
    }

    /// `None` where the row names no client, or none that is known.
    fn client_of(&self, row: &Row) -> Option<u64> {
        let cell = Some(row.cell(self.column("client")?.number)).filter(|cell| !cell.is_empty())?;
        match self.known.named("post:client", cell) {
            [only] => Some(*only),
            _ => self.known.numbered("post:client", cell),
        }
    }

    /// Of the records that have the row's key, those that it may mean. Many clients have a "Firewall".
    fn candidates(&self, row: &Row, holders: &[u64]) -> std::result::Result<Vec<u64>, String> {
        let client = self.client_of(row);
        let own = self.known.within(holders, client.as_slice());
        let is_vault_adopted =
            |id: &u64| self.known.owners(*id).is_empty() && self.known.numbered("vault", &id.to_string()).is_some();
        let hint = "to give it to this client, add a column id";
        match (client, holders, &own[..]) {
            (None, [_, _, ..], [_]) if self.column("client").is_some() => Ok(own),
            (None, ..) => Ok(holders.to_vec()),
            (_, [other, ..], []) if self.key_kind == Some(Kind::Mac) => {
                Err(format!("#{other} of another client has this address; {hint}"))
            }
            (_, _, [only]) if is_vault_adopted(only) => {
                Err(format!("#{only} has this key, no client, and credentials in its vault; {hint}"))
            }
            _ => Ok(own),
        }
    }

    fn identify<'a>(&self, row: &'a Row) -> std::result::Result<(u64, &'a str), String> {
        let cell = |field| self.column(field).map_or("", |column| row.cell(column.number));
        let (key, id) = (cell(self.key()), self.known.numbered("key", cell("id")));
        let holders = self.known.named("key", &self.one_spelling(key));
        match (id, holders) {
            (Some(id), _) if self.key() == "id" => Ok((id, key)),
            // An export's ids tell apart the records that share a key.
            (Some(id), _) if holders.binary_search(&id).is_ok() => Ok((id, key)),
            (Some(id), _) if !key.is_empty() => Err(format!(
                "{} is not the {} of #{id}, which the row's id names; choose id as the key, or leave the column of ids out",
                quoted(key),
                self.key()
            )),
            _ if key.is_empty() => Err(format!("the key, {}, is empty; every row needs one", self.key())),
            _ if self.key() == "id" => Err(format!("there is no {} with the id {}", self.post_type, quoted(key))),
            _ => match &self.candidates(row, holders)?[..] {
                [] => Ok((0, key)),
                [only] => Ok((*only, key)),
                several => Err(format!(
                    "{} is the key of several records ({}); add a column id or client, or choose another key",
                    quoted(key),
                    listed(several)
                )),
            },
        }
    }

    pub fn judge(&self, batch: Batch, settings: &Settings) -> Result<Vec<Verdict>> {
        if !batch.viewer.may_create() {
            return Err(Error::Forbidden("this user may not import records".into()));
        }
        let mut records: HashMap<u64, Record> = batch.records.into_iter().map(|record| (record.id, record)).collect();
        let mut verdicts = Vec::new();
        for (row, found) in self.rows.iter().zip(&self.matches).skip(batch.from).take(batch.count) {
            let title = self.column("title").map_or("", |column| row.cell(column.number));
            let mut verdict = Verdict { row: row.number, title: format!("{title:.100}"), ..Verdict::default() };
            let record = self.misshapen(row).map_or(Ok(()), |problem| Err((None, problem))).and_then(|()| {
                let at_key = |problem| (self.column(self.key()).map(|column| column.header.clone()), problem);
                match found.clone().map_err(at_key)? {
                    0 => Ok(Record::blank(&self.post_type)),
                    id => records.remove(&id).ok_or_else(|| at_key(format!("record #{id} has just been deleted"))),
                }
            });
            match record {
                Ok(record) => self.plan(row, record, (&batch.viewer, &batch.names), settings, &mut verdict),
                Err(problem) => verdict.problems.push(problem),
            }
            verdicts.push(verdict);
        }
        Ok(verdicts)
    }

    fn misshapen(&self, row: &Row) -> Option<String> {
        let (cells, columns) = (row.cells.len(), self.columns.len());
        if cells > columns {
            Some(format!(
                "it has {cells} cells and the header {columns}; a cell with a separator in it needs quotes, and a column a name"
            ))
        } else {
            ((row.is_bare || self.is_footer(row)) && columns > 2).then(|| {
                format!("{} is a line of text and not a row of {columns} cells; remove it", quoted(row.cell(1)))
            })
        }
    }

    /// Such as "Total: 4" below an empty row. A spreadsheet saves it with all its separators.
    fn is_footer(&self, row: &Row) -> bool {
        matches!(&self.rows[..], [.., before, last] if last.number == row.number && before.number + 1 < row.number)
            && (2..=row.cells.len()).all(|column| row.cell(column).is_empty())
            && (row.cell(1).contains(": ") || as_name(row.cell(1)).starts_with("total"))
    }

    /// A cell that reads as the record's own export would is no change, and need not be valid.
    fn plan(
        &self,
        row: &Row,
        record: Record,
        (viewer, names): (&Viewer, &Names),
        settings: &Settings,
        verdict: &mut Verdict,
    ) {
        let present = portal::project(&record, viewer, names, settings).unwrap_or_default();
        let old_clients = Vec::from_iter(boundary::present(&record, "client", settings));
        let new_client = self.client_of(row).filter(|client| !old_clients.contains(client));
        let clients = new_client.map_or_else(|| old_clients.clone(), |client| vec![client]);
        let mut reading =
            Reading { known: &self.known, settings, existing: Default::default(), new_categories: Vec::new(), clients };
        let mut changes = Map::new();
        for (column, name) in self.columns.iter().filter_map(|column| Some((column, column.field.as_deref()?))) {
            let (cell, old) = (row.cell(column.number), cells::text(&present, name, settings.fields(&self.post_type)));
            // Under another client, the same name is another location.
            let is_reread = name == "location" && new_client.is_some() && !cell.is_empty();
            let is_same = unescaped(&clean(&old)) == unescaped(cell) && !is_reread;
            if name == "id" || (cell.is_empty() && !self.options.clear_blanks) || is_same {
                continue;
            }
            match reading.value(cell, column, settings.fields(&self.post_type).iter().find(|field| field.name == name))
            {
                Ok(value)
                    if is_present(&present, name, &value)
                        && (name != "categories" || reading.new_categories.is_empty()) => {}
                Ok(value) => {
                    let new = value.as_str().unwrap_or(cell);
                    verdict.changes.push((name.into(), format!("{old:.100}"), format!("{new:.100}")));
                    changes.insert(name.into(), value);
                }
                Err(problem) => {
                    verdict.problems.push((Some(column.header.clone()), format!("{} {problem}", quoted(cell))))
                }
            }
        }
        if record.id != 0 {
            (verdict.id, verdict.title) = (record.id, format!("{:.100}", record.title));
        }
        verdict.new_categories = reading.new_categories;
        verdict.moves = record.id != 0 && changes.contains_key("client");
        // Only a number names a record or a location beyond doubt.
        let is_numbered = |field, kind| {
            self.column(field).is_some_and(|column| self.known.numbered(kind, row.cell(column.number)).is_some())
        };
        changes.insert(CONFIRM_MOVE.into(), is_numbered("id", "key").into());
        changes.insert(CONFIRM_LOCATION.into(), is_numbered("location", "post:location").into());
        let locations = boundary::present(&record, "location", settings)
            .into_iter()
            .chain(changes.get("location").and_then(Value::as_u64));
        let owners = locations.map(|id| (id, self.known.owners(id).to_vec())).collect();
        let mut edit = Edit { viewer: viewer.clone(), record, changes, existing: reading.existing, owners };
        // The plan stops at the first field that it refuses, and all of them are to be told.
        verdict.plan = loop {
            let error = match edit.plan(settings) {
                Ok(plan) => break plan,
                Err(error) => error,
            };
            let column = error
                .field_name()
                .filter(|name| edit.changes.shift_remove(*name).is_some())
                .and_then(|name| self.column(name));
            match (column, error) {
                (Some(column), Error::BadField { problem, .. }) => {
                    verdict
                        .problems
                        .push((Some(column.header.clone()), format!("{} {problem}", quoted(row.cell(column.number)))));
                }
                (_, error) => {
                    let problem = match error.field_name() {
                        Some(CONFIRM_MOVE) => {
                            "it would move a record to another client; if that is meant, add a column id".into()
                        }
                        Some(CONFIRM_LOCATION) => {
                            "its location belongs to another client; give it one of its own client's".into()
                        }
                        _ => error.to_string(),
                    };
                    verdict.problems.extend(verdict.problems.is_empty().then_some((None, problem)));
                    return;
                }
            }
        };
    }
}

fn is_present(present: &Map<String, Value>, name: &str, value: &Value) -> bool {
    let ids = |terms: &Value| {
        let ids = terms.as_array().into_iter().flatten().filter_map(|term| term.get("id").unwrap_or(term).as_u64());
        ids.collect::<std::collections::BTreeSet<_>>()
    };
    present.get(name).is_some_and(|now| {
        if name == "categories" { ids(now) == ids(value) } else { crate::base::diff::same(now, value) }
    })
}
