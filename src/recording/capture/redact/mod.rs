//! Keeps secrets out of events, and so out of journals, tables and everything made from them.
//!
//! The rules are written by hand, without regular expressions: that crate would not fit in the zip.

mod doubtful;
mod keys;
mod languages;
mod named;
mod shapes;
#[cfg(test)]
mod tests;

use serde_json::Value;

use super::text::Text;
use crate::base::config::Settings;
use crate::base::fields::matches_any;

pub use doubtful::scrub_doubtful;

pub const REDACTED: &str = "[redacted]";

pub fn is_secret(key: &str, settings: &Settings) -> bool {
    matches_any(&settings.redacted_keys, key) || (!is_exempt(key, settings) && keys::names_a_secret(key))
}

/// Whether a field's label says that it holds a secret, where its key may say nothing.
pub fn labels_a_secret(label: &str, key: &str, settings: &Settings) -> bool {
    let as_key = label.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_");
    as_key != key && is_secret(&as_key, settings) && !is_exempt(key, settings)
}

/// The owner wants its value stored whole, whatever it looks like.
pub fn is_exempt(key: &str, settings: &Settings) -> bool {
    matches_any(&settings.exempt_keys, key) && !matches_any(&settings.redacted_keys, key)
}

/// Replaces what stands under a secret key, at any depth, and the secrets inside texts. Says whether it found any.
pub fn scrub(value: &mut Value, settings: &Settings) -> bool {
    scrub_under("", value, settings)
}

/// The same for the value of `parent`, which may complete a name: `api` and `key`.
pub fn scrub_under(parent: &str, value: &mut Value, settings: &Settings) -> bool {
    if is_exempt(parent, settings) {
        return false;
    }
    if let Some(bytes) = super::value::as_bytes(value) {
        let has_secret = scrub_text(&String::from_utf8_lossy(&bytes), settings).is_some();
        return has_secret.then(|| *value = REDACTED.into()).is_some();
    }
    let mut found = false;
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| found |= scrub_under(parent, item, settings)),
        Value::Object(cells) => {
            // A form field or a header as data: `{"name": "password", "value": …}`.
            let names_secret = ["name", "key", "label"]
                .iter()
                .filter_map(|name| cells.get(*name)?.as_str())
                .any(|name| is_secret(name, settings));
            let above = keys::words(parent).pop().unwrap_or_default();
            for (key, cell) in cells {
                let is_completed = keys::is_pair(&above, &key.to_lowercase()) && !is_exempt(key, settings);
                if (is_secret(key, settings) || is_completed || (names_secret && key == "value")) && !cell.is_null() {
                    *cell = REDACTED.into();
                    found = true;
                } else {
                    found |= scrub_under(key, cell, settings);
                }
            }
        }
        Value::String(text) => {
            if let Some(clean) = scrub_text(text, settings) {
                *text = clean;
                found = true;
            }
        }
        _ => {}
    }
    found
}

pub fn scrub_name(name: Text, settings: &Settings) -> Text {
    scrub_text(&name.0, settings).map_or(name, Text)
}

/// Any part of a webhook's address may be its secret, so only the host is kept.
pub fn scrub_endpoints(value: &mut Value) {
    let host_only = |word: &str| match word.split_once("://") {
        Some((scheme, rest)) if scheme.to_ascii_lowercase().contains("http") => {
            let place = rest.rsplit_once('@').map_or(rest, |(_, place)| place);
            // An `@` after a slash may be in a password or in a path: either way, what follows is not safe to keep.
            let is_plain = !rest[..rest.len() - place.len()].contains(['/', '?', '#']);
            let host = place.split(['/', '?', '#']).next().filter(|_| is_plain).unwrap_or_default();
            format!("{scheme}://{host}/{REDACTED}")
        }
        _ => word.into(),
    };
    match value {
        Value::Array(items) => items.iter_mut().for_each(scrub_endpoints),
        Value::Object(cells) => cells.values_mut().for_each(scrub_endpoints),
        Value::String(text) if text.contains("://") => {
            *text = text.split_whitespace().map(host_only).collect::<Vec<_>>().join(" ");
        }
        _ => {}
    }
}

/// `None` where the text has no secret.
fn scrub_text(text: &str, settings: &Settings) -> Option<String> {
    if text.trim_start().starts_with(['{', '['])
        && let Ok(mut inner) = serde_json::from_str::<Value>(text)
    {
        return scrub(&mut inner, settings).then(|| inner.to_string());
    }
    if !text.contains([' ', ':', '=', '<', ';', ',', '\n']) && text.len() < 18 {
        return None;
    }
    let mut spans = Vec::new();
    named::find(text, settings, &mut spans);
    shapes::find(text, &mut spans);
    spans.retain(|span| !span.is_empty());
    spans.sort_unstable_by_key(|span| span.start);
    let (mut clean, mut kept_from) = (String::new(), 0);
    for span in &spans {
        if span.start >= kept_from {
            clean.extend([&text[kept_from..span.start], REDACTED]);
        }
        kept_from = kept_from.max(span.end);
    }
    (!spans.is_empty()).then(|| clean + &text[kept_from..])
}
