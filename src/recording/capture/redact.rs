//! Keeps secrets out of events, and so out of journals, tables and everything made from them.

use serde_json::Value;

use super::text::Text;
use crate::base::config::Settings;
use crate::base::fields::matches_any;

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
    "adminpass",
    "dbpass",
    "pincode",
    "passkey",
    "rootpass",
    "userpass",
    "wifipass",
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

/// Any other `…_key` is taken for a secret.
const HARMLESS_KEYS: &[&str] = &["cache", "field", "foreign", "meta", "primary", "public", "sort"];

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
        || ends_in_key(key)
        || matches_any(&settings.redacted_keys, key)
}

fn ends_in_key(key: &str) -> bool {
    let words: Vec<&str> =
        words(key).filter(|word| word.starts_with(|first: char| first.is_ascii_alphabetic())).collect();
    matches!(words[..], [.., kind, last] if last.eq_ignore_ascii_case("api") || last.eq_ignore_ascii_case("key") && !HARMLESS_KEYS.iter().any(|harmless| kind.eq_ignore_ascii_case(harmless)))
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
    if let Some(bytes) = super::value::as_bytes(value) {
        let has_secret = scrub_text(&String::from_utf8_lossy(&bytes), settings).is_some();
        return has_secret.then(|| *value = REDACTED.into()).is_some();
    }
    let mut found = false;
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| found |= scrub(item, settings)),
        Value::Object(cells) => {
            // A form field or a header as data: `{"name": "password", "value": …}`.
            let names_secret = ["name", "key", "label"]
                .iter()
                .filter_map(|name| cells.get(*name)?.as_str())
                .any(|name| is_secret(name, settings));
            for (key, cell) in cells {
                if (is_secret(key, settings) || (names_secret && key == "value")) && !cell.is_null() {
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

/// Secrets inside a string: JSON or PHP-serialized text with a secret key, or a URL with a password.
fn scrub_text(text: &str, settings: &Settings) -> Option<String> {
    let opening = text.trim_start();
    if opening.starts_with(['{', '['])
        && let Ok(mut inner) = serde_json::from_str::<Value>(text)
    {
        return scrub(&mut inner, settings).then(|| inner.to_string());
    }
    // Serialized text, or JSON that is broken or cut: any of its quoted strings may be a key.
    let is_data = matches!(
        opening.as_bytes(),
        [b'a' | b'O' | b'C', b':', b'0'..=b'9', ..] | [b'{', b'"' | b'\\', ..] | [b'[', b'{', ..]
    );
    if is_data && text.split('"').skip(1).any(|piece| is_secret(piece, settings)) {
        return Some(REDACTED.into());
    }
    scrub_urls(text, settings)
}

fn scrub_urls(text: &str, settings: &Settings) -> Option<String> {
    let ends_url = |c: char| c.is_whitespace() || "\"<>".contains(c);
    let clean = |piece: &str| {
        let (url, end) = piece.split_at(piece.find(ends_url).unwrap_or(piece.len()));
        url.split_once("://").map_or(piece.into(), |(scheme, rest)| {
            format!("{scheme}://{}{end}", scrub_query(&scrub_login(rest), settings))
        })
    };
    text.contains("://")
        .then(|| text.split_inclusive(ends_url).map(clean).collect::<String>())
        .filter(|clean| clean != text)
}

/// People paste passwords unescaped, so all up to the last `@` goes, unless a port follows the colon.
fn scrub_login(url: &str) -> String {
    let parts = url.split_once(':').and_then(|(user, rest)| Some((user, rest.rsplit_once('@')?)));
    match parts {
        Some((user, (password, place)))
            if !user.contains(['/', '?', '#', '['])
                && password.split_once(['/', '?', '#']).is_none_or(|(port, _)| port.parse::<u16>().is_err()) =>
        {
            format!("{user}:{REDACTED}@{place}")
        }
        _ => url.into(),
    }
}

/// In HTML, `&` is written `&amp;`.
fn is_secret_parameter(name: &str) -> bool {
    words(name)
        .last()
        .is_some_and(|last| ["key", "sig", "signature"].iter().any(|secret| last.eq_ignore_ascii_case(secret)))
}

fn scrub_query(url: &str, settings: &Settings) -> String {
    let Some((path, query)) = url.split_once('?') else {
        return url.into();
    };
    let clean = |pair: &str| match pair.split_once('=') {
        Some((name, _)) if is_secret(name, settings) || is_secret_parameter(name) => format!("{name}={REDACTED}"),
        _ => pair.into(),
    };
    format!("{path}?{}", query.split('&').map(clean).collect::<Vec<_>>().join("&"))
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
            "stripe_key",
            "mailchimp_api",
            "adminpass",
            "secretary_pwd",
        ];
        let plain = [
            "shipping",
            "sort_key",
            "key",
            "passenger",
            "author",
            "key_contact",
            "secretary",
            "status",
            "compass",
            "北",
        ];
        assert_eq!(secret.into_iter().find(|key| !is_secret(key, &settings)), None);
        assert_eq!(plain.into_iter().find(|key| is_secret(key, &settings)), None);
    }

    #[test]
    fn secrets_are_found_at_depth_and_inside_text() {
        let mut value = json!({
            "rows": [{"user": "kept", "password": {"old": "S3"}}],
            "json": r#"{"token":"S3","plan":"kept"}"#,
            "serialized": r#"a:1:{s:7:"api_key";s:2:"S3";"#,
            "dsn": "mysql://app:p@S3/s#%:@db/a and https://host/?page=2&api_key=S3",
            "embed": "<iframe src=\"https://host/map?key=S3&amp;sig=S3\">",
        "pairs": [{"name": "Password", "value": "S3"}],
            "slashed": r#"{\"password\":\"S3\"}"#,
            "latin1": {"$bytes": "eyJwYXNzd29yZCI6IlMz/yJ9"},
            "cut": r#"{"password":"S3","body":"unfinish"#,
            "url": "see ftp://kept:S3@x@host:21/a and https://host:8443/b@c",
        });
        assert!(scrub(&mut value, &Settings::default()));
        assert!(!value.to_string().contains("S3"), "{value}");
        assert_eq!((&value["rows"][0]["user"], &value["latin1"]), (&json!("kept"), &json!(REDACTED)));
        assert_eq!(value["json"], r#"{"token":"[redacted]","plan":"kept"}"#);
        assert_eq!(value["url"], "see ftp://kept:[redacted]@host:21/a and https://host:8443/b@c");
    }

    #[test]
    fn of_an_endpoint_only_the_host_is_kept() {
        let mut value =
            json!([{"to": "a@example.test, slack+https://u:S3@chat.test/S3?S3"}, "http://h/S3@S3", "tls://h:1"]);
        scrub_endpoints(&mut value);
        assert_eq!(
            value,
            json!([{"to": "a@example.test, slack+https://chat.test/[redacted]"}, "http:///[redacted]", "tls://h:1"])
        );
    }

    #[test]
    fn text_without_a_secret_keeps_every_byte() {
        let mut value = json!("{ \"plan\" :\t1.50 }");
        assert!(!scrub(&mut value, &Settings::default()));
        assert_eq!(value, "{ \"plan\" :\t1.50 }");
    }
}
