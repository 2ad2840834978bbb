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
    let plain =
        ["shipping", "sort_key", "key", "passenger", "author", "key_contact", "secretary", "status", "compass", "北"];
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

/// What must be withheld and what must be kept. The repository's own table is held to no error at all.
#[derive(serde::Deserialize)]
struct Table {
    secret_keys: Vec<String>,
    plain_keys: Vec<String>,
    secret_values: Vec<SecretValue>,
    plain_values: Vec<String>,
}

#[derive(serde::Deserialize)]
struct SecretValue {
    text: String,
    secret: String,
}

impl Table {
    fn read(name: &str) -> Self {
        let path = format!("{}/tests/fixtures/{name}.json", env!("CARGO_MANIFEST_DIR"));
        // A `~~` stands inside each made-up token, or scanners would take the table for a leak.
        serde_json::from_str(&std::fs::read_to_string(path).unwrap().replace("~~", "")).unwrap()
    }

    /// For each list, its length and the items that are judged wrongly.
    fn errors(&self) -> [(usize, Vec<&str>); 4] {
        let settings = Settings::default();
        let stored = |text: &str| scrub_text(text, &settings).unwrap_or(text.into());
        fn wrong(list: &[String], is_wrong: impl Fn(&str) -> bool) -> (usize, Vec<&str>) {
            (list.len(), list.iter().map(String::as_str).filter(|item| is_wrong(item)).collect())
        }
        let leaks = self.secret_values.iter().filter(|value| stored(&value.text).contains(&value.secret));
        [
            wrong(&self.secret_keys, |key| !is_secret(key, &settings)),
            wrong(&self.plain_keys, |key| is_secret(key, &settings)),
            (self.secret_values.len(), leaks.map(|value| &*value.text).collect()),
            wrong(&self.plain_values, |text| stored(text) != text),
        ]
    }
}

#[test]
fn the_table_of_keys_and_values_is_judged_rightly() {
    let table = Table::read("redaction");
    let errors = table.errors();
    assert!(errors.iter().all(|(length, wrong)| *length >= 100 && wrong.is_empty()), "{errors:#?}");
}

/// The rules are never tuned to this set, so it shows counts and not items. `docs/reference/secrets.md` quotes them.
#[test]
fn the_held_out_set_has_the_error_rates_that_the_manual_states() {
    let table = Table::read("redaction-held-out");
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/secrets.md")).unwrap();
    let rates = table.errors().map(|(length, wrong)| format!("| {} of {length} ", wrong.len()));
    assert!(rates.iter().all(|rate| manual.contains(rate)), "{rates:?}");
}

#[test]
fn only_the_secret_part_goes() {
    for (text, stored) in [
        ("Server=db;Password=x;User Id=app", "Server=db;Password=[redacted];User Id=app"),
        ("DB_PASSWORD=x\nDB_HOST=db", "DB_PASSWORD=[redacted]\nDB_HOST=db"),
        (r#"{"api":{"key":"x"},"key":"kept"}"#, r#"{"api":{"key":"[redacted]"},"key":"kept"}"#),
        ("Authorization: Bearer x", "Authorization: Bearer [redacted]"),
        ("https://app.test/#access_token=x&state=1", "https://app.test/#access_token=[redacted]&state=1"),
        ("password: Disk wiped without backup.", "password: [redacted] wiped without backup."),
        (
            "pin=\"Disk wiped without backup and nobody was told\"",
            "pin=\"[redacted] wiped without backup and nobody was told\"",
        ),
        (
            "-----BEGIN PRIVATE KEY-----\nMIIB\nAA==\n-----END PRIVATE KEY----- is old",
            "-----BEGIN PRIVATE KEY-----\n[redacted]\n-----END PRIVATE KEY----- is old",
        ),
    ] {
        assert_eq!(scrub_text(text, &Settings::default()).as_deref(), Some(stored));
    }
}

#[test]
fn an_exempt_key_is_stored_whole_unless_it_is_also_listed_as_secret() {
    let (exempt_keys, redacted_keys) = (vec!["door_*".into()], vec!["door_pin".into()]);
    let settings = Settings { exempt_keys, redacted_keys, ..Settings::default() };
    let mut value = json!({"door_code": "pin=4711", "door_pin": "4711", "alarm_code": "4711"});
    scrub(&mut value, &settings);
    assert_eq!(value, json!({"door_code": "pin=4711", "door_pin": REDACTED, "alarm_code": REDACTED}));
}

proptest::proptest! {
    #![proptest_config(crate::base::testing::seeded())]

    #[test]
    fn no_text_makes_it_panic(text in "(password|pin| is |-p|mysql |://|-----BEGIN PRIVATE KEY-----|-----END|s:1:|[ =:\"'\\\\;&@{}\\[\\]é北x1\n]){0,24}") {
        let stored = scrub_text(&text, &Settings::default());
        proptest::prop_assert!(stored.is_none_or(|stored| stored.contains(REDACTED)));
    }
}
