//! What a field is, and the built-in ones. A site's `Settings` may change them.

mod shape;
mod table;

use std::collections::BTreeMap;

use once_cell::sync::Lazy;
use serde::Deserialize;

pub use shape::Shape;
pub use table::{Group, HOUSEKEEPING, Kind, NEEDED, OWN_KINDS};

/// `user:3` or `post:12` to its name.
pub type Names = BTreeMap<String, String>;

#[derive(Clone, Default, Deserialize)]
pub struct Field {
    /// What programs call it, on every portal.
    pub name: String,
    /// Its meta key on this portal.
    pub key: String,
    pub kind: Kind,
    /// Empty for a built-in field that the site has not changed.
    #[serde(default)]
    pub label: String,
    /// Shown to client users.
    #[serde(default)]
    pub client: bool,
    /// Technicians may edit it.
    #[serde(default)]
    pub technician: bool,
    #[serde(default)]
    pub choices: Vec<String>,
    /// What people call the choices, in their order. Without these, a choice is its own label.
    #[serde(default)]
    pub choice_labels: Vec<String>,
    /// What a field of the kind `post` refers to. For the kind `term`, it is the taxonomy.
    pub post_type: Option<String>,
    /// It holds a list of choices or references.
    #[serde(default)]
    pub multiple: bool,
    /// ACF's key for a field that it defines. ACF keeps that in a twin beside each value.
    pub twin: Option<String>,
    /// For a text that ACF reads only in one form.
    pub shape: Option<Shape>,
    /// Of an ACF repeater.
    #[serde(default)]
    pub columns: Vec<Field>,
}

impl Field {
    pub fn label_of(&self, choice: &str) -> Option<&str> {
        self.choice_labels.get(self.choices.iter().position(|known| known == choice)?).map(String::as_str)
    }

    pub fn choice_labelled(&self, is_it: impl Fn(&str) -> bool) -> Option<&str> {
        self.choices.get(self.choice_labels.iter().position(|label| is_it(label))?).map(String::as_str)
    }
}

/// The row and the column, where `key` is a cell of that repeater, as `urls_0_label` is of `urls`.
pub fn cell_of<'a>(repeater: &str, key: &'a str) -> Option<(usize, &'a str)> {
    let (row, column) = key.strip_prefix(repeater)?.strip_prefix('_')?.split_once('_')?;
    Some((row.parse().ok()?, column))
}

pub static BUILT_IN: Lazy<BTreeMap<&str, Vec<Field>>> = Lazy::new(|| {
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
            ..Field::default()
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
            Self::Term => Some("term"),
            _ => None,
        }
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
