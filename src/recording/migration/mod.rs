//! Makes events of the rows of another plugin's log. The caller reads those rows, and nothing writes to them.

pub mod erased;
mod sources;

use jiff::tz::TimeZone;
use serde::Deserialize;
use serde_json::Value;
use sha2::{Digest, Sha256};
use uuid::Builder;

use super::capture::text::Text;
use super::capture::{self, REDACTED, RawContext, is_secret, scrub_name, scrub_under};
use crate::base::config::Settings;
use crate::base::diff::{same, scalar_text};
use crate::base::entities::unescaped;
use crate::base::error::Result;
use crate::base::limits::{HEADER_CHARS, KEY_CHARS, NAME_CHARS};
use crate::ledger::event::{Event, Log, Outcome};
use sources::{Cells, Told};

pub use sources::Source;

pub const STARTED: &str = "history_import_started";
pub const FINISHED: &str = "history_imported";

/// Where a row has the name of the field that its values are of.
const FIELD_NAMES: [&str; 7] =
    ["field_name", "MetaKey", "meta_key", "custom_field_name", "option_key", "option", "option_name"];

/// What was typed at a failed login, which may be a password.
const TYPED_NAMES: [&str; 4] = ["failed_username", "failed_login_username", "Users", "login_user_password"];

/// The first of these in a row's topic gives its category. None is one that a record's history is replayed from.
const FAMILIES: [(&str, &str); 19] = [
    ("session", "login"),
    ("comment", "comment"),
    ("media", "media"),
    ("menu", "menu"),
    ("widget", "widget"),
    ("taxonom", "term"),
    ("categor", "term"),
    ("tag", "term"),
    ("post", "post"),
    ("user", "user"),
    ("plugin", "plugin"),
    ("theme", "theme"),
    ("core", "core"),
    ("option", "setting"),
    ("setting", "setting"),
    ("export", "transfer"),
    ("privacy", "privacy"),
    ("editor", "file_editor"),
    ("woocommerce", "shop"),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    id: u64,
    columns: Cells,
    meta: Cells,
}

pub enum Someone<'a> {
    User(u64),
    /// Whoever has an e-mail address or a login in these cells.
    NamedIn(&'a Cells),
}

/// One for each field that the row changed, or else a single one. Made again from that row, they have the same ids.
/// `was_erased` says whether someone has been erased from our log since that microsecond.
pub fn events(
    (source, row): (Source, Row),
    zone: &TimeZone,
    settings: &Settings,
    mut was_erased: impl FnMut(Someone, i64) -> Result<bool>,
) -> Result<(Vec<Event>, RawContext)> {
    let Told { time, action, topic, object: [kind, id, mut name], mut message, mut actor, mut rest } =
        source.read(row.columns, row.meta, zone, settings);
    let subject = format!("{} {} {}", source.name(), row.id, time.unwrap_or_default().as_microsecond());
    let mut is_erased = |id: Option<u64>, cells: &Cells| {
        let since = time.unwrap_or_default().as_microsecond();
        Ok::<_, crate::Error>(
            id.map_or(Ok(false), |id| was_erased(Someone::User(id), since))?
                || was_erased(Someone::NamedIn(cells), since)?,
        )
    };
    let account = id.as_ref().filter(|_| kind.as_deref() == Some("user")).and_then(|id| id.parse().ok());
    let is_actor_erased = is_erased(actor["user_id"].as_u64(), actor.as_object().unwrap_or(&Cells::new()))?;
    let is_subject_erased =
        is_erased(account, &rest)? || is_erased(None, &Cells::from_iter([("message".into(), message.clone().into())]))?;
    if is_actor_erased || (is_subject_erased && actor["user_id"].is_null()) {
        actor = serde_json::json!({"user_id": actor["user_id"]});
    }
    if is_subject_erased || (is_actor_erased && kind.is_none()) {
        (name, message, rest) = (None, format!("{} (the details were erased)", action.replace('_', " ")), Cells::new());
    }
    actor["request_id"] = Builder::from_custom_bytes(std::array::from_fn(|at| Sha256::digest(&subject)[at]))
        .into_uuid()
        .to_string()
        .into();
    let (action, family) = classify(action, &topic);
    let field = FIELD_NAMES.iter().find_map(|key| scalar_text(rest.get(*key)?)).filter(|field| !field.is_empty());
    let changes = changes(&rest, field.as_deref());
    let message = withhold_secrets(message, &mut rest, field.as_deref(), settings);
    rest.retain(|key, _| changes.iter().all(|change| !change.keys.contains(key)));
    rest.insert("source_id".into(), row.id.into());
    rest.extend(time.is_none().then(|| ("time_is_unknown".into(), true.into())));
    // The other logs keep names escaped for HTML.
    let fit = |text: Option<String>, chars| text.map(|text| scrub_name(Text(unescaped(&text)), settings).fit(chars));
    // There it is part of its record's history, and goes when that does.
    let own_log = [Log::Asset, Log::Location].into_iter().find(|log| kind.as_deref() == Some(log.name()));
    let log = own_log.filter(|_| id.as_ref().is_some_and(|id| id.parse::<u32>().is_ok())).unwrap_or(Log::Site);
    let mut event = Event {
        family: family.into(),
        object_type: fit(kind, KEY_CHARS),
        object_id: fit(id, KEY_CHARS),
        object_name: fit(name, NAME_CHARS),
        outcome: if action.contains("fail") || action.contains("denied") { Outcome::Failure } else { Outcome::Success },
        scope: Some(source.name()),
        imported: Some(source.name()),
        metadata: capture::metadata(rest.into(), settings),
        ..Event::new(log, &Text(action).fit(log.action_chars()))
    };
    event.details.message = fit(Some(message), HEADER_CHARS);
    event.at = time.map_or(event.at, |time| time.as_microsecond().clamp(0, event.at));
    let changed = changes
        .into_iter()
        .map(|change| event.clone().with_change(Some(Text(change.field)), change.old, change.new, settings));
    let mut events = Some(Vec::from_iter(changed)).filter(|events| !events.is_empty()).unwrap_or(vec![event]);
    for (place, event) in events.iter_mut().enumerate() {
        event.derive_id(format!("{subject} {place}").as_bytes());
    }
    Ok((events, serde_json::from_value(actor)?))
}

/// Logins get our own actions, so that one filter finds all of them.
fn classify(action: String, topic: &str) -> (String, &'static str) {
    let ours = match &*action {
        _ if action.ends_with("login_failed") || action.ends_with("failed_login") => "login_failed",
        "user_logged_in" | "sessions_login" | "user_login" => "logged_in",
        "user_logged_out" | "sessions_logout" | "user_logout" => "logged_out",
        _ => {
            let topic = topic.to_lowercase();
            return (action, FAMILIES.iter().find(|(word, _)| topic.contains(word)).map_or("custom", |found| found.1));
        }
    };
    (ours.into(), "login")
}

struct Change {
    field: String,
    old: Value,
    new: Value,
    /// Where the row had them.
    keys: Vec<String>,
}

/// For `post_prev_post_title` or `MetaValueNew`: what it is a value of, and whether it is the new one.
fn side_of(key: &str) -> Option<(String, bool)> {
    let spaced: String = key
        .chars()
        .flat_map(|letter| [letter.is_uppercase().then_some('_'), Some(letter.to_ascii_lowercase())])
        .flatten()
        .collect();
    let mut words = Vec::from_iter(spaced.split('_').filter(|word| !word.is_empty()));
    let marker = words.iter().position(|word| ["old", "prev", "previous", "from", "new", "to"].contains(word));
    let is_new = marker.is_none_or(|place| ["new", "to"].contains(&words.remove(place)));
    // Simple History puts the kind of object in front of the marker, and again in front of a column.
    let words = words.iter().skip_while(|word| ["post", "user", "meta"].contains(word)).copied();
    let stem = Vec::from_iter(words).join("_");
    (marker.is_some() || stem == "value").then_some((stem, is_new))
}

fn changes(cells: &Cells, field: Option<&str>) -> Vec<Change> {
    let mut changes = Vec::<Change>::new();
    for (key, value, (stem, is_new)) in
        cells.iter().filter_map(|(key, value)| Some((key, value, side_of(key)?))).take(1000)
    {
        let name = field.filter(|_| stem == "value" || stem.is_empty()).map_or(stem, Into::into);
        let place = changes.iter().position(|change| change.field == name).unwrap_or_else(|| {
            changes.push(Change { field: name, old: Value::Null, new: Value::Null, keys: Vec::new() });
            changes.len() - 1
        });
        let change = &mut changes[place];
        change.keys.push(key.clone());
        *(if is_new { &mut change.new } else { &mut change.old }) = value.clone();
    }
    // A key such as `NewUserID` has no other side, and is no change.
    changes.retain(|change| {
        (change.keys.len() > 1 || Some(&*change.field) == field)
            && !change.field.is_empty()
            && !same(&change.old, &change.new)
    });
    changes
}

/// Takes the secrets out of the cells, and gives the message with its placeholders filled and without them.
fn withhold_secrets(mut message: String, cells: &mut Cells, field: Option<&str>, settings: &Settings) -> String {
    let (is_secret_field, mut secrets) = (field.is_some_and(|field| is_secret(field, settings)), Vec::new());
    for (key, value) in cells.iter_mut() {
        let is_withheld = TYPED_NAMES.contains(&&**key)
            || (is_secret_field && key.to_lowercase().contains("value"))
            || (!FIELD_NAMES.contains(&&**key)
                && is_secret(&side_of(key).map_or(key.clone(), |side| side.0), settings));
        if is_withheld {
            secrets.extend(scalar_text(&std::mem::replace(value, REDACTED.into())).filter(|secret| secret.len() >= 4));
        }
        scrub_under(field.filter(|_| key.to_lowercase().contains("value")).unwrap_or(key), value, settings);
    }
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    for secret in &secrets {
        message = message.replace(secret, REDACTED);
    }
    let mut parts = message.split('{');
    let start = parts.next().unwrap_or_default().to_string();
    parts.fold(start, |filled, part| {
        // A row may lack a value that its sentence has a place for.
        let is_key =
            |key: &str| key.contains('_') && key.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
        let value = |key| cells.get(key).and_then(scalar_text).or_else(|| is_key(key).then(|| "?".into()));
        match part.split_once('}').and_then(|(key, rest)| Some((value(key)?, rest))) {
            Some((value, rest)) => format!("{filled}{value:.200}{rest}"),
            None => format!("{filled}{{{part}"),
        }
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn made(source: Source, columns: Value, meta: Value) -> Vec<Event> {
        let row = serde_json::from_value(json!({"id": 7, "columns": columns, "meta": meta})).unwrap();
        events((source, row), &TimeZone::UTC, &Settings::default(), |who, _| Ok(matches!(who, Someone::User(66))))
            .unwrap()
            .0
    }

    #[test]
    fn each_changed_field_is_an_event_with_the_rows_time_and_a_lasting_id() {
        let columns = json!({"date": "2020-02-03 04:05:06", "logger": "SimplePostLogger", "message": "Updated \"{post_title}\" {x}"});
        let meta = json!({"_message_key": "post_updated", "post_id": "5", "post_type": "page", "post_title": "B",
            "post_prev_post_title": "A", "post_new_post_title": "B", "post_prev_status": "draft", "post_new_status": "publish",
            "post_prev_author": "1", "post_new_author": "1"});
        let found = made(Source::SimpleHistory, columns.clone(), meta.clone());
        let told =
            Vec::from_iter(found.iter().map(|event| json!([event.field_name, event.old_value, event.new_value])));
        assert_eq!(told, [json!(["title", "A", "B"]), json!(["status", "draft", "publish"])]);
        assert_eq!((found[0].time().to_string(), &*found[0].family), ("2020-02-03T04:05:06Z".into(), "post"));
        assert_eq!(found[0].details.message.as_deref(), Some("Updated \"B\" {x}"));
        assert_eq!(found, made(Source::SimpleHistory, columns, meta));
        assert_ne!(found[0].id, found[1].id);
    }

    #[test]
    fn a_person_who_was_erased_does_not_come_back() {
        for meta in [
            json!({"_user_id": "1", "created_user_id": "66", "created_user_login": "demo-gone"}),
            json!({"_user_id": "66", "user_login": "demo-gone"}),
        ] {
            let stored = json!(made(Source::SimpleHistory, json!({"message": "About demo-gone"}), meta)).to_string();
            assert!(!stored.contains("demo-gone"), "{stored}");
        }
    }

    #[test]
    fn no_secret_comes_along() {
        for (source, columns, meta) in [
            (
                Source::SimpleHistory,
                json!({"message": "Failed as {failed_username}"}),
                json!({"failed_username": "hunter2"}),
            ),
            (
                Source::SimpleHistory,
                json!({"message": "Set {new_value}"}),
                json!({"option": "smtp_pass", "old_value": "hunter2", "new_value": "hunter2b"}),
            ),
            (
                Source::SimpleHistory,
                json!({}),
                json!({"user_prev_user_pass": "hunter2", "user_new_user_pass": "hunter2b"}),
            ),
            (
                Source::Stream,
                json!({"summary": "Key is now hunter2"}),
                json!({"option": "api_key", "value": "hunter2"}),
            ),
            (
                Source::Stream,
                json!({"summary": "Saved password=hunter2"}),
                json!({"old_value": {"secret": "hunter2"}, "value": {}}),
            ),
            (
                Source::WpActivityLog,
                json!({"event_type": "failed-login", "username": "hunter2"}),
                json!({"Users": "hunter2"}),
            ),
            (
                Source::WpActivityLog,
                json!({"session_id": "hunter2"}),
                json!({"MetaKey": "api_key", "MetaValue": "hunter2"}),
            ),
            (
                Source::Portal,
                json!({"field_name": "wifi_password", "old_value": "hunter2", "new_value": "hunter2"}),
                json!({}),
            ),
        ] {
            let stored = json!(made(source, columns, meta)).to_string();
            assert!(!stored.contains("hunter2"), "{stored}");
        }
    }
}
