use serde_json::{Value, json};

use super::*;
use crate::base::config::Settings;
use crate::portal::access::Viewer;

fn viewer(capabilities: &[&str]) -> Value {
    let capabilities: Vec<String> = capabilities.iter().map(|name| format!("tallystick_{name}")).collect();
    json!({"id": 3, "capabilities": capabilities, "clients": [20]})
}

fn asset(meta: Value) -> Value {
    json!({"id": 5, "type": "asset", "post_status": "publish", "title": "Switch", "content": "Text", "meta": meta})
}

fn projected(viewer: Value, record: Value) -> Value {
    let (viewer, record): (Viewer, Record) = serde_json::from_value(json!([viewer, record])).unwrap();
    json!(project(&record, &viewer, &[("user:3".into(), "Demo Technician".into())].into(), &Settings::default()))
}

fn planned(viewer: Value, meta: Value, changes: Value) -> Result<Value, String> {
    let edit = json!({"viewer": viewer, "record": asset(meta), "changes": changes, "existing": {"user:4": "user", "post:9": "page"}});
    let plan = serde_json::from_value::<Edit>(edit).unwrap().plan(&Settings::default());
    plan.map(|plan| json!(plan)["meta"].take()).map_err(|error| error.to_string())
}

fn editor() -> Value {
    viewer(&["view_all_records", "edit_records"])
}

#[test]
fn a_client_gets_the_listed_fields_and_no_other() {
    let meta = json!({"client": ["20"], "assigned_to": ["3"], "status": ["Active"], "ip_address": ["192.0.2.1"], "brand_new": ["x"]});
    assert_eq!(
        projected(viewer(&["view_client_summaries", "edit_records"]), asset(meta)),
        json!({"id": 5, "title": "Switch", "status": "Active", "asset_type": null, "assigned_to_name": "Demo Technician"})
    );
}

#[test]
fn a_tie_needs_the_whole_id_and_a_published_record() {
    let sees = |record| !projected(viewer(&["view_assigned_records"]), record).is_null();
    assert!(sees(asset(json!({"assigned_to_secondary": [["7", "3"]]}))));
    assert!(!sees(asset(json!({"assigned_to": ["33"], "primary_contact_user": ["3"], "client": ["20"]}))));
    let mut draft = asset(json!({"assigned_to": ["3"]}));
    draft["post_status"] = "draft".into();
    assert!(!sees(draft));
}

#[test]
fn a_projection_sent_back_changes_nothing_even_with_values_that_would_be_refused() {
    let meta = json!({"assigned_to": ["3"], "status": ["Retired"], "warranty_expiry": ["20270228"], "urls": ["1"], "urls_0_link": ["intranet"]});
    let technician = viewer(&["view_assigned_records", "service_records"]);
    let shown = projected(technician.clone(), asset(meta.clone()));
    assert_eq!((&shown["warranty_expiry"], &shown["urls"]), (&json!("2027-02-28"), &json!([{"link": "intranet"}])));
    assert_eq!(planned(technician, meta, shown), Ok(json!({})));
}

#[test]
fn what_acf_stores_is_written_back_in_its_form() {
    let meta = json!({"_warranty_expiry": ["field_1"], "assigned_to": [["3"]], "urls": ["2"], "urls_0_link": ["a"], "urls_1_link": ["b"]});
    assert_eq!(
        planned(editor(), meta, json!({"warranty_expiry": "2027-02-28", "assigned_to": 4, "urls": ["ssh://host"]})),
        Ok(
            json!({"warranty_expiry": "20270228", "assigned_to": ["4"], "urls_0_link": "ssh://host", "urls_1_link": null, "urls": 1})
        )
    );
}

#[test]
fn bad_values_are_refused_by_name() {
    for (field, value) in [
        ("status", json!("Broken")),
        ("next_service_date", json!("2025-02-30")),
        ("ip_address", json!("192.0.2.300")),
        ("mac_address", json!("0:00:5E:00:53:011")),
        ("primary_contact_email", json!("nobody")),
        ("assigned_to", json!(99)),
        ("client", json!(9)),
        ("urls", json!(["JavaScript://%0aalert(1)"])),
        ("asset_type", json!(["list"])),
        ("title", json!(" ")),
        ("categories", json!([1])),
        ("_vault_credentials", json!("x")),
        ("colour", json!("red")),
    ] {
        let refusal = planned(editor(), json!({}), json!({field: value})).unwrap_err();
        assert!(refusal.starts_with(&format!("{field} ")), "{refusal}");
    }
}

#[test]
fn naming_one_of_several_assignees_removes_the_others() {
    let meta = json!({"assigned_to": [["4", "9"]]});
    assert_eq!(projected(editor(), asset(meta.clone()))["assigned_to"], json!([4, 9]));
    assert_eq!(planned(editor(), meta, json!({"assigned_to": 4})), Ok(json!({"assigned_to": ["4"]})));
}
