//! A change of one of the plugin's own settings. Its entry seals the new value.

use serde::Deserialize;
use serde_json::{Value, json};

use super::redact;
use super::text::Text;
use crate::base::config::Settings;
use crate::base::diff::same;
use crate::ledger::event::{Event, Outcome};
use crate::ledger::settings::{self, SealedSettings};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SettingChange {
    name: Text,
    old: Value,
    new: Value,
    /// What an administrator did about a value that had been written straight to the database.
    settles: Option<Settlement>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Settlement {
    Accepted,
    Restored,
}

impl SettingChange {
    pub(super) fn event(self, settings: &Settings) -> Option<Event> {
        let Self { name, old, new, settles } = Some(self).filter(|change| !same(&change.old, &change.new))?;
        let is_restored = settles == Some(Settlement::Restored);
        let sealed = SealedSettings {
            was: if is_restored { Value::Null } else { old.clone() },
            ..SealedSettings::first(&[(name.0.clone(), new.clone())].into())
        };
        let about = if settles == Some(Settlement::Accepted) { json!({"accepted": true}) } else { Value::Null };
        let entry = |action| Event::about_the_log(action, Outcome::Success, &about);
        let event = match name.0.as_str() {
            _ if is_restored => entry(settings::RESTORED),
            "admin_email" => Event {
                family: "setting".into(),
                object_type: Some("option".into()),
                object_id: Some(name.0.clone()),
                ..entry(settings::OPTION_CHANGED)
            },
            _ => entry(settings::CHANGED),
        };
        Some(Event { settings: Some(sealed), ..with_values(event, name, old, new, settings) })
    }
}

/// Code gives a setting another value than the one before. The sealed value stays as it is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Override {
    name: Text,
    old: Value,
    new: Value,
    /// Every value that the code has given so far. None means that it has ceased, and `new` is the sealed one.
    given: Vec<Value>,
}

impl Override {
    pub(super) fn event(self, settings: &Settings) -> Event {
        let Self { name, old, new, given } = self;
        let about = json!({"ended": given.is_empty()});
        let known = (format!("{}{}", settings::OVERRIDE_PREFIX, name.0), json!({"in_force": new, "given": given}));
        let sealed = SealedSettings { was: old.clone(), ..SealedSettings::first(&[known].into()) };
        let event = Event::about_the_log(settings::OVERRIDDEN, Outcome::Success, &about);
        Event { settings: Some(sealed), ..with_values(event, name, old, new, settings) }
    }
}

/// The database holds another value than the sealed one.
pub fn refused_setting(name: &str, sealed: Value, stored: Value, settings: &Settings) -> Event {
    let event = Event::about_the_log("setting_tampered", Outcome::Failure, &Value::Null);
    with_values(event, Text(name.into()), sealed, stored, settings)
}

fn with_values(event: Event, name: Text, mut old: Value, mut new: Value, settings: &Settings) -> Event {
    redact::scrub_endpoints(&mut old);
    redact::scrub_endpoints(&mut new);
    event.with_change(Some(name), old, new, settings)
}
