//! Fills in an event's field and its two values. Every value that is stored passes through here.

use serde_json::Value;

use super::facts::Names;
use super::redact::{self, REDACTED};
use super::text::Text;
use super::value::{self, Stored};
use crate::base::config::Settings;
use crate::base::diff;
use crate::base::fields::{Field, Kind};
use crate::base::limits::NAME_CHARS;
use crate::ledger::event::{Event, Form};

/// Keeps `details` small beside a list of thousands of references or secrets.
pub(super) const MOST_DETAILS: usize = 200;

impl Event {
    pub fn with_change(mut self, field: Option<Text>, mut old: Value, mut new: Value, settings: &Settings) -> Self {
        if self.family == "vault" || field.as_ref().is_some_and(|field| self.is_secret_field(&field.0, settings)) {
            return self.with_secret(field, &old, &new);
        }
        self.details.secrets_changed = secrets_changed(&old, &new, settings);
        let key = field.as_ref().map_or("", |field| &field.0);
        redact::scrub_under(key, &mut old, settings);
        redact::scrub_under(key, &mut new, settings);
        self.with_stored(field, value::store(old), value::store(new))
    }

    /// Keeps only which of the two sides had a value.
    pub(super) fn with_secret(self, field: Option<Text>, old: &Value, new: &Value) -> Self {
        self.with_stored(field, hidden(old), hidden(new))
    }

    fn with_stored(mut self, field: Option<Text>, old: Stored, new: Stored) -> Self {
        self.field_name = field.map(|field| field.fit(NAME_CHARS));
        (self.old_value, self.details.old_form, self.details.old_cut) = (old.text, old.form, old.cut);
        (self.new_value, self.details.new_form, self.details.new_cut) = (new.text, new.form, new.cut);
        self
    }

    /// Keeps the digest of each side that is not stored whole.
    pub(super) fn with_digests(mut self, old: Option<[u8; 32]>, new: Option<[u8; 32]>) -> Self {
        for (side, stored, digest) in [("old", &self.old_value, old), ("new", &self.new_value, new)] {
            if digest.is_some() && stored.as_ref().is_some_and(|text| text.contains(REDACTED)) {
                self.withheld.push((side.into(), digest));
            }
        }
        self
    }

    /// A name would give away the id in a redacted field, so it goes with the value.
    pub(super) fn with_names(mut self, names: Names) -> Self {
        if ![self.details.old_form, self.details.new_form].contains(&Some(Form::Redacted)) {
            self.details.names =
                names.into_iter().take(MOST_DETAILS).map(|(id, name)| (id, name.fit(NAME_CHARS))).collect();
        }
        self
    }

    pub(super) fn with_label(mut self, label: Option<Text>, kind: Option<Kind>) -> Self {
        (self.details.label, self.details.kind) = (label.map(|label| label.fit(NAME_CHARS)), kind);
        self
    }

    pub(super) fn is_secret_field(&self, field: &str, settings: &Settings) -> bool {
        let post_type = self.object_type.as_deref().unwrap_or_default();
        let has_secret_label = |known: &Field| {
            known.key == field && holds_text(Some(known.kind)) && redact::labels_a_secret(&known.label, field, settings)
        };
        redact::is_secret(field, settings)
            || settings.kind_of(post_type, field) == Some(Kind::Secret)
            || settings.fields(post_type).iter().any(has_secret_label)
    }
}

pub(super) fn holds_text(kind: Option<Kind>) -> bool {
    matches!(kind, Some(Kind::Text | Kind::Notes))
}

fn hidden(value: &Value) -> Stored {
    if value.is_null() {
        Stored::default()
    } else {
        Stored { text: Some(REDACTED.into()), form: Some(Form::Redacted), cut: None }
    }
}

/// Once both sides read `[redacted]`, only this list shows which secret in an array changed.
fn secrets_changed(old: &Value, new: &Value, settings: &Settings) -> Vec<String> {
    let mut paths: Vec<String> = diff::by_path(old, new)
        .into_iter()
        .filter_map(|difference| {
            let secret = difference.path.iter().position(|key| redact::is_secret(key, settings))?;
            Some(Text(difference.path[..=secret].join(".")).fit(NAME_CHARS))
        })
        .collect();
    paths.dedup();
    paths.truncate(MOST_DETAILS);
    paths
}
