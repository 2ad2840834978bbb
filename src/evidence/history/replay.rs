//! Folds one record's entries into what it must have been.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value};

use super::VANISHED;
use super::sheet::{Fact, Home, Place, Sheet, field_id};
use crate::base::diff::same;
use crate::base::fields::cell_of;
use crate::ledger::Entry;
use crate::ledger::event::Details;
use crate::ledger::keys::Keyring;
use crate::recording::capture::BASELINE;

/// Two writes this close together may have been logged in the other order.
const RACE_MICROSECONDS: i64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Unknown {
    /// Before the record's first snapshot, or after that was pruned.
    NoBaseline,
    Redacted,
    /// Too long to be logged whole.
    Cut,
    /// An entry that may have changed it was erased or purged.
    Erased,
    /// An entry that may have changed it does not verify.
    Damaged,
    /// WordPress sets it by itself, which is not logged.
    Automatic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Life {
    /// The log has no snapshot of it by then.
    #[default]
    Unknown,
    Exists,
    Deleted,
    /// It is yet to be created.
    Unborn,
}

pub struct Replay {
    pub life: Life,
    /// The snapshot that the replay rests on: its number and time.
    pub basis: Option<(u64, Timestamp)>,
    /// Why the fields that are not on the sheet are unknown. Without a reason, they are empty.
    pub rest: Option<Unknown>,
    /// Since its last snapshot, it has a damaged entry that nobody has acknowledged.
    pub has_open_damage: bool,
    /// `term:7` and the like, to the name that was logged last.
    pub names: BTreeMap<String, String>,
    /// For a field that is withheld, the fingerprints that it may have. There are none where it has several rows.
    pub(super) fingerprints: BTreeMap<String, Vec<String>>,
    /// Fingerprints of the names of the fields whose last change was blanked.
    forgotten: BTreeSet<String>,
    sheet: Sheet,
    changed_at: BTreeMap<Place, i64>,
    /// What a field holds instead if the last two changes, which did not see each other, were written the other way round.
    rivals: BTreeMap<Place, Fact>,
}

pub(super) fn name_print(place: &Place, keys: &Keyring) -> String {
    keys.fingerprint(format!("name of {}", field_id(place)).as_bytes())
}

/// The field that the entry changes, if it changes a single one.
pub(super) fn changed_place(entry: &Entry) -> Option<Place> {
    let details = entry.details();
    (matches!(entry.envelope.action.bytes(), b"field_change" | b"status_change") && !details.rows)
        .then(|| (Home::of(details.source), entry.row.field_name.string().unwrap_or_default()))
}

fn post_type_column() -> Place {
    (Home::Column, "post_type".into())
}

impl Default for Replay {
    fn default() -> Self {
        Self::knowing_nothing(Life::Unknown, Some(Unknown::NoBaseline))
    }
}

impl Replay {
    fn knowing_nothing(life: Life, rest: Option<Unknown>) -> Self {
        Self {
            life,
            basis: None,
            rest,
            has_open_damage: false,
            names: BTreeMap::new(),
            fingerprints: BTreeMap::new(),
            forgotten: BTreeSet::new(),
            sheet: Sheet::default(),
            changed_at: BTreeMap::new(),
            rivals: BTreeMap::new(),
        }
    }

    pub fn unborn() -> Self {
        Self::knowing_nothing(Life::Unborn, None)
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.sheet.places()
    }

    pub fn fact(&self, place: &Place) -> Fact {
        self.sheet.0.get(place).cloned().or(self.rest.map(Fact::Unknown)).unwrap_or(Fact::Empty)
    }

    pub fn has_rival(&self, place: &Place, actual: &Fact) -> bool {
        self.rivals.get(place).is_some_and(|rival| rival.differs_from(actual) == Some(false))
    }

    pub fn was_retyped(&self) -> bool {
        self.sheet.0.contains_key(&post_type_column())
    }

    /// Whether the log last saw the record under another post type.
    pub fn has_left(&self, post_type: &str) -> bool {
        self.fact(&post_type_column()).rows().iter().any(|logged| logged != post_type)
    }

    pub fn has_forgotten_any(&self) -> bool {
        !self.forgotten.is_empty()
    }

    pub(super) fn has_forgotten(&self, place: &Place, keys: &Keyring) -> bool {
        self.has_forgotten_any() && self.forgotten.contains(&name_print(place, keys))
    }

    /// A blanked change costs only its own field.
    pub(super) fn forget(&mut self, name_print: String) {
        self.forgotten.insert(name_print);
    }

    pub(super) fn apply(&mut self, entry: &Entry, is_sound: bool, keys: &Keyring) {
        let (details, action) = (entry.details(), entry.envelope.action.text().unwrap_or_default());
        let time = entry.time().unwrap_or_default();
        let archived = |value: &str| ((Home::Meta, "_archived".to_owned()), Fact::of_rows(vec![value.into()]));
        match &*action {
            _ if !is_sound => {
                *self = Self { basis: self.basis, ..Self::knowing_nothing(self.life, Some(Unknown::Damaged)) }
            }
            _ if details.reported => return,
            "deleted" | VANISHED => *self = Self::knowing_nothing(Life::Deleted, None),
            _ if !entry.content_seal.blanked_by.is_null() => {
                *self = Self::knowing_nothing(self.life, Some(Unknown::Erased))
            }
            "created" | BASELINE => {
                let sheet = Sheet::of_snapshot(entry.row.new_value.bytes());
                let rest = sheet.is_none().then_some(Unknown::Cut);
                *self = Self {
                    basis: Some((entry.number(), time)),
                    sheet: sheet.unwrap_or_default(),
                    fingerprints: details
                        .fingerprints
                        .iter()
                        .map(|(field, print)| {
                            (field.clone(), Vec::from_iter((!print.is_empty()).then(|| print.clone())))
                        })
                        .collect(),
                    ..Self::knowing_nothing(Life::Exists, rest)
                };
            }
            _ if details.rows => self.replace_rows(entry, &details, keys),
            "archived" => self.sheet.0.extend([archived("1")]),
            "restored" => self.sheet.0.extend([archived("")]),
            _ => {
                if let Some(place) = changed_place(entry) {
                    if self.has_forgotten(&place, keys) {
                        self.forgotten.remove(&name_print(&place, keys));
                        self.fingerprints.remove(&field_id(&place));
                        self.sheet.set(place.clone(), Fact::Empty);
                    }
                    self.change(place, entry, &details, time.as_microsecond());
                }
            }
        }
        self.names.extend(details.names);
    }

    fn change(&mut self, place: Place, entry: &Entry, details: &Details, at: i64) {
        let old = Fact::of_cell(&entry.row.old_value, details.old_form, details.old_cut.as_ref());
        let new = Fact::of_cell(&entry.row.new_value, details.new_form, details.new_cut.as_ref());
        // What happens to it under another type is not among these entries.
        if place == post_type_column() {
            *self = Self::knowing_nothing(self.life, Some(Unknown::NoBaseline));
        }
        let before = self.fact(&place);
        if entry.envelope.action.bytes() == b"status_change" {
            self.forget_automatic(
                [&old, &new].iter().any(|status| status.rows().iter().any(|status| status == "trash")),
            );
        }
        let row_of_old = old.rows().first().and_then(|old| before.rows().iter().position(|row| same(row, old)));
        let is_added_row = place.0 == Home::Meta && old == Fact::Empty;
        let after =
            if place.0 == Home::Meta && !matches!(new, Fact::Unknown(_)) && (is_added_row || before.rows().len() > 1) {
                let mut rows = before.rows().to_vec();
                row_of_old.map(|row| rows.remove(row));
                Fact::of_rows([rows, new.rows().to_vec()].concat())
            } else {
                new
            };
        let is_soon =
            self.changed_at.insert(place.clone(), at).is_some_and(|earlier| at - earlier <= RACE_MICROSECONDS);
        self.follow_fingerprints(&place, details, is_added_row && before != Fact::Empty, is_soon);
        if is_soon && row_of_old.is_none() && !is_added_row && before.differs_from(&old) != Some(false) {
            self.rivals.insert(place.clone(), before);
        } else {
            self.rivals.remove(&place);
        }
        self.sheet.set(place, after);
    }

    fn replace_rows(&mut self, entry: &Entry, details: &Details, keys: &Keyring) {
        let key = entry.row.field_name.string().unwrap_or_default();
        let rows: Vec<Map<String, Value>> = serde_json::from_slice(entry.row.new_value.bytes()).unwrap_or_default();
        let is_cell = |place: &&Place| place.0 == Home::Meta && cell_of(&key, &place.1).is_some();
        let mut values =
            BTreeMap::from_iter(self.sheet.places().filter(is_cell).map(|place| (place.1.clone(), Value::Null)));
        values.insert(key.clone(), Some(rows.len()).filter(|count| *count > 0).into());
        for (row, cells) in rows.into_iter().enumerate() {
            values.extend(cells.into_iter().map(|(column, value)| (format!("{key}_{row}_{column}"), value)));
        }
        for (name, value) in values {
            let place = (Home::Meta, name);
            self.forgotten.remove(&name_print(&place, keys));
            self.fingerprints.remove(&field_id(&place));
            self.rivals.remove(&place);
            self.sheet.set(place, Fact::of_rows(vec![value]));
        }
        self.fingerprints
            .extend(details.fingerprints.iter().map(|(field, print)| (field.clone(), vec![print.clone()])));
    }

    fn follow_fingerprints(&mut self, place: &Place, details: &Details, is_further_row: bool, is_soon: bool) {
        let (field, side) = (field_id(place), |side| details.fingerprints.get(side));
        let earlier = self.fingerprints.remove(&field);
        if earlier.as_ref().is_some_and(Vec::is_empty)
            || (is_further_row && (earlier.is_some() || side("new").is_some()))
        {
            self.fingerprints.insert(field, Vec::new());
        } else if let Some(new) = side("new") {
            let rivals = earlier.filter(|earlier| is_soon && earlier.first() != side("old")).unwrap_or_default();
            self.fingerprints.insert(field, [vec![new.clone()], rivals].concat());
        }
    }

    /// With a change of status WordPress fills in a missing slug or date, and marks a trashed post's slug.
    fn forget_automatic(&mut self, involves_trash: bool) {
        for column in ["slug", "date"] {
            let place = (Home::Column, column.to_owned());
            if self.fact(&place) == Fact::Empty || (involves_trash && column == "slug") {
                self.sheet.set(place, Fact::Unknown(Unknown::Automatic));
            }
        }
    }
}
