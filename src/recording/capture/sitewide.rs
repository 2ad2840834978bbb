//! Events of the site at large: users, plugins, settings and the rest of `docs/reference/events.md`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::explicit::metadata;
use super::facts::Names;
use super::post::is_blank;
use super::text::Text;
use super::{code, redact};
use crate::base::config::Settings;
use crate::base::diff::same;
use crate::base::fields::Kind;
use crate::base::limits::{KEY_CHARS, NAME_CHARS};
use crate::ledger::event::{Event, Log, Outcome, SiteState};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SiteEvent {
    family: Text,
    action: Text,
    #[serde(rename = "type")]
    object_type: Option<Text>,
    id: Option<Text>,
    name: Option<Text>,
    #[serde(default)]
    outcome: Outcome,
    #[serde(default)]
    metadata: Value,
    values: Option<Values>,
    /// By field.
    about: Option<BTreeMap<String, About>>,
    /// The user, role or plugin as the event leaves it.
    state: Option<SiteState>,
}

/// What the caller knows of one field.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct About {
    label: Option<Text>,
    kind: Option<Kind>,
    names: Option<Names>,
    /// Nobody has said what it holds, so whatever could be a key is withheld.
    is_unknown: bool,
}

pub const STATE_NOTED: &str = "site_state_noted";

/// A change to a user, role or plugin that has no entry of its own, and must not be taken for drift.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NotedState {
    #[serde(rename = "type")]
    object_type: Option<Text>,
    id: Option<Text>,
    state: SiteState,
}

impl NotedState {
    pub(super) fn event(self) -> Event {
        Event {
            object_type: self.object_type.map(|text| text.fit(KEY_CHARS)),
            object_id: self.id.map(|text| text.fit(KEY_CHARS)),
            plain_site_state: self.state,
            ..Event::about_the_log(STATE_NOTED, Outcome::Success, &Value::Null)
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Values {
    /// One event, with the object before and after.
    Whole(Value, Value),
    /// An event for each field that differs.
    Fields(Value, Value),
    /// One event, with the lines of a source file that differ.
    Code(Text, Text),
}

pub fn events(mut fact: SiteEvent, settings: &Settings) -> Vec<Event> {
    let noted =
        fact.state.take().map(|state| NotedState { object_type: fact.object_type.clone(), id: fact.id.clone(), state });
    let mut events = told(fact, settings);
    match (noted, events.first_mut()) {
        (Some(noted), Some(first)) => first.plain_site_state = noted.state,
        (noted, _) => events.extend(noted.map(NotedState::event)),
    }
    events
}

fn told(mut fact: SiteEvent, settings: &Settings) -> Vec<Event> {
    let mut about = fact.about.take().unwrap_or_default();
    let key = |text: &Option<Text>| text.clone().map(|text| text.fit(KEY_CHARS));
    let event = || Event {
        family: fact.family.clone().fit(20),
        object_type: key(&fact.object_type),
        object_id: key(&fact.id),
        object_name: fact.name.clone().map(|name| redact::scrub_name(name, settings).fit(NAME_CHARS)),
        outcome: fact.outcome,
        metadata: metadata(fact.metadata.clone(), settings),
        ..Event::new(Log::Site, &fact.action.clone().fit(Log::Site.action_chars()))
    };
    match fact.values {
        None => vec![event()],
        Some(Values::Whole(old, new)) => {
            vec![event().with_change(None, without_ignored(old, settings), without_ignored(new, settings), settings)]
        }
        Some(Values::Code(old, new)) => {
            let (old, new) = code::changed_lines(&old.0, &new.0, settings);
            vec![event().with_change(None, old.into(), new.into(), settings)]
        }
        Some(Values::Fields(old, new)) => differing(old, new)
            .filter(|(field, ..)| !settings.ignores(field))
            .map(|(field, mut old, mut new)| {
                let About { label, kind, names, is_unknown } = about.remove(&field).unwrap_or_default();
                for value in [&mut old, &mut new].into_iter().filter(|_| is_unknown) {
                    redact::scrub_doubtful(&field, value, settings);
                }
                let event = match kind {
                    Some(Kind::Secret) => event().with_secret(Some(Text(field)), &old, &new),
                    _ => event().with_change(Some(Text(field)), old, new, settings),
                };
                event.with_names(names.unwrap_or_default()).with_label(label, kind)
            })
            .collect(),
    }
}

fn without_ignored(mut value: Value, settings: &Settings) -> Value {
    if let Value::Object(fields) = &mut value {
        fields.retain(|field, _| !settings.ignores(field));
    }
    value
}

fn differing(old: Value, new: Value) -> impl Iterator<Item = (String, Value, Value)> {
    let cells = |value| match value {
        Value::Object(cells) => cells,
        Value::Array(items) => items.into_iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        _ => Map::new(),
    };
    let mut new = cells(new);
    let mut pairs = Vec::new();
    for (field, old) in cells(old) {
        let new = new.shift_remove(&field).unwrap_or_default();
        pairs.push((field, old, new));
    }
    pairs.extend(new.into_iter().map(|(field, new)| (field, Value::Null, new)));
    let is_empty = |value: &Value| is_blank(value) || value.as_array().is_some_and(Vec::is_empty);
    pairs.into_iter().filter(move |(_, old, new)| !(same(old, new) || is_empty(old) && is_empty(new)))
}
