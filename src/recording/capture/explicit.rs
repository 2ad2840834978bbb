//! Events that a program asks for by name.

use serde_json::{Map, Value, json};

use super::facts::{Activity, Entry, Notice, RowChange};
use super::redact;
use super::text::Text;
use crate::base::config::Settings;
use crate::base::diff::same;
use crate::base::error::{Error, Result};
use crate::base::limits::{HEADER_CHARS, KEY_CHARS, METADATA_BYTES, NAME_CHARS};
use crate::ledger::event::{Cut, Event, Log, Outcome};

pub fn activity(log: Log, activity: Activity, settings: &Settings) -> Result<Option<Event>> {
    if activity.id == 0 || i64::try_from(activity.id).is_err() {
        return Err(Error::BadRequest(format!("{}_id must be a post id, not {}", log.name(), activity.id)));
    }
    let event = Event {
        object_type: Some(log.name().into()),
        object_id: Some(activity.id.to_string()),
        object_name: activity.title.map(|title| redact::scrub_name(title, settings).fit(NAME_CHARS)),
        file_name: activity.file_name.map(|name| name.fit(NAME_CHARS)),
        ..begin(log, &activity.action)?
    };
    Ok(unless_unchanged(event, activity.field_name, activity.old_value, activity.new_value, settings)
        .map(|event| event.with_names(activity.names)))
}

pub fn entry(entry: Entry, settings: &Settings) -> Result<Option<Event>> {
    let key = |text: Option<Text>| text.filter(|text| !text.0.is_empty()).map(|text| text.fit(KEY_CHARS));
    let origin = entry.origin.map(|origin| redact::scrub_name(origin, settings).fit(NAME_CHARS));
    let event = Event {
        object_type: key(entry.object_type),
        object_id: key(entry.object_id),
        outcome: entry.outcome.unwrap_or_default(),
        scope: key(entry.scope),
        origin,
        metadata: metadata(entry.metadata, settings),
        ..begin(Log::Site, &entry.action)?
    };
    Ok(unless_unchanged(event, entry.field_name, entry.old_value, entry.new_value, settings))
}

/// A snapshot for an insert or a delete; for an update, an event for each column that differs.
pub fn row(change: RowChange, settings: &Settings) -> Result<Vec<Event>> {
    if change.object_type.0.is_empty() {
        return Err(Error::BadRequest("type must name the kind of row".into()));
    }
    let (object_type, object_id) = (Some(change.object_type.fit(KEY_CHARS)), Some(change.id.fit(KEY_CHARS)));
    let event = |action| Event {
        object_type: object_type.clone(),
        object_id: object_id.clone(),
        ..Event::new(Log::Site, action)
    };
    let cell = |row: &Map<String, Value>, column| row.get(column).cloned().unwrap_or_default();
    match (row_cells("before", change.before)?, row_cells("after", change.after)?) {
        (None, None) => Err(Error::BadRequest("a row change needs the row before it, after it, or both".into())),
        (None, Some(after)) => Ok(vec![event("created").with_change(None, Value::Null, after.into(), settings)]),
        (Some(before), None) => Ok(vec![event("deleted").with_change(None, before.into(), Value::Null, settings)]),
        (Some(before), Some(after)) => Ok(before
            .keys()
            .chain(after.keys().filter(|column| !before.contains_key(*column)))
            .map(|column| (column, cell(&before, column), cell(&after, column)))
            .filter(|(_, old, new)| !same(old, new))
            .map(|(column, old, new)| event("field_change").with_change(Some(Text(column.clone())), old, new, settings))
            .collect()),
    }
}

fn row_cells(side: &str, row: Value) -> Result<Option<Map<String, Value>>> {
    match row {
        Value::Null => Ok(None),
        Value::Object(cells) => Ok(Some(cells.into_iter().filter(|(column, _)| column != "$class").collect())),
        Value::Array(cells) => {
            Ok(Some(cells.into_iter().enumerate().map(|(index, cell)| (index.to_string(), cell)).collect()))
        }
        _ => Err(Error::BadRequest(format!("{side} must be an array of column values"))),
    }
}

pub fn notice(notice: Notice, settings: &Settings) -> Option<Event> {
    let done = |action| Event::about_the_log(action, Outcome::Success, &Value::Null);
    match notice {
        Notice::Activated => Some(done("plugin_activated")),
        Notice::Deactivated => Some(done("plugin_deactivated")),
        Notice::KeyBackupRefused => Some(Event::about_the_log("key_backup_refused", Outcome::Failure, &Value::Null)),
        Notice::DestinationTested => Some(Event::about_the_log("destination_tested", Outcome::Success, &Value::Null)),
        Notice::Setting(change) => change.event(settings),
        Notice::Override(change) => Some(change.event(settings)),
        Notice::VerificationFailed { causes } => {
            let causes: Vec<String> = causes.into_iter().map(|cause| cause.fit(HEADER_CHARS)).collect();
            Some(Event::about_the_log("verification_failed", Outcome::Failure, &json!({"causes": causes})))
        }
        Notice::DriftFound { records, causes } => {
            let causes: Vec<String> = causes.into_iter().map(|cause| cause.fit(HEADER_CHARS)).collect();
            Some(Event::about_the_log("drift_found", Outcome::Failure, &json!({"count": records, "causes": causes})))
        }
        Notice::Missed { changes, since, cause } => Some(Event::about_the_log(
            "changes_missed",
            Outcome::Failure,
            &json!({"changes": changes, "since": since, "cause": cause.0}),
        )),
    }
}

/// An action is matched by filters and programs, so one that does not fit is refused, never cut.
fn begin(log: Log, action: &Text) -> Result<Event> {
    let (length, limit) = (action.0.chars().count(), log.action_chars());
    if action.0.trim().is_empty() {
        Err(Error::BadRequest("action must not be empty".into()))
    } else if length > limit {
        Err(Error::BadRequest(format!("action is {length} characters long; the {} log takes {limit}", log.name())))
    } else {
        Ok(Event::new(log, &action.0))
    }
}

/// A change with no values at all is kept: its caller chose not to give them.
fn unless_unchanged(event: Event, field: Option<Text>, old: Value, new: Value, settings: &Settings) -> Option<Event> {
    let is_unchanged =
        event.family == "field" && event.outcome == Outcome::Success && !old.is_null() && same(&old, &new);
    (!is_unchanged).then(|| event.with_change(field, old, new, settings))
}

pub fn metadata(mut metadata: Value, settings: &Settings) -> Option<String> {
    if metadata.is_null() {
        return None;
    }
    redact::scrub(&mut metadata, settings);
    let text = metadata.to_string();
    if text.len() <= METADATA_BYTES {
        return Some(text);
    }
    // Quoting JSON inside JSON can double its length.
    let start = &text[..text.floor_char_boundary(METADATA_BYTES / 2 - 256)];
    Some(json!({"$cut": Cut::of(&text), "start": start}).to_string())
}
