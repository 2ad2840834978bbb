//! The first and the last entry of a record, each with the whole record as it stood.

use serde_json::{Map, Value};

use super::change::MOST_DETAILS;
use super::facts::{Names, Snapshot};
use super::post::{is_acf_twin, is_blank, taxonomy_field, term_list, term_names};
use super::redact::{REDACTED, scrub_under};
use super::text::Text;
use super::withheld::{digest, has_gap};
use crate::base::config::Settings;
use crate::base::limits::NAME_CHARS;
use crate::ledger::event::{Event, Log};

pub const BASELINE: &str = "baseline";

pub fn created(snapshot: Snapshot, settings: &Settings) -> Event {
    let path = snapshot.meta.iter().find(|(key, _)| key.0 == "_wp_attached_file").and_then(|(_, path)| path.as_str());
    let file_name = path.and_then(|path| path.rsplit('/').next()).map(|name| Text(name.into()).fit(NAME_CHARS));
    opening(Event { file_name, ..snapshot.post.event("created") }, snapshot, settings)
}

/// The record as it stands, for one whose creation the log does not have.
pub fn baseline(snapshot: Snapshot, settings: &Settings) -> Event {
    opening(Event { family: "lifecycle".into(), ..snapshot.post.event(BASELINE) }, snapshot, settings)
}

fn opening(mut event: Event, snapshot: Snapshot, settings: &Settings) -> Event {
    event.withheld = digests(&snapshot, &event, settings);
    let (record, names) = assemble(snapshot, &event, settings);
    event.with_change(None, Value::Null, record, settings).with_names(names)
}

/// Always in the site log, since the record's own rows may go with it.
pub fn deleted(snapshot: Snapshot, settings: &Settings) -> Event {
    let event = snapshot.post.event("deleted");
    let status = snapshot.columns.get("post_status").and_then(Value::as_str);
    let deleted_as = status.filter(|status| ["trash", "auto-draft"].contains(status)).map(String::from);
    let (record, names) = assemble(snapshot, &event, settings);
    let purges = Some(event.log).filter(|log| *log != Log::Site && !settings.keep_history);
    Event {
        log: Log::Site,
        purges,
        empties_vault: event.log != Log::Site,
        deleted_as,
        ..event.with_change(None, record, Value::Null, settings).with_names(names)
    }
}

/// Of each field that will not be stored whole.
fn digests(snapshot: &Snapshot, event: &Event, settings: &Settings) -> Vec<(String, Option<[u8; 32]>)> {
    let mut rows = std::collections::BTreeMap::<(&str, &str), Vec<&Value>>::new();
    let columns = snapshot.columns.iter().map(|(name, value)| (("post", &**name), value));
    let meta = snapshot.meta.iter().map(|(key, value)| (("meta", &*key.0), value));
    for (place, value) in columns.chain(meta).filter(|((_, name), _)| !settings.ignores(name)) {
        rows.entry(place).or_default().push(value);
    }
    let of_field = |((home, name), values): ((&str, &str), Vec<&Value>)| {
        let is_withheld = event.is_secret_field(name, settings)
            || snapshot.secrets.iter().any(|secret| secret.0 == name)
            || values.iter().any(|value| has_gap(value) || scrub_under(name, &mut (*value).clone(), settings));
        let field = is_withheld.then(|| format!("{home}:{name}"))?;
        match values[..] {
            [only] => digest(snapshot.post.id, &field, only).map(|digest| (field, Some(digest))),
            _ => Some((field, None)),
        }
    };
    rows.into_iter().filter_map(of_field).take(MOST_DETAILS).collect()
}

fn assemble(snapshot: Snapshot, event: &Event, settings: &Settings) -> (Value, Names) {
    let Snapshot { post, columns: mut record, meta, terms, secrets, mut names } = snapshot;
    let conceal = |field: &str, value| if event.is_secret_field(field, settings) { REDACTED.into() } else { value };
    record.retain(|_, value| !is_blank(value));

    let mut rows = Map::new();
    let keys: std::collections::HashSet<String> = meta.iter().map(|(key, _)| key.0.clone()).collect();
    let is_twin = |key: &str, value: &Value| {
        is_acf_twin(&post, key, &[value], key.get(1..).is_some_and(|twin| keys.contains(twin)), settings)
    };
    for (key, value) in meta.into_iter().filter(|(key, value)| !settings.ignores(&key.0) && !is_twin(&key.0, value)) {
        let value = if secrets.contains(&key) { REDACTED.into() } else { conceal(&key.0, value) };
        if let Value::Array(values) = rows.entry(key.0).or_insert(Value::Array(Vec::new())) {
            values.push(value);
        }
    }
    // A key with several rows is a list of them, which only `repeated` tells from one stored array.
    let mut repeated = Vec::new();
    for (key, values) in &mut rows {
        match values.as_array_mut().map(Vec::as_mut_slice) {
            Some([only]) => *values = only.take(),
            _ => repeated.push(key.clone()),
        }
    }

    let mut taxonomies = Map::new();
    for (taxonomy, terms) in terms.into_iter().filter(|(_, terms)| !terms.is_empty()) {
        let field = taxonomy_field(&post.post_type, taxonomy);
        if !event.is_secret_field(&field, settings) {
            names.extend(term_names(&terms));
        }
        let list = conceal(&field, term_list(&terms));
        taxonomies.insert(field, list);
    }

    record.insert("fields".into(), rows.into());
    record.insert("terms".into(), taxonomies.into());
    if !repeated.is_empty() {
        record.insert("repeated".into(), repeated.into());
    }
    (record.into(), names)
}
