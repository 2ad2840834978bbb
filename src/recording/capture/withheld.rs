//! Digests of the values that are withheld, in whole or in part, by which a later change of one shows.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::post::is_blank;
use super::redact::REDACTED;
use crate::base::diff;

/// It covers the record and the field, so that the same password in two places does not look the same.
pub fn digest(record: u64, field: &str, value: &Value) -> Option<[u8; 32]> {
    let is_twin = field.starts_with("meta:_") && value.as_str().is_some_and(|text| text.starts_with("field_"));
    (!is_blank(value) && value != false && value != REDACTED && !is_twin)
        .then(|| Sha256::digest(format!("{record} {field:?} {}", diff::fingerprint(value))).into())
}

pub fn has_gap(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains(REDACTED),
        Value::Array(items) => items.iter().any(has_gap),
        Value::Object(cells) => cells.values().any(has_gap),
        _ => false,
    }
}
