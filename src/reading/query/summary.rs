//! Boils a field change down to what a sentence says. PHP supplies the words around it.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use crate::base::config::Settings;
use crate::base::db::Cell;
use crate::base::diff::{self, scalar_text};
use crate::base::fields::Kind;
use crate::ledger::Entry;
use crate::ledger::event::{Details, Form, Source};

const LONGEST_SHOWN: usize = 80;
const MOST_ITEMS: usize = 10;

#[derive(Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Summary {
    Set {
        new: String,
    },
    Changed {
        old: String,
        new: String,
    },
    Cleared {
        old: String,
    },
    /// The values are secret, binary, not given, or too long to tell apart in a sentence.
    Edited,
    /// `more` counts the items left out of the three lists.
    Items {
        added: Vec<String>,
        removed: Vec<String>,
        edited: Vec<String>,
        more: usize,
    },
    Reordered,
    /// The rows of a repeater that were `added`, `removed` and `edited`, each with its number from 1 and its text.
    Table {
        rows: BTreeMap<&'static str, Vec<(usize, String)>>,
        more: usize,
    },
    /// The row count of an ACF repeater.
    Rows {
        old: u64,
        new: u64,
    },
}

struct Wording<'a> {
    kind: Option<Kind>,
    details: &'a Details,
}

impl Summary {
    pub fn of(entry: &Entry, details: &Details, settings: &Settings) -> Option<Self> {
        let kind = entry.row.field_name.get().map(|_| field_kind(entry, details, settings))?;
        let old = if details.old_form == Some(Form::Unknown) {
            Some(Value::Null)
        } else {
            readable(entry, &entry.row.old_value, details.old_form)
        };
        Some(match old.zip(readable(entry, &entry.row.new_value, details.new_form)) {
            Some((old, new)) => Wording { kind, details }.summary(&old, &new),
            None => Self::Edited,
        })
    }
}

/// An empty text reads as no value.
fn readable(entry: &Entry, cell: &Cell, form: Option<Form>) -> Option<Value> {
    match form {
        Some(Form::Json) => serde_json::from_slice(cell.bytes()).ok(),
        Some(_) => None,
        None => entry.adopted_array(cell).or_else(|| Some(cell.string().filter(|text| !text.is_empty()).into())),
    }
}

impl Wording<'_> {
    fn summary(&self, old: &Value, new: &Value) -> Summary {
        if let (true, Value::Array(old), Value::Array(new)) = (self.details.rows, old, new) {
            return self.table(old, new);
        }
        // A reference to 0 is none.
        let [old, new] = [old, new].map(|side| {
            if *side == "0" && self.kind.and_then(Kind::reference).is_some() { &Value::Null } else { side }
        });
        let count = |value: &Value| if value.is_null() { Some(0) } else { value.as_str()?.parse().ok() };
        if let (Some(Kind::List | Kind::Urls), Some(old), Some(new)) = (self.kind, count(old), count(new)) {
            return Summary::Rows { old, new };
        }
        let (no_items, no_cells) = (Vec::new(), Value::Object(Default::default()));
        match (old, new) {
            (Value::Null, Value::Null) => Summary::Edited,
            (Value::Array(_) | Value::Null, Value::Array(_) | Value::Null) => {
                self.list(old.as_array().unwrap_or(&no_items), new.as_array().unwrap_or(&no_items))
            }
            (Value::Object(_), Value::Object(_)) => self.map(old, new),
            (Value::Null, Value::Object(_)) => self.map(&no_cells, new),
            (Value::Null, _) => Summary::Set { new: self.show(new) },
            (_, Value::Null) => Summary::Cleared { old: self.show(old) },
            _ => match (self.show(old), self.show(new)) {
                (old, new) if old == new => Summary::Edited,
                (old, new) => Summary::Changed { old, new },
            },
        }
    }

    fn list(&self, old: &[Value], new: &[Value]) -> Summary {
        let change = diff::by_item(old, new);
        if change == diff::ListChange::default() && old != new {
            return Summary::Reordered;
        }
        let show = |items: Vec<&Value>| items.into_iter().map(|item| self.show(item)).collect();
        self.items(
            show(change.added),
            show(change.removed),
            show(change.edited.into_iter().map(|(_, after)| after).collect()),
        )
    }

    fn table(&self, old: &[Value], new: &[Value]) -> Summary {
        let (change, mut more) = (diff::by_item(old, new), 0);
        if change == diff::ListChange::default() {
            return Summary::Reordered;
        }
        let mut numbered = |rows: &[Value], chosen: Vec<&Value>| {
            more += chosen.len().saturating_sub(MOST_ITEMS);
            let is_chosen = |(_, row): &(usize, &Value)| chosen.iter().any(|one| std::ptr::eq(*one, *row));
            (1..).zip(rows).filter(is_chosen).take(MOST_ITEMS).map(|(number, row)| (number, self.show(row))).collect()
        };
        let edited = numbered(new, change.edited.into_iter().map(|(_, after)| after).collect());
        let (added, removed) = (numbered(new, change.added), numbered(old, change.removed));
        Summary::Table { rows: [("added", added), ("removed", removed), ("edited", edited)].into(), more }
    }

    fn map(&self, old: &Value, new: &Value) -> Summary {
        let (mut added, mut removed, mut edited) = (Vec::new(), Vec::new(), Vec::new());
        for difference in diff::by_path(old, new) {
            let path = shorten(&difference.path.join("."));
            match (difference.old, difference.new) {
                (None, _) => added.push(path),
                (_, None) => removed.push(path),
                (Some(old), Some(new)) => edited.push(format!("{path} ({} → {})", self.show(old), self.show(new))),
            }
        }
        self.items(added, removed, edited)
    }

    fn items(&self, mut added: Vec<String>, mut removed: Vec<String>, mut edited: Vec<String>) -> Summary {
        edited.extend(
            self.details
                .secrets_changed
                .iter()
                .filter(|path| !added.contains(path) && !removed.contains(path))
                .cloned(),
        );
        if added.is_empty() && removed.is_empty() && edited.is_empty() {
            return Summary::Edited;
        }
        let more = [&mut added, &mut removed, &mut edited]
            .into_iter()
            .map(|items| items.drain(MOST_ITEMS.min(items.len())..).count())
            .sum();
        Summary::Items { added, removed, edited, more }
    }

    fn show(&self, value: &Value) -> String {
        let text = match value {
            Value::Object(cells) => {
                cells.values().filter_map(scalar_text).filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ")
            }
            _ => scalar_text(value).unwrap_or_else(|| value.to_string()),
        };
        let name = |kind| {
            self.details
                .names
                .get(&format!("{kind}:{text}"))
                .cloned()
                .or_else(|| text.parse::<u64>().ok().map(|id| format!("#{id}")))
        };
        let friendly = match self.kind {
            Some(Kind::Choice | Kind::Boolean) => self.details.names.get(&format!("choice:{text}")).cloned(),
            Some(Kind::Date) => crate::base::clock::date(&text).map(|date| date.to_string()),
            kind => kind.and_then(Kind::reference).and_then(name),
        };
        shorten(&friendly.unwrap_or(text))
    }
}

/// One line, of a length that a sentence can bear.
fn shorten(text: &str) -> String {
    let start: String = text.chars().take(4 * LONGEST_SHOWN).collect();
    let line = start.split_whitespace().collect::<Vec<_>>().join(" ");
    if line.chars().count() > LONGEST_SHOWN {
        line.chars().take(LONGEST_SHOWN - 1).chain(['…']).collect()
    } else {
        line
    }
}

/// The kind of the field that an entry is about.
pub fn field_kind(entry: &Entry, details: &Details, settings: &Settings) -> Option<Kind> {
    match (details.source, &*entry.row.field_name.text()?) {
        (None, key) => details.kind.or_else(|| settings.kind_of(&entry.envelope.object_type.text()?, key)),
        (Some(Source::Post), "author") => Some(Kind::User),
        (Some(Source::Post), "parent") => Some(Kind::Post),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn summary(kind: Option<Kind>, old: Value, new: Value) -> Value {
        let details = Details { names: [("user:3".into(), "Demo Technician".into())].into(), ..Details::default() };
        json!(Wording { kind, details: &details }.summary(&old, &new))
    }

    #[test]
    fn references_and_dates_read_as_people_write_them() {
        assert_eq!(
            summary(Some(Kind::User), json!("9"), json!("3")),
            json!({"kind": "changed", "old": "#9", "new": "Demo Technician"})
        );
        assert_eq!(
            summary(Some(Kind::Date), json!(null), json!("20250228")),
            json!({"kind": "set", "new": "2025-02-28"})
        );
        assert_eq!(summary(Some(Kind::List), json!(null), json!("2")), json!({"kind": "rows", "old": 0, "new": 2}));
    }

    #[test]
    fn arrays_say_what_came_and_went() {
        assert_eq!(summary(None, json!(["a", "b"]), json!(["b", "a"])), json!({"kind": "reordered"}));
        assert_eq!(
            summary(None, json!({"seats": 5, "trial": 1}), json!({"seats": 8, "po": "7"})),
            json!({"kind": "items", "added": ["po"], "removed": ["trial"], "edited": ["seats (5 → 8)"], "more": 0})
        );
    }

    #[test]
    fn long_texts_that_start_alike_are_only_edited() {
        let start = "word ".repeat(40);
        assert_eq!(summary(None, json!(start.clone() + "a"), json!(start + "b")), json!({"kind": "edited"}));
    }
}
