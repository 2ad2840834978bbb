//! A record as one viewer may see it. The projection lists what is shown, so whatever the field
//! table does not name stays hidden.

use serde_json::{Map, Value, json};

use super::Record;
use super::record::items_in;
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::diff::scalar_text;
use crate::base::fields::{Field, Kind, Names, cell_of};
use crate::portal::access::{Sight, Viewer};
use crate::recording::capture::is_secret;

pub fn project(record: &Record, viewer: &Viewer, names: &Names, settings: &Settings) -> Option<Map<String, Value>> {
    let is_full = viewer.sight(record, settings)? == Sight::Full;
    let mut shown = Map::from_iter([("id".into(), record.id.into()), ("title".into(), record.title.as_str().into())]);
    let fields = settings.fields(&record.post_type);
    for field in fields.iter().filter(|field| is_shown(field, settings) && (is_full || field.client)) {
        let (mut value, reference) = (value_of(record, field), field.kind.reference());
        withhold(&mut value, settings);
        let name = reference.map(|kind| {
            let known: Vec<&str> =
                record.ids(field).filter_map(|id| names.get(&format!("{kind}:{id}"))).map(String::as_str).collect();
            json!((!known.is_empty()).then(|| known.join(", ")))
        });
        let labels = (!field.choice_labels.is_empty()).then(|| {
            let choices = items_in(&value).iter().filter_map(scalar_text);
            let labels =
                Vec::from_iter(choices.map(|choice| field.label_of(&choice).map_or(choice.clone(), String::from)));
            json!((!labels.is_empty()).then(|| labels.join(", ")))
        });
        // Of a person or another record, a client learns the name and not the id.
        if is_full || reference.is_none() {
            shown.insert(field.name.clone(), value);
        }
        shown.extend(wording_key(field, fields).zip(name.or(labels)));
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

/// Nobody chose to show a field that only ACF defines, so one that is named like a secret is none of ours.
pub(super) fn is_shown(field: &Field, settings: &Settings) -> bool {
    let is_named_as_secret = field.twin.is_some() && is_secret(&field.key, settings);
    !(matches!(field.kind, Kind::Secret | Kind::Housekeeping) || is_named_as_secret)
}

/// Takes out the members that are named like secrets, at any depth. Says whether there were any.
fn withhold(value: &mut Value, settings: &Settings) -> bool {
    let mut found = false;
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| found |= withhold(item, settings)),
        Value::Object(members) => members.retain(|name, member| {
            let is_withheld = is_secret(name, settings);
            found |= is_withheld || withhold(member, settings);
            !is_withheld
        }),
        _ => {}
    }
    found
}

/// Whether the field's rows have, or are defined to have, something that no projection shows.
pub(super) fn has_secrets_inside(record: &Record, field: &Field, settings: &Settings) -> bool {
    field.columns.iter().any(|column| column.kind == Kind::Secret)
        || record.secrets.iter().any(|key| cell_of(&field.key, key).is_some())
        || withhold(&mut value_of(record, field), settings)
}

/// Where a projection has the names of a field's references, or the labels of its choices.
pub(super) fn wording_key(field: &Field, fields: &[Field]) -> Option<String> {
    let ending = field.kind.reference().map(|_| "name").or((!field.choice_labels.is_empty()).then_some("label"))?;
    Some(format!("{}_{ending}", field.name)).filter(|key| fields.iter().all(|other| other.name != *key))
}

/// One shape for each kind, however the portal stores it. An empty field is null, an empty list `[]`.
pub(super) fn value_of(record: &Record, field: &Field) -> Value {
    let stored = record.first(&field.key).filter(|value| *value != "").cloned().unwrap_or_default();
    match field.kind {
        // Each of several ids gives access, so none may be out of sight.
        Kind::User | Kind::Post | Kind::Term => match record.ids(field).collect::<Vec<_>>()[..] {
            [] => Value::Null,
            [only] => only.into(),
            ref several => several.into(),
        },
        Kind::Boolean => scalar_text(&stored).map(|text| text != "0").into(),
        Kind::Date => {
            scalar_text(&stored).and_then(|text| clock::date(&text)).map_or(stored, |date| date.to_string().into())
        }
        Kind::List | Kind::Urls => match (record.repeater(field), stored) {
            (Some(mut rows), _) => {
                let secrets = Vec::from_iter(field.columns.iter().filter(|column| column.kind == Kind::Secret));
                rows.iter_mut().for_each(|row| row.retain(|name, _| secrets.iter().all(|column| column.key != *name)));
                rows.into()
            }
            (None, Value::Null) => json!([]),
            (None, Value::Array(items)) => items.into(),
            (None, Value::Object(items)) => items.into_values().collect(),
            (None, _) => json!(record.meta.get(&field.key)),
        },
        _ => stored,
    }
}
