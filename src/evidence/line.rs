//! An entry in a bundle: its stored columns by name, so that its hash can be worked out again.

use std::sync::Arc;

use once_cell::sync::Lazy;
use serde_json::{Map, Value, json};

use crate::base::db::{Cell, Row};
use crate::ledger::{ContextRow, Entry};

const CONTENT: [&str; 4] = ["field_name", "old_value", "new_value", "file_name"];

/// The context's id repeats `context_id`, and a tag means nothing without the master key.
const LEFT_OUT: [&str; 2] = ["id", "tag"];

static COLUMNS: Lazy<Vec<String>> =
    Lazy::new(|| [Entry::ledger_columns(), ContextRow::columns(), CONTENT.map(Into::into).into()].concat());

fn is_binary(column: &str) -> bool {
    ["event_id", "request_id", "key_id", "hash", "prev_hash"].contains(&column)
        || column.ends_with("_salt")
        || column.ends_with("_commitment")
}

/// A NULL column is left out.
pub fn write(entry: &Entry) -> Map<String, Value> {
    let cells = entry.ledger_cells().chain(entry.context.cells()).chain(entry.row.content());
    let value = |column: &str, bytes: &[u8]| match std::str::from_utf8(bytes) {
        _ if is_binary(column) => hex::encode(bytes).into(),
        Ok(text) => text.into(),
        Err(_) => json!({"hex": hex::encode(bytes)}),
    };
    let shown = COLUMNS.iter().zip(cells).filter(|(column, _)| !LEFT_OUT.contains(&column.as_str()));
    shown.filter_map(|(column, cell)| Some((column.clone(), value(column, cell.get()?)))).collect()
}

pub fn read(columns: &Map<String, Value>) -> Option<Entry> {
    let cell = |column: &String| match columns.get(column) {
        None => Some(Cell::NULL),
        Some(Value::String(text)) if !is_binary(column) => Some(text.as_str().into()),
        Some(other) => Some(hex::decode(other.get("hex").unwrap_or(other).as_str()?).ok()?.as_slice().into()),
    };
    let mut row: Row = COLUMNS.iter().map(cell).collect::<Option<_>>()?;
    let mut entry = Entry::read(&mut row);
    Arc::make_mut(&mut entry.context).id = entry.envelope.context_id.clone();
    let content = &mut entry.row;
    [content.field_name, content.old_value, content.new_value, content.file_name] = CONTENT.map(|_| row.take());
    Some(entry)
}
