//! What a site's fields are: the built-in table, as changed by the site's settings.

mod table;

use crate::config::Settings;

pub use table::Kind;

impl Settings {
    pub fn kind_of(&self, post_type: &str, key: &str) -> Option<Kind> {
        let built_in = || {
            table::FIELDS
                .iter()
                .find(|field| field.key == key && field.types.contains(&post_type))
                .map(|field| field.kind)
        };
        self.fields.get(post_type).and_then(|fields| fields.get(key)).copied().or_else(built_in)
    }

    pub fn ignores(&self, key: &str) -> bool {
        matches_any(table::HOUSEKEEPING, key) || matches_any(&self.ignored_keys, key)
    }
}

/// A pattern is a whole key, or the start of one followed by `*`.
pub fn matches_any(patterns: &[impl AsRef<str>], key: &str) -> bool {
    patterns
        .iter()
        .map(AsRef::as_ref)
        .any(|pattern| pattern.strip_suffix('*').map_or(pattern == key, |start| key.starts_with(start)))
}
