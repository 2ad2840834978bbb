//! What a file names and the site lacks. Where it is to be created, rows are judged as if it were there.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;

use super::Import;
use super::columns::Column;
use super::text::{as_name, listing};
use super::values::{self, Reading};
use crate::base::fields::Kind;
use crate::base::limits::{FIELDS_OF_A_TYPE, LIST_ITEMS};
use crate::portal::own_fields::OwnField;
use crate::portal::validate;

/// The ids from here on stand for posts that do not exist yet. A plan that has one is never written.
const FIRST_STAND_IN: u64 = 1 << 52;

const ODD_VALUES: usize = 20;

#[derive(Clone, Default, Serialize)]
pub struct Missing {
    /// Each with the id that stands for it.
    clients: Vec<(u64, String)>,
    /// Each with its client's id, or 0.
    locations: Vec<(String, u64)>,
    /// By field.
    choices: BTreeMap<String, Vec<String>>,
    pub fields: Vec<OwnField>,
    /// The names of those that are created in any case, because the caller has asked for them.
    wanted_fields: Vec<String>,
}

impl Missing {
    pub fn client_names(&self) -> impl Iterator<Item = String> {
        self.clients.iter().map(|(_, name)| name.clone())
    }

    pub fn add_field(&mut self, field: OwnField, is_wanted: bool) {
        self.wanted_fields.extend(is_wanted.then(|| field.name.clone()));
        self.fields.push(field);
    }
}

/// The field that keeps the name of someone who is not a user.
pub fn name_field(field: &str) -> String {
    format!("{field}_unlinked")
}

/// WordPress would take markup out of a title, and the post would not be found again.
fn can_be_created(cell: &str) -> bool {
    let has_markup = cell.split('<').skip(1).any(|rest| !rest.starts_with(' '));
    let is_id = cell.strip_prefix('#').is_some_and(|rest| rest.parse::<u64>().is_ok());
    !has_markup && !is_id && values::is_of_kind(cell, Kind::Text)
}

impl Import {
    /// Each in its first spelling.
    pub(super) fn distinct(&self, column: &Column) -> Vec<String> {
        let mut seen = HashSet::new();
        self.cells(column.number).filter(|(_, cell)| seen.insert(as_name(cell))).map(|(_, cell)| cell.into()).collect()
    }

    pub(super) fn survey_values(&mut self) {
        for column in self.columns.clone() {
            let Some(field) = self.field_of(&column).cloned() else { continue };
            let mut odd = self.distinct(&column);
            odd.retain(|cell| {
                let mut reading = Reading::new(self, Vec::new());
                let choices = self.settings.choices(&field);
                reading
                    .value(cell, &column, Some(&field))
                    .and_then(|value| validate::value(&field, &value, choices, &reading.existing))
                    .is_err()
            });
            let offered = odd.iter().filter(|cell| cell.len() <= 200 && !cell.contains('\n')).take(ODD_VALUES);
            self.columns[column.number - 1].odd_values.extend(offered.cloned());
            match field.kind {
                Kind::Post if field.name == "client" => self.add_clients(odd),
                Kind::User if !field.multiple => self.add_people(&column, odd),
                Kind::Choice if field.twin.is_none() && self.options.own_fields.contains(&field.name) => {
                    self.add_choices(&column, odd)
                }
                _ => {}
            }
        }
        if self.options.own_fields.len() + self.missing.wanted_fields.len() > FIELDS_OF_A_TYPE {
            self.obstacle.get_or_insert(format!(
                "a post type can have at most {FIELDS_OF_A_TYPE} fields; leave some columns out"
            ));
        }
    }

    fn add_clients(&mut self, mut names: Vec<String>) {
        names.retain(|name| can_be_created(name) && self.known.named("post:client", name).is_empty());
        self.missing.clients = (FIRST_STAND_IN..).zip(names).collect();
        if self.options.create_missing {
            self.known.learn("post:client", self.missing.clients.clone());
        }
    }

    pub(super) fn is_stranger(&self, cell: &str) -> bool {
        ["login", "user"].iter().all(|kind| self.known.named(kind, cell).is_empty())
            && self.known.numbered("login", cell).is_none()
            && !cell.starts_with('#')
    }

    fn add_people(&mut self, column: &Column, mut names: Vec<String>) {
        names.retain(|name| !name.is_empty() && self.is_stranger(name));
        let name = column.field.clone().unwrap_or_default();
        let label = format!("{:.80} (not a user)", self.options.labels.get(&name).unwrap_or(&name));
        if names.is_empty()
            || self.column(&name_field(&name)).is_some() && !self.options.own_fields.contains(&name_field(&name))
        {
            return;
        }
        let keeper = match self.field(&name_field(&name)) {
            Some(field) => Some(field.name.clone()),
            None => self.own_field(&label, Some(&name_field(&name)), Kind::Text, self.options.create_missing).0,
        };
        if let Some(keeper) = keeper {
            self.note(
                column,
                &format!(
                    "names people who are not users of this site: {}. Their names are kept in the field “{label}”.",
                    listing(names)
                ),
            );
            self.keepers.insert(name, keeper);
        }
    }

    fn add_choices(&mut self, column: &Column, mut added: Vec<String>) {
        added.retain(|choice| values::is_of_kind(choice, Kind::Text) && !choice.contains('\n'));
        let Some(field) = self.field_of(column).filter(|_| !added.is_empty()) else { return };
        let (name, all) = (field.name.clone(), [self.settings.choices(field), &added].concat());
        if self.options.create_missing && all.len() > LIST_ITEMS {
            self.obstacle.get_or_insert(format!(
                "the column “{}” has more than {LIST_ITEMS} different values; choose another field for it",
                column.header
            ));
        } else if self.options.create_missing && name == "status" {
            self.settings.statuses = all;
        } else if self.options.create_missing {
            self.fields_mut()
                .iter_mut()
                .filter(|field| field.name == name)
                .for_each(|field| field.choices = all.clone());
        }
        self.missing.choices.insert(name, added);
    }

    /// Each client gets its own "Server Room". Those without a client come last, or they would serve all.
    pub(super) fn survey_locations(&mut self) {
        let Some(column) = self
            .column("location")
            .filter(|column| self.field_of(column).is_some_and(|field| field.kind == Kind::Post))
        else {
            return;
        };
        let new_clients = BTreeMap::from_iter(self.missing.clients.iter().map(|(id, name)| (as_name(name), *id)));
        let mut named = Vec::from_iter(self.rows.iter().zip(&self.matches).filter_map(|(row, found)| {
            let (name, client) = (row.cell(column.number), self.cell(row, "client"));
            let client = match client {
                "" => self.known.owners(*found.as_ref().unwrap_or(&0)).first().copied().unwrap_or(0),
                _ => self.client_of(row).or_else(|| new_clients.get(&as_name(client)).copied())?,
            };
            let is_present =
                found
                    .as_ref()
                    .is_ok_and(|id| self.cell(row, "client").is_empty() || self.known.owners(*id).contains(&client))
                    && self.known.named("post:location", name).iter().any(|location| {
                        self.known.mark("location", *found.as_ref().unwrap_or(&0)) == location.to_string()
                    });
            (!name.is_empty() && can_be_created(name) && !is_present).then(|| (name.to_string(), client))
        }));
        named.sort_by_key(|(_, client)| *client == 0);
        let mut seen = HashSet::new();
        for (name, client) in named.into_iter().filter(|(name, client)| seen.insert((as_name(name), *client))) {
            let clients = Vec::from_iter((client != 0).then_some(client));
            let found = self.known.locations(&name, &clients);
            let is_known = found.iter().any(|id| *id < FIRST_STAND_IN)
                && (client != 0 || found.len() == 1 || !self.known.within(&found, &[]).is_empty());
            // A number is a room's, unless the file is an export's.
            if is_known || (self.column("id").is_some() && self.known.numbered("post:location", &name).is_some()) {
                continue;
            }
            let id = FIRST_STAND_IN + (self.missing.clients.len() + self.missing.locations.len()) as u64;
            if self.options.create_missing {
                self.known.learn("post:location", vec![(id, name.clone())]);
                self.known.learn("owner", clients.iter().map(|client| (id, client.to_string())).collect());
            }
            self.missing.locations.push((name, client));
        }
    }

    pub(super) fn survey_categories(&mut self) {
        let Some(column) = self.column("categories").cloned() else { return };
        let mut split = self.distinct(&column);
        split.retain(|cell| {
            !cell.contains([';', '|', '\n']) && Reading::new(self, Vec::new()).category_names(cell).len() > 1
        });
        if !split.is_empty() {
            let text = "is split at its commas, into several categories each";
            self.note(
                &column,
                &format!(
                    "{text}: {}. You can choose to keep such names whole (--no-split-categories).",
                    listing(split)
                ),
            );
        }
    }
}
