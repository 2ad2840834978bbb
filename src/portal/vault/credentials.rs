//! One credential set. Its JSON is what is encrypted, so a field may be added but never renamed.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::diff::scalar_text;
use crate::base::error::{Error, Result};
use crate::base::limits::{NAME_CHARS, NOTES_BYTES};

/// Has no `Debug`, so that it cannot end up in a message.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Credentials {
    pub label: String,
    username: String,
    password: String,
    api_key: String,
    url: String,
    pub notes: String,
}

impl Credentials {
    pub fn field(&mut self, name: &str) -> Option<&mut String> {
        match name {
            "label" => Some(&mut self.label),
            "username" => Some(&mut self.username),
            "password" => Some(&mut self.password),
            "api_key" => Some(&mut self.api_key),
            "url" => Some(&mut self.url),
            "notes" => Some(&mut self.notes),
            _ => None,
        }
    }

    /// Sets the given fields, byte for byte, and returns the names of those that changed.
    pub fn apply(&mut self, fields: &Map<String, Value>) -> Result<Vec<String>> {
        let mut changed = Vec::new();
        for (name, given) in fields.iter().filter(|(name, _)| *name != "id") {
            let field = self.field(name).ok_or_else(|| Error::field(name, "is not a field of a credential set"))?;
            let text = scalar_text(given)
                .or_else(|| given.is_null().then(String::new))
                .filter(|text| text.len() <= NOTES_BYTES && !given.is_boolean());
            let text =
                text.ok_or_else(|| Error::field(name, format!("must be text of at most {NOTES_BYTES} bytes")))?;
            if std::mem::replace(field, text) != *field {
                changed.push(name.clone());
            }
        }
        if self.label.trim().is_empty() || self.label.chars().count() > NAME_CHARS {
            return Err(Error::field("label", format!("must have 1 to {NAME_CHARS} characters")));
        }
        Ok(changed)
    }
}
