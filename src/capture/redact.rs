//! Keeps secrets out of events, and so out of journals, tables and everything made from them.

use serde_json::Value;

use crate::config::Settings;
use crate::fields::matches_any;

pub const REDACTED: &str = "[redacted]";

/// Secret wherever they stand in a key, also run together with other words.
const SECRET_PARTS: &[&str] = &[
    "accesskey",
    "activationkey",
    "apikey",
    "authkey",
    "authorization",
    "cardnumber",
    "connectionstring",
    "consumerkey",
    "credential",
    "encryptionkey",
    "licencekey",
    "licensekey",
    "masterkey",
    "passcode",
    "passphrase",
    "passwd",
    "password",
    "presharedkey",
    "privatekey",
    "privkey",
    "productkey",
    "recoverycode",
    "recoverykey",
    "secret",
    "securitykey",
    "signingkey",
    "snmpcommunity",
    "sshkey",
    "token",
    "wifikey",
    "wpakey",
];

/// Secret only as a whole word: `pin`, but not `shipping`.
const SECRET_WORDS: &[&str] = &[
    "auth", "bearer", "cookie", "cookies", "cvc", "cvv", "jwt", "otp", "pass", "pin", "psk", "pw", "pwd", "salt",
    "totp",
];

/// Everyday words that contain a secret part.
const HARMLESS_PARTS: &[&str] = &["secretary", "secretariat"];

pub fn is_secret(key: &str, settings: &Settings) -> bool {
    let mut letters: String =
        key.chars().filter(char::is_ascii_alphabetic).map(|letter| letter.to_ascii_lowercase()).collect();
    for part in HARMLESS_PARTS {
        if letters.contains(part) {
            letters = letters.replace(part, " ");
        }
    }
    SECRET_PARTS.iter().any(|part| letters.contains(part))
        || words(key).any(|word| SECRET_WORDS.iter().any(|secret| word.eq_ignore_ascii_case(secret)))
        || matches_any(&settings.redacted_keys, key)
}

/// Splits at anything but a letter, and inside `camelCase`.
fn words(key: &str) -> impl Iterator<Item = &str> {
    key.as_bytes()
        .chunk_by(|left, right| {
            left.is_ascii_alphabetic()
                && right.is_ascii_alphabetic()
                && !(left.is_ascii_lowercase() && right.is_ascii_uppercase())
        })
        .filter_map(|word| std::str::from_utf8(word).ok())
}

/// Replaces what stands under a secret key, at any depth. Says whether it replaced anything.
pub fn scrub(value: &mut Value, settings: &Settings) -> bool {
    let mut found = false;
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| found |= scrub(item, settings)),
        Value::Object(cells) => {
            for (key, cell) in cells {
                if is_secret(key, settings) && !cell.is_null() {
                    *cell = REDACTED.into();
                    found = true;
                } else {
                    found |= scrub(cell, settings);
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

/// Secrets inside a string: JSON or PHP-serialized text with a secret key, or a URL with a password.
fn scrub_text(text: &str, settings: &Settings) -> Option<String> {
    let opening = text.trim_start();
    if opening.starts_with(['{', '['])
        && let Ok(mut inner) = serde_json::from_str::<Value>(text)
    {
        return scrub(&mut inner, settings).then(|| inner.to_string());
    }
    // Serialized text, or JSON that is broken or cut: any of its quoted strings may be a key.
    let is_data =
        matches!(opening.as_bytes(), [b'a' | b'O' | b'C', b':', b'0'..=b'9', ..] | [b'{', b'"', ..] | [b'[', b'{', ..]);
    if is_data && text.split('"').skip(1).any(|piece| is_secret(piece, settings)) {
        return Some(REDACTED.into());
    }
    scrub_url_passwords(text)
}

fn scrub_url_passwords(text: &str) -> Option<String> {
    let mut clean = String::new();
    let mut copied = 0;
    for (scheme_end, separator) in text.match_indices("://") {
        let start = scheme_end + separator.len();
        let authority =
            text[start..].split(|c: char| c.is_whitespace() || "/?#\"<>".contains(c)).next().unwrap_or_default();
        if let Some((user, password)) = authority.rsplit_once('@').and_then(|(login, _)| login.split_once(':')) {
            let password_start = start + user.len() + 1;
            clean.push_str(&text[copied..password_start]);
            clean.push_str(REDACTED);
            copied = password_start + password.len();
        }
    }
    (copied > 0).then(|| clean + &text[copied..])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn secret_keys_are_told_from_lookalikes() {
        let settings = Settings { redacted_keys: vec!["door_*".into()], ..Settings::default() };
        let secret = [
            "_vault_credentials",
            "wifiPassword",
            "API-KEY",
            "logins_0_pass",
            "simPin",
            "pin2",
            "client_secret",
            "door_code",
            "secretary_pwd",
        ];
        let plain = ["shipping", "passenger", "author", "key_contact", "secretary", "status", "compass", "北"];
        assert_eq!(secret.into_iter().find(|key| !is_secret(key, &settings)), None);
        assert_eq!(plain.into_iter().find(|key| is_secret(key, &settings)), None);
    }

    #[test]
    fn secrets_are_found_at_depth_and_inside_text() {
        let mut value = json!({
            "rows": [{"user": "kept", "password": {"old": "S3"}}],
            "json": r#"{"token":"S3","plan":"kept"}"#,
            "serialized": r#"a:1:{s:7:"api_key";s:2:"S3";"#,
            "cut": r#"{"password":"S3","body":"unfinish"#,
            "url": "see ftp://kept:S3@x@host:21/a and https://host:8443/b@c",
        });
        assert!(scrub(&mut value, &Settings::default()));
        assert!(!value.to_string().contains("S3"), "{value}");
        assert_eq!(value["rows"][0]["user"], "kept");
        assert_eq!(value["json"], r#"{"token":"[redacted]","plan":"kept"}"#);
        assert_eq!(value["url"], "see ftp://kept:[redacted]@host:21/a and https://host:8443/b@c");
    }

    #[test]
    fn text_without_a_secret_keeps_every_byte() {
        let mut value = json!("{ \"plan\" :\t1.50 }");
        assert!(!scrub(&mut value, &Settings::default()));
        assert_eq!(value, "{ \"plan\" :\t1.50 }");
    }
}
