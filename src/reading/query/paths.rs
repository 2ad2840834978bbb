//! An entry's two values, compared: arrays path by path, and texts line by line.

use serde::Serialize;
use serde_json::Value;

use super::text_difference::TextDifference;
use crate::base::db::Cell;
use crate::base::diff;
use crate::ledger::Entry;
use crate::ledger::event::Form;

const MOST_PATHS: usize = 500;

#[derive(Default, Serialize)]
pub struct Paths {
    /// A side is null where the path does not exist on it.
    rows: Vec<(String, Option<String>, Option<String>)>,
    more: usize,
    /// Where both sides are texts.
    text: Option<TextDifference>,
}

/// It has rows where each side is an array or absent.
pub fn of(entry: &Entry) -> Paths {
    let details = entry.details();
    let side = |cell: &Cell, form| match cell.get() {
        None => Some(Value::Null),
        Some(json) if form == Some(Form::Json) => serde_json::from_slice(json).ok(),
        Some(_) => entry.adopted_array(cell),
    };
    let Some((old, new)) =
        side(&entry.row.old_value, details.old_form).zip(side(&entry.row.new_value, details.new_form))
    else {
        let texts = entry.row.old_value.text().zip(entry.row.new_value.text());
        let text = texts.filter(|(old, new)| old != new).map(|(old, new)| TextDifference::of(&old, &new));
        return Paths { text, ..Paths::default() };
    };
    let mut rows = Vec::new();
    for difference in diff::by_path(&old, &new) {
        let [old, new] = [difference.old, difference.new].map(|side| side.filter(|value| !value.is_null()));
        spread(difference.path.join(" › "), old, new, &mut rows);
    }
    let hidden = || Some("[redacted]".to_owned());
    rows.extend(details.secrets_changed.iter().map(|path| (path.replace('.', " › "), hidden(), hidden())));
    Paths { more: rows.drain(MOST_PATHS.min(rows.len())..).count(), rows, text: None }
}

/// A map that exists on one side only is shown cell by cell.
fn spread(
    path: String,
    old: Option<&Value>,
    new: Option<&Value>,
    rows: &mut Vec<(String, Option<String>, Option<String>)>,
) {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let Some(cells) = old.xor(new).and_then(Value::as_object) else {
        return rows.push((path, old.map(text), new.map(text)));
    };
    for (key, cell) in cells {
        let path = if path.is_empty() { key.clone() } else { format!("{path} › {key}") };
        spread(path, old.and(Some(cell)), new.and(Some(cell)), rows);
    }
}
