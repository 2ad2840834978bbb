//! A record's fields in one form, whether they come from a snapshot or from single changes.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::Unknown;
use crate::base::db::Cell;
use crate::base::diff::{same_in_any_form, scalar_text};
use crate::ledger::event::{Cut, Form, Source};
use crate::recording::capture::REDACTED;

/// A column, a meta key and a taxonomy may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    Column,
    Meta,
    Terms,
}

pub type Place = (Home, String);

/// As an entry's `fingerprints` name it.
pub fn field_id((home, name): &Place) -> String {
    let home = match home {
        Home::Column => "post",
        Home::Meta => "meta",
        Home::Terms => "terms",
    };
    format!("{home}:{name}")
}

impl Home {
    pub fn of(source: Option<Source>) -> Self {
        match source {
            Some(Source::Post) => Self::Column,
            Some(Source::Terms) => Self::Terms,
            None => Self::Meta,
        }
    }

    pub fn source(self) -> Option<Source> {
        [Source::Post, Source::Terms].into_iter().find(|source| Self::of(Some(*source)) == self)
    }
}

/// What is known of one field.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "state", content = "value", rename_all = "snake_case")]
pub enum Fact {
    Empty,
    /// A meta key may have several rows. None is blank.
    Known(#[serde(serialize_with = "one_or_all")] Vec<Value>),
    Unknown(Unknown),
}

fn one_or_all<S: serde::Serializer>(rows: &[Value], serializer: S) -> Result<S::Ok, S::Error> {
    if let [only] = rows { only.serialize(serializer) } else { rows.serialize(serializer) }
}

impl Fact {
    pub fn of_rows(mut rows: Vec<Value>) -> Self {
        rows.retain(|row| !row.is_null() && row != "" && row != &json!(false));
        if !rows.is_empty() && rows.iter().all(|row| row == REDACTED) {
            Self::Unknown(Unknown::Redacted)
        } else if rows.iter().any(|row| row.get("$cut").is_some()) {
            Self::Unknown(Unknown::Cut)
        } else if rows.is_empty() {
            Self::Empty
        } else {
            Self::Known(rows.into_iter().map(|row| scalar_text(&row).map_or(row, Value::from)).collect())
        }
    }

    /// Of one side of a change.
    pub fn of_cell(cell: &Cell, form: Option<Form>, cut: Option<&Cut>) -> Self {
        match (cell.string(), form) {
            (None, _) => Self::Empty,
            (_, Some(Form::Redacted)) => Self::Unknown(Unknown::Redacted),
            (Some(text), Some(Form::Json)) if cut.is_none() => {
                Self::of_rows(serde_json::from_str(&text).into_iter().collect())
            }
            (Some(text), Some(Form::Base64)) if cut.is_none() => Self::Known(vec![json!({"$bytes": text})]),
            (Some(text), None) if cut.is_none() => Self::of_rows(vec![text.into()]),
            _ => Self::Unknown(Unknown::Cut),
        }
    }

    pub fn rows(&self) -> &[Value] {
        if let Self::Known(rows) = self { rows } else { &[] }
    }

    /// Neither the order of rows nor a repeated one counts.
    pub fn differs_from(&self, other: &Self) -> Option<bool> {
        let covers =
            |a: &Self, b: &Self| b.rows().iter().all(|row| a.rows().iter().any(|own| same_in_any_form(own, row)));
        let is_known = |fact: &Self| !matches!(fact, Self::Unknown(_));
        (is_known(self) && is_known(other)).then(|| !covers(self, other) || !covers(other, self))
    }
}

#[derive(Clone, Default)]
pub struct Sheet(pub BTreeMap<Place, Fact>);

impl Sheet {
    /// Of the JSON in a `created` or `baseline` entry.
    pub fn of_snapshot(json: &[u8]) -> Option<Self> {
        let Value::Object(mut columns) = serde_json::from_slice(json).ok()? else { return None };
        let repeated = columns.shift_remove("repeated").unwrap_or_default();
        let [Value::Object(meta), Value::Object(terms)] =
            [columns.shift_remove("fields")?, columns.shift_remove("terms")?]
        else {
            return None;
        };
        let mut sheet = Self::default();
        for (home, fields) in [(Home::Column, columns), (Home::Meta, meta), (Home::Terms, terms)] {
            for (name, value) in fields {
                let is_repeated =
                    home == Home::Meta && repeated.as_array().is_some_and(|keys| keys.contains(&name.as_str().into()));
                let rows = match value {
                    Value::Array(rows) if is_repeated => rows,
                    value => vec![value],
                };
                sheet.set((home, name), Fact::of_rows(rows));
            }
        }
        Some(sheet)
    }

    pub fn set(&mut self, place: Place, fact: Fact) {
        let only = |text: fn(&str) -> bool| fact.rows().iter().all(|row| row.as_str().is_some_and(text));
        // The log has only whether a record is archived, and ACF's twins only where they lack their field.
        let is_noise = place.0 == Home::Meta
            && !fact.rows().is_empty()
            && match place.1.as_str() {
                "_archived" => !only(|text| text == "1"),
                key => key.starts_with('_') && only(|text| text.starts_with("field_")),
            };
        self.0.insert(place, if is_noise { Fact::Empty } else { fact });
    }

    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.0.keys()
    }

    pub fn fact(&self, place: &Place) -> Fact {
        self.0.get(place).cloned().unwrap_or(Fact::Empty)
    }
}
