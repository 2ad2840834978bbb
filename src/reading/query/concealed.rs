//! An adopted row is sealed as it was found, so its secrets are withheld whenever it is shown.

use serde_json::Value;

use crate::base::config::Settings;
use crate::base::db::Cell;
use crate::base::diff::scalar_text;
use crate::ledger::Entry;
use crate::recording::capture::{REDACTED, is_secret, scrub_under};

/// `None` where it has nothing to withhold. The copy is for showing, and does not match its seal.
pub fn concealed(entry: &Entry, settings: &Settings) -> Option<Entry> {
    entry.envelope.adopted_time.get()?;
    let field = entry.row.field_name.text().unwrap_or_default();
    let withheld = |cell: &Cell| {
        let text = cell.string().filter(|text| !text.is_empty())?;
        let mut value = entry.adopted_array(cell).unwrap_or(Value::String(text));
        let shown = if is_secret(&field, settings) {
            REDACTED.into()
        } else {
            scrub_under(&field, &mut value, settings).then(|| scalar_text(&value).unwrap_or(value.to_string()))?
        };
        Some(Cell::from(shown))
    };
    let (old, new) = (withheld(&entry.row.old_value), withheld(&entry.row.new_value));
    let mut copy = (old.is_some() || new.is_some()).then(|| entry.clone())?;
    copy.row.old_value = old.unwrap_or(copy.row.old_value);
    copy.row.new_value = new.unwrap_or(copy.row.new_value);
    Some(copy)
}
