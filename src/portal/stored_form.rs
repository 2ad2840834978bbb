//! The meta keys that a field's value is written to, in the form that ACF defines or the record already uses.

use serde_json::{Map, Value};

use super::Record;
use super::record::items_in;
use super::validate::Checked;
use crate::base::clock;
use crate::base::diff::scalar_text;
use crate::base::fields::{Field, Kind};

/// Null deletes the key.
type Meta = Map<String, Value>;

pub fn write(record: &Record, field: &Field, value: Value, meta: &mut Meta) -> Checked<()> {
    let (stored, is_acfs) = (record.first(&field.key), record.is_kept_by_acf(field));
    let has_compact_date = is_acfs || stored.and_then(scalar_text).is_some_and(|text| text.len() == 8);
    let is_repeater = !field.columns.is_empty()
        || record.repeater(field).is_some()
        || (field.twin.is_none() && is_acfs && stored.is_some_and(|now| now == ""));
    let as_texts = |value: &Value| items_in(value).iter().filter_map(scalar_text).collect();
    let value = match (field.kind, value) {
        (Kind::List | Kind::Urls, items) if is_repeater => {
            rows(record, field, items.as_array().map_or(&[], Vec::as_slice), meta)?
        }
        (_, Value::Null) => Value::Null,
        (Kind::Date, Value::String(date)) if has_compact_date => date.replace('-', "").into(),
        (Kind::Boolean, is_so) => u8::from(is_so == true).into(),
        (_, items) if field.multiple => as_texts(&items),
        (Kind::User | Kind::Post, id) if field.twin.is_none() && stored.is_some_and(Value::is_array) => as_texts(&id),
        (_, value) => value,
    };
    put(meta, &field.key, value, field);
    Ok(())
}

fn put(meta: &mut Meta, key: &str, value: Value, field: &Field) {
    let twin =
        field.twin.clone().map(|twin| (format!("_{key}"), if value.is_null() { Value::Null } else { twin.into() }));
    meta.insert(key.into(), value);
    meta.extend(twin);
}

/// Returns the row count, which is what the field's own key holds.
fn rows(record: &Record, field: &Field, items: &[Value], meta: &mut Meta) -> Checked<Value> {
    let present = record.repeater(field).unwrap_or_default();
    for (key, ..) in record.repeater_cells(field) {
        put(meta, key, Value::Null, field);
    }
    for (row, item) in items.iter().enumerate() {
        let cells = match item {
            Value::Object(cells) => cells.clone(),
            // A row that stays keeps its other cells.
            _ => {
                let column = main_column(record, field)?;
                let kept = present.iter().find(|cells| cells.get(column) == Some(item));
                kept.cloned().unwrap_or_else(|| Map::from_iter([(column.into(), item.clone())]))
            }
        };
        for (name, cell) in cells {
            let (key, column) =
                (format!("{}_{row}_{name}", field.key), field.columns.iter().find(|column| column.key == name));
            let is_nested = || field.columns.iter().any(|column| name.starts_with(&format!("{}_", column.key)));
            match column {
                Some(column) => {
                    let date = cell.as_str().and_then(clock::date).filter(|_| column.kind == Kind::Date);
                    // A cell that stays need not be valid.
                    let shape = column.shape.filter(|_| present.iter().all(|cells| cells.get(&name) != Some(&cell)));
                    let stored = match (date, shape.zip(scalar_text(&cell).filter(|text| !text.is_empty()))) {
                        (Some(date), _) => date.strftime("%Y%m%d").to_string().into(),
                        (_, Some((shape, text))) => {
                            shape.stored(&text).map_err(|problem| format!("has a column {name} that {problem}"))?.into()
                        }
                        _ => cell,
                    };
                    put(meta, &key, stored, column);
                }
                None if field.columns.is_empty() || is_nested() => drop(meta.insert(key, cell)),
                None => {
                    let names = Vec::from_iter(field.columns.iter().map(|column| &*column.key));
                    return Err(format!("has no column {name}; its columns are {}", names.join(", ")));
                }
            }
        }
    }
    Ok(if items.is_empty() && field.twin.is_some() { "".into() } else { items.len().into() })
}

/// Where an item goes that is only a text.
fn main_column<'a>(record: &'a Record, field: &'a Field) -> Checked<&'a str> {
    let mut columns = Vec::from_iter(field.columns.iter().map(|column| &*column.key));
    if columns.is_empty() {
        columns.extend(record.repeater_cells(field).map(|cell| cell.2));
        columns.sort_unstable();
        columns.dedup();
    }
    let of_urls = field
        .columns
        .iter()
        .find(|column| field.kind == Kind::Urls && (column.kind == Kind::Urls || column.key == "url"));
    match (&columns[..], of_urls) {
        ([only], _) => Ok(only),
        (_, Some(column)) => Ok(&column.key),
        _ => Err("is kept as rows on this record, so each item must be an object of its columns".into()),
    }
}
