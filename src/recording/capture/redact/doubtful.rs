//! Other plugins' settings are where keys and tokens live, under any name. There a doubt is enough to withhold a value.

use serde_json::Value;

use super::{REDACTED, is_exempt, keys, scrub_endpoints};
use crate::base::config::Settings;

const WORDS: [&str; 18] = [
    "auth",
    "bic",
    "code",
    "credentials",
    "hash",
    "iban",
    "key",
    "keys",
    "licence",
    "license",
    "number",
    "pass",
    "pin",
    "pw",
    "salt",
    "secret",
    "signature",
    "token",
];

/// As values of a switch, these give nothing away.
const PLAIN: [&str; 9] = ["", "0", "1", "yes", "no", "on", "off", "true", "false"];

pub fn scrub_doubtful(key: &str, value: &mut Value, settings: &Settings) {
    if is_exempt(key, settings) || value.is_null() || value.is_boolean() || PLAIN.iter().any(|plain| value == plain) {
        return;
    }
    let is_named = keys::words(key).last().is_some_and(|word| WORDS.iter().any(|known| word.ends_with(known)));
    match value {
        _ if is_named => *value = REDACTED.into(),
        Value::Array(items) => items.iter_mut().for_each(|item| scrub_doubtful(key, item, settings)),
        Value::Object(cells) => cells.iter_mut().for_each(|(key, cell)| scrub_doubtful(key, cell, settings)),
        Value::String(text) if text.contains("://") && text.split(['/', '?', '&', '=', '#', ' ']).any(is_opaque) => {
            scrub_endpoints(value)
        }
        Value::String(text) if !text.contains("://") && text.split([' ', '\n', '"', ',']).any(is_opaque) => {
            *value = REDACTED.into()
        }
        _ => {}
    }
}

/// A long word that nobody would say: letters mixed with digits, or with capitals in odd places.
fn is_opaque(word: &str) -> bool {
    let class = |character: char| (character.is_ascii_digit(), character.is_ascii_uppercase());
    let characters = Vec::from_iter(word.chars().filter(char::is_ascii_alphanumeric));
    let turns = characters.windows(2).filter(|pair| class(pair[0]) != class(pair[1])).count();
    characters.len() >= 12 && turns >= 5
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn what_could_be_a_key_goes_and_what_people_write_stays() {
        let kept = json!({"title": "Our Summer Sale 2026", "from": "news2026@example.test", "use_key": "yes", "days": 30, "page": "https://example.test/about-us/"});
        let mut value = json!({"mailer": "q7Zk2Lm9Xw4Rt8Vb", "maps": {"apikey": "short"}, "hook": "https://example.test/in/a1b2c3d4e5f6a7b8", "kept": kept});
        scrub_doubtful("demo_options", &mut value, &Settings::default());
        assert_eq!(
            value,
            json!({"mailer": REDACTED, "maps": {"apikey": REDACTED}, "hook": "https://example.test/[redacted]", "kept": kept})
        );
    }
}
