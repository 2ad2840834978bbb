//! Names and other short texts: made valid UTF-8, and cut to fit with a visible mark.

use std::fmt::Write;

use serde::{Deserialize, Deserializer, de};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::value;
use crate::base::diff::scalar_text;
use crate::ledger::event::Cut;

/// A name from a request. Bytes that are not UTF-8 are spelled `\xFF`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(pub String);

impl Text {
    /// At most `chars` characters, the mark included.
    pub fn fit(self, chars: usize) -> String {
        if self.0.len() <= chars || self.0.chars().count() <= chars {
            return self.0;
        }
        let mark = Cut::of(&self.0).mark();
        self.0.chars().take(chars.saturating_sub(mark.chars().count())).chain(mark.chars()).collect()
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => Some(text),
            other => value::as_bytes(&other)
                .map(|bytes| spell(&bytes))
                .or_else(|| value::as_cut(&other).map(|(start, cut)| start + &cut.mark()))
                .or_else(|| scalar_text(&other)),
        }
        .map(Self)
        .ok_or_else(|| de::Error::custom("a name must be a string or a number, not an array or null"))
    }
}

fn spell(bytes: &[u8]) -> String {
    bytes.utf8_chunks().fold(String::new(), |mut text, chunk| {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02X}");
        }
        text
    })
}

impl Cut {
    pub fn of(whole: &str) -> Self {
        Self { bytes: whole.len() as u64, sha256: hex::encode(Sha256::digest(whole)) }
    }

    /// Follows the kept start of a text.
    pub fn mark(&self) -> String {
        format!("… [cut: {} bytes, sha256 {}]", self.bytes, self.sha256)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_fits_and_says_what_it_was() {
        let long = "北".repeat(300);
        let fitted = Text(long.clone()).fit(255);
        assert_eq!(fitted.chars().count(), 255);
        assert!(fitted.ends_with(&format!("[cut: 900 bytes, sha256 {}]", hex::encode(Sha256::digest(&long)))));
        assert_eq!(Text("北".repeat(255)).fit(255), "北".repeat(255));
    }

    #[test]
    fn stray_bytes_are_spelled_out() {
        assert_eq!(serde_json::from_str::<Text>(r#"{"$bytes":"Qf9C"}"#).unwrap().0, r"A\xFFB");
    }
}
