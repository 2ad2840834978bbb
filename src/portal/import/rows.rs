//! What each row would change in its record.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Import;
use super::columns::Column;
use super::grid::Row;
use super::missing::name_field;
use super::text::{clean, quoted, unescaped};
use super::values::Reading;

use crate::base::error::{Error, Result};
use crate::base::fields::Names;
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
    pub fn judge(&self, batch: Batch) -> Result<Vec<Verdict>> {
        if !batch.viewer.may_create() {
            return Err(Error::Forbidden("this user may not import records".into()));
        }
        let mut records: HashMap<u64, Record> = batch.records.into_iter().map(|record| (record.id, record)).collect();
        let mut verdicts = Vec::new();
        for (row, found) in self.rows.iter().zip(&self.matches).skip(batch.from).take(batch.count) {
            let title = self.title_for(row);
            let mut verdict = Verdict { row: row.number, title: format!("{title:.100}"), ..Verdict::default() };
            let record = self.misshapen(row).map_or(Ok(()), |problem| Err((None, problem))).and_then(|()| {
                let at_key = |problem| (self.column(self.key()).map(|column| column.header.clone()), problem);
                match found.clone().map_err(at_key)? {
                    0 => Ok(Record::blank(&self.post_type)),
                    id => records.remove(&id).ok_or_else(|| at_key(format!("record #{id} has just been deleted"))),
                }
            });
            match record {
                Ok(record) => self.plan(row, record, (&batch.viewer, &batch.names), &mut verdict),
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
            (row.is_bare && columns > 2).then(|| {
                format!("{} is a line of text and not a row of {columns} cells; remove it", quoted(row.cell(1)))
            })
        }
    }

    /// Each field that the row gives, with its column and its text. A blank text empties the field.
    fn texts<'a>(&'a self, row: &'a Row) -> Vec<(&'a Column, &'a str, &'a str)> {
        let mut texts = Vec::new();
        for column in self.columns.iter().filter(|column| !column.is_joined) {
            let Some(name) = column.field.as_deref().filter(|name| *name != "id") else { continue };
            let cell = row.cell(column.number);
            let keeper = self.keepers.get(name).or_else(|| self.field(&name_field(name)).map(|field| &field.name));
            match keeper.filter(|keeper| !cell.is_empty() && self.cell(row, keeper).is_empty()) {
                Some(keeper) if self.is_stranger(cell) => texts.extend([(column, name, ""), (column, &**keeper, cell)]),
                Some(keeper) => texts.extend([(column, name, cell), (column, &**keeper, "")]),
                None if !cell.is_empty() || (self.options.clear_blanks && name != "title") => {
                    texts.push((column, name, cell))
                }
                None => {}
            }
        }
        let mut seen = HashSet::new();
        texts.sort_by_key(|(_, _, text)| text.is_empty());
        texts.retain(|(_, name, _)| seen.insert(*name));
        texts.sort_by_key(|(column, ..)| column.number);
        texts
    }

    /// A cell that reads as the record's own export would is no change, and need not be valid.
    fn plan(&self, row: &Row, record: Record, (viewer, names): (&Viewer, &Names), verdict: &mut Verdict) {
        let settings = &self.settings;
        let present = portal::project(&record, viewer, names, settings).unwrap_or_default();
        let old_clients = Vec::from_iter(boundary::present(&record, "client", settings));
        let new_client = self.client_of(row).filter(|client| !old_clients.contains(client));
        let clients = new_client.map_or_else(|| old_clients.clone(), |client| vec![client]);
        let mut reading = Reading::new(self, clients);
        let mut changes = Map::new();
        if record.id == 0 && self.cell(row, "title").is_empty() && !verdict.title.is_empty() {
            changes.insert("title".into(), self.title_for(row).into());
        }
        for (column, name, cell) in self.texts(row) {
            let old = cells::text(&present, name, settings.fields(&self.post_type));
            // Under another client, the same name is another location.
            let is_reread = name == "location" && new_client.is_some() && !cell.is_empty();
            let is_same = unescaped(&clean(&old)) == unescaped(cell) && !is_reread;
            if is_same {
                continue;
            }
            match reading.value(cell, column, self.field(name)) {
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
        if record.id != 0 && !changes.is_empty() && self.by_order.contains(&row.number) {
            let problem = "its title is repeated, and nothing says which record it is to change; edit an export, which has the ids";
            verdict.problems.push((None, problem.into()));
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
