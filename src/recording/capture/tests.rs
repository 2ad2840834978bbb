use serde_json::{Value, json};

use super::*;

fn captured(kind: &str, mut fact: Value) -> Vec<Event> {
    if !["log", "row", "asset"].contains(&kind) {
        fact["post"] = json!({"id": 5, "type": "asset", "title": "Printer"});
    }
    events(serde_json::from_value(json!({kind: fact})).unwrap(), &Settings::default()).unwrap()
}

fn meta(key: &str, old: Value, new: Value) -> Vec<Event> {
    captured("meta", json!({"key": key, "old": old, "new": new}))
}

#[test]
fn writes_that_change_nothing_give_no_event() {
    for (key, old, new) in [
        ("rack", json!("5"), json!(5)),
        ("rack", json!(null), json!("")),
        ("_edit_lock", json!("1"), json!("2")),
        ("_oembed_abc", json!(null), json!("<iframe>")),
        ("_status", json!(null), json!("field_64f0a1b2c3d4e")),
        ("_archived", json!(null), json!("0")),
    ] {
        assert_eq!(meta(key, old, new), [], "{key}");
    }
    assert_eq!(meta("_visit", json!(null), json!("field_visit")).len(), 1);
    assert_eq!(captured("meta", json!({"key": "_visit", "old": null, "new": "field_visit", "has_twin": true})), []);
}

#[test]
fn archiving_is_a_lifecycle_event() {
    assert_eq!(meta("_archived", json!(null), json!("1"))[0].action, "archived");
    assert_eq!(meta("_archived", json!("1"), json!("0"))[0].action, "restored");
}

#[test]
fn a_changed_secret_inside_an_array_is_named_and_not_stored() {
    let event = &meta(
        "plan",
        json!({"seats": 5, "gateway": {"api_key": "one"}}),
        json!({"seats": 5, "gateway": {"api_key": "two"}}),
    )[0];
    assert_eq!(event.old_value.as_deref(), Some(r#"{"seats":5,"gateway":{"api_key":"[redacted]"}}"#));
    assert_eq!(event.new_value, event.old_value);
    assert_eq!(event.details.secrets_changed, ["gateway.api_key"]);
}

#[test]
fn a_vault_event_never_keeps_values() {
    let event = &captured(
        "asset",
        json!({"id": 5, "action": "vault_credential_edited", "field_name": "Router", "new_value": "hunter2"}),
    )[0];
    assert_eq!((event.old_value.as_deref(), event.new_value.as_deref()), (None, Some("[redacted]")));
}

#[test]
fn a_snapshot_tells_repeated_keys_from_stored_arrays() {
    let fact = json!({
        "columns": {"title": "Printer", "excerpt": ""},
        "meta": [["port", "80"], ["port", "443"], ["urls", ["a"]], ["_edit_lock", "1"], ["admin_password", "x"]],
        "terms": [["asset-category", [[7, "Office"]]]],
    });
    let event = &captured("deleted", fact)[0];
    assert_eq!((event.log, event.purges), (Log::Site, Some(Log::Asset)));
    assert_eq!(
        serde_json::from_str::<Value>(event.old_value.as_ref().unwrap()).unwrap(),
        json!({
            "title": "Printer",
            "fields": {"port": ["80", "443"], "urls": ["a"], "admin_password": "[redacted]"},
            "terms": {"category": ["Office"]},
            "repeated": ["port"],
        })
    );
}

#[test]
fn a_photo_scaled_on_upload_is_not_a_rename() {
    let moved = |new: &str| {
        captured("file", json!({"attachment_id": 9, "file_name": new, "change": {"moved": {"old": "rack.jpg"}}}))
    };
    assert_eq!(moved("rack-scaled.jpg"), []);
    assert_eq!(moved("shelf.jpg")[0].action, "file_renamed");
}

#[test]
fn oversized_metadata_stays_json_within_the_limit() {
    let event = &captured("log", json!({"action": "sync", "metadata": {"body": "\"".repeat(300_000)}}))[0];
    let text = event.metadata.as_ref().unwrap();
    assert!(text.len() <= crate::base::limits::METADATA_BYTES);
    assert_eq!(serde_json::from_str::<Value>(text).unwrap()["$cut"]["bytes"], 600_011);
}

#[test]
fn a_field_that_the_site_declares_secret_is_redacted_under_any_key() {
    let change = captured("meta", json!({"key": "root_login", "old": null, "new": "hunter2", "secret": true}));
    assert_eq!(change[0].new_value.as_deref(), Some("[redacted]"));
    let fact = json!({"columns": {}, "meta": [["root_login", "hunter2"]], "terms": [], "secrets": ["root_login"]});
    assert_eq!(
        captured("created", fact)[0].new_value.as_deref(),
        Some(r#"{"fields":{"root_login":"[redacted]"},"terms":{}}"#)
    );
}
