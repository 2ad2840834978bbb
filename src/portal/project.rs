//! A record as one viewer may see it. The projection lists what is shown, so whatever the field
//! table does not name stays hidden.

use serde_json::{Map, Value, json};

use super::Record;
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::diff::scalar_text;
use crate::base::fields::{Field, Kind, Names};
use crate::portal::access::{Sight, Viewer};

pub fn project(record: &Record, viewer: &Viewer, names: &Names, settings: &Settings) -> Option<Map<String, Value>> {
    let is_full = viewer.sight(record, settings)? == Sight::Full;
    let mut shown = Map::from_iter([("id".into(), record.id.into()), ("title".into(), record.title.as_str().into())]);
    for field in settings
        .fields(&record.post_type)
        .iter()
        .filter(|field| field.kind != Kind::Secret && (is_full || field.client))
    {
        let (value, reference) = (value_of(record, field), field.kind.reference());
        let name = reference.map(|kind| {
            let known: Vec<&str> =
                record.ids(field).filter_map(|id| names.get(&format!("{kind}:{id}"))).map(String::as_str).collect();
            json!((!known.is_empty()).then(|| known.join(", ")))
        });
        // Of a person or another record, a client learns the name and not the id.
        if is_full || reference.is_none() {
            shown.insert(field.name.clone(), value);
        }
        shown.extend(name.map(|name| (format!("{}_name", field.name), name)));
    }
    if is_full {
        let rest = [
            ("type", json!(record.post_type)),
            ("content", json!(record.content)),
            ("categories", record.categories.iter().map(|(id, name)| json!({"id": id, "name": name})).collect()),
            ("archived", json!(record.first("_archived").and_then(scalar_text).as_deref() == Some("1"))),
            ("post_status", json!(record.post_status)),
            ("modified", json!(record.modified)),
            ("rights", viewer.rights().collect()),
        ];
        shown.extend(rest.map(|(name, value)| (name.into(), value)));
    }
    Some(shown)
}

/// One shape for each kind, however the portal stores it. An empty field is null, an empty list `[]`.
pub(super) fn value_of(record: &Record, field: &Field) -> Value {
    let stored = record.first(&field.key).filter(|value| *value != "").cloned().unwrap_or_default();
    match field.kind {
        // Each of several ids gives access, so none may be out of sight.
        Kind::User | Kind::Post => match record.ids(field).collect::<Vec<_>>()[..] {
            [] => Value::Null,
            [only] => only.into(),
            ref several => several.into(),
        },
        Kind::Date => {
            scalar_text(&stored).and_then(|text| clock::date(&text)).map_or(stored, |date| date.to_string().into())
        }
        Kind::List | Kind::Urls => match (record.repeater(field), stored) {
            (Some(rows), _) => rows.into(),
            (None, Value::Null) => json!([]),
            (None, Value::Array(items)) => items.into(),
            (None, Value::Object(items)) => items.into_values().collect(),
            (None, _) => json!(record.meta.get(&field.key)),
        },
        _ => stored,
    }
}
