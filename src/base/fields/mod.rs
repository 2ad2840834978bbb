//! What a site's fields are: the built-in table, as changed by the site's settings.

mod table;

use std::collections::BTreeMap;

use once_cell::sync::Lazy;
use serde::Deserialize;

use crate::config::Settings;
use crate::event::{Details, Source};
use crate::ledger::Entry;

pub use table::Kind;

#[derive(Clone, Deserialize)]
pub struct Field {
    /// What programs call it, on every portal.
    pub name: String,
    /// Its meta key on this portal.
    pub key: String,
    pub kind: Kind,
    /// Shown to client users.
    #[serde(default)]
    pub client: bool,
    /// Technicians may edit it.
    #[serde(default)]
    pub technician: bool,
    #[serde(default)]
    pub choices: Vec<String>,
    /// What a field of the kind `post` refers to.
    pub post_type: Option<String>,
}

static BUILT_IN: Lazy<BTreeMap<&str, Vec<Field>>> = Lazy::new(|| {
    let mut by_type = BTreeMap::<_, Vec<_>>::new();
    for definition in table::FIELDS {
        let field = Field {
            name: definition.key.into(),
            key: definition.key.into(),
            kind: definition.kind,
            client: definition.client,
            technician: definition.technician,
            choices: definition.choices.iter().map(ToString::to_string).collect(),
            post_type: definition.post_type().map(Into::into),
        };
        definition.types.iter().for_each(|post_type| by_type.entry(*post_type).or_default().push(field.clone()));
    }
    by_type
});

impl Kind {
    /// What its ids are ids of.
    pub fn reference(self) -> Option<&'static str> {
        match self {
            Self::User => Some("user"),
            Self::Post => Some("post"),
            _ => None,
        }
    }
}

impl Settings {
    pub fn fields(&self, post_type: &str) -> &[Field] {
        self.fields.get(post_type).or_else(|| BUILT_IN.get(post_type)).map_or(&[], Vec::as_slice)
    }

    pub fn kind_of(&self, post_type: &str, key: &str) -> Option<Kind> {
        self.fields(post_type).iter().find(|field| field.key == key).map(|field| field.kind)
    }

    /// The kind of the field that an entry is about.
    pub fn kind_in(&self, entry: &Entry, details: &Details) -> Option<Kind> {
        match (details.source, &*entry.row.field_name.text()?) {
            (None, key) => self.kind_of(&entry.envelope.object_type.text()?, key),
            (Some(Source::Post), "author") => Some(Kind::User),
            (Some(Source::Post), "parent") => Some(Kind::Post),
            _ => None,
        }
    }

    pub fn choices<'a>(&'a self, field: &'a Field) -> &'a [String] {
        if field.name == "status" && !self.statuses.is_empty() { &self.statuses } else { &field.choices }
    }

    pub fn ignores(&self, key: &str) -> bool {
        matches_any(table::HOUSEKEEPING, key) || matches_any(&self.ignored_keys, key)
    }
}

/// Each built-in field's label, and its name.
pub fn english_labels<'a>() -> impl Iterator<Item = (&'a str, &'a str)> {
    table::FIELDS.iter().map(|definition| (definition.label, definition.key))
}

/// A pattern is a whole key, or the start of one followed by `*`.
pub fn matches_any(patterns: &[impl AsRef<str>], key: &str) -> bool {
    patterns
        .iter()
        .map(AsRef::as_ref)
        .any(|pattern| pattern.strip_suffix('*').map_or(pattern == key, |start| key.starts_with(start)))
}
