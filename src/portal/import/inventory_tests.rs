//! Files from other systems, against a site that has some records already.

use serde_json::{Value, json};

use super::*;

struct Outcome {
    outline: Value,
    /// Of each row.
    ids: Vec<u64>,
    verdicts: Vec<Value>,
}

impl Outcome {
    fn meta(&self, row: usize) -> &Value {
        assert_eq!(self.verdicts[row]["problems"], json!([]));
        &self.verdicts[row]["plan"]["meta"]
    }

    fn says(&self, words: &str) -> bool {
        self.outline["notes"].to_string().contains(words)
    }

    fn fields(&self) -> Vec<&str> {
        self.outline["columns"]
            .as_array()
            .unwrap()
            .iter()
            .map(|column| column["field"].as_str().unwrap_or("-"))
            .collect()
    }
}

/// `held` is what the site has: a kind of name, an id and the name.
fn run(file: impl AsRef<[u8]>, mut options: Value, held: &[(&str, u64, &str)]) -> Outcome {
    let settings = Settings::default();
    let fields = settings.fields("asset");
    options["own_fields"] = fields.iter().map(|field| &*field.name).collect();
    options["labels"] = crate::base::fields::english_labels().map(|(label, name)| (name, label)).collect();
    let mut import = Import::read(file.as_ref(), "asset", serde_json::from_value(options).unwrap(), &settings).unwrap();
    held.iter().for_each(|(kind, id, name)| import.learn(kind, vec![(*id, name.to_string())]));
    let ids = import.match_rows();
    let viewer = json!({"id": 1, "capabilities": ["tallystick_manage_records", "tallystick_view_all_records", "tallystick_edit_records"]});
    let records = Vec::from_iter(ids.iter().map(|id| json!({"id": id, "type": "asset", "post_status": "publish"})));
    let batch = json!({"from": 0, "count": ids.len(), "viewer": viewer, "records": records, "names": {}});
    let verdicts =
        import.judge(serde_json::from_value(batch).unwrap()).unwrap().iter().map(|verdict| json!(verdict)).collect();
    Outcome { outline: json!(import.outline()), ids, verdicts }
}

fn creating() -> Value {
    json!({"create_missing": true})
}

#[test]
fn usual_headers_are_guessed_where_the_values_agree() {
    let file = "Name,IP,MAC,Type,Company,S/N,Warranty,Tag,Firmware,EOL date,Admin password,,Type\n\
        Switch,192.0.2.1,-,Network,Demo Bakery,X1,36,urgent,10.2.19,31/01/2030,hunter2,odd,Core\n";
    let found = run(file, creating(), &[]);
    assert_eq!(
        found.fields().join(" "),
        "title ip_address mac_address asset_type client serial_number warranty tag firmware eol_date - column_12 type_2"
    );
    assert_eq!([&found.meta(0)["firmware"], &found.meta(0)["eol_date"]], ["10.2.19", "2030-01-31"]);
    assert!(found.says("seems to hold secrets") && found.says("“-”, which counts as a blank"));
    assert!(!json!([found.outline, found.verdicts]).to_string().contains("hunter2"));
}

#[test]
fn what_is_missing_is_listed_and_made_only_on_request() {
    let file = "Name,Client,Location,Status,Assigned To,Cost\nA,One,Cellar,In repair,Demo Stranger,1\nB,Two,Cellar,in REPAIR,demo-tech,\nC,one,cellar,,,\n";
    let held =
        [("post:client", 7, "Two"), ("post:location", 8, "Cellar"), ("owner", 8, "7"), ("login", 3, "demo-tech")];
    let (offered, made) = (run(file, json!({}), &held), run(file, creating(), &held));
    for missing in [&offered.outline["missing"], &made.outline["missing"]] {
        let client = &missing["clients"][0];
        assert_eq!((&client[1], &missing["locations"]), (&json!("One"), &json!([["Cellar", client[0]]])));
        assert_eq!(missing["choices"], json!({"status": ["In repair"]}));
        assert_eq!([&missing["fields"][0]["name"], &missing["fields"][1]["name"]], ["cost", "assigned_to_unlinked"]);
    }
    assert_eq!(offered.verdicts[0]["problems"].as_array().unwrap().len(), 3);
    assert_eq!(made.meta(0)["assigned_to_unlinked"], "Demo Stranger");
    assert_eq!(made.meta(1), &json!({"client": 7, "location": 8, "status": "In repair", "assigned_to": 3}));
    assert_eq!(made.meta(2)["location"], made.meta(0)["location"]);
    assert!(made.says("not users of this site: “Demo Stranger”"));
}

#[test]
fn values_are_mapped_and_columns_joined() {
    let options = json!({
        "map": {"first": "primary_contact_name", "last": "primary_contact_name", "6": "service_notes"},
        "values": {"State": [["deployed", "Active"]], "ip_address": [["DHCP", ""]]},
    });
    let found = run(
        "Name,First,Last,State,IP Address,More,Service notes\nA,Demo,Contact,Deployed,dhcp,one,two\n",
        options,
        &[],
    );
    assert_eq!(
        found.meta(0),
        &json!({"primary_contact_name": "Demo Contact", "status": "Active", "service_notes": "one\ntwo"})
    );
}

#[test]
fn another_systems_id_is_never_taken_for_ours() {
    let held = [("key", 1, "Laptop"), ("key", 2, "Firewall")];
    for file in ["ID,Name\n1,Printer\n2,Laptop\n", "id,title\n2,Printer\n9,Laptop\n"] {
        let found = run(file, creating(), &held);
        assert_eq!((&found.ids[..], found.fields()), (&[0, 1][..], vec!["external_id", "title"]));
    }
    assert!(
        run("ID,Name\n1,Printer\n", json!({"key": "id"}), &held).outline["obstacle"]
            .to_string()
            .contains("another system")
    );
    assert_eq!(run("id,title\n1,Renamed\n", json!({"key": "id"}), &held).ids, [1]);
}

#[test]
fn a_tag_or_a_serial_number_finds_its_record_under_any_title() {
    let held = [
        ("key", 1, "Laptop"),
        ("mark:asset_tag", 1, "T1"),
        ("key", 2, "Laptop"),
        ("mark:serial_number", 2, "S2"),
        ("key", 3, "Printer"),
        ("mark:asset_tag", 3, "T3"),
        ("key", 4, "Chair"),
    ];
    let file = "Name,Asset Tag,Serial,Model\nRenamed,t1,,\nLaptop,,S2,\nLaptop,,S9,\nPrinter,T4,,\n,T5,,X200\n";
    let found = run(file, json!({}), &held);
    assert_eq!(found.ids, [1, 2, 0, 0, 0]);
    assert_eq!(found.verdicts[4]["plan"]["columns"]["post_title"], "X200 T5");
    assert_eq!(run("Name,Asset Tag\nPrinter,T4\n", json!({"key": "title"}), &held).ids, [3]);

    let chairs = run("Name,Model\nChair,A\nChair,B\n", creating(), &held);
    assert_eq!(chairs.ids, [4, 0]);
    assert!(chairs.verdicts[0]["problems"].to_string().contains("which record it is to change"));
    assert!(
        run("Name,Tag\nDesk,T7\nDesk,T7\n", creating(), &held).verdicts[1]["problems"]
            .to_string()
            .contains("never merged")
    );
}

#[test]
fn a_category_with_a_comma_is_split_only_in_the_open() {
    let (file, name) = ("title,category\nA,\"Fences, gates and posts\"\n", "Fences, gates and posts");
    let split = run(file, json!({}), &[]);
    assert!(
        split.says("is split at its commas")
            && split.verdicts[0]["new_categories"] == json!(["Fences", "gates and posts"])
    );
    assert_eq!(run(file, json!({"whole_categories": true}), &[]).verdicts[0]["new_categories"], json!([name]));
    assert_eq!(run(file, json!({}), &[("term", 5, name)]).verdicts[0]["plan"]["categories"], json!([5]));
}

fn workbook(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/workbooks/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn a_workbook_is_read_as_it_is_shown_in_each_format() {
    for name in ["inventory.xlsx", "inventory.xls", "inventory.ods"] {
        let found = run(workbook(name), creating(), &[("post:client", 7, "Demo Bakery")]);
        let expected = [
            json!({"client": 7, "asset_tag": "00042", "serial_number": "123456789012", "purchase_date": "2024-03-04",
                "cost": "$1,200.50", "urls": ["https://example.test/manual?a=1&b=2"]}),
            json!({"client": 7, "asset_tag": "AST-0043", "serial_number": "R-1", "cost": "80"}),
            json!({"client": 7, "asset_tag": "00045", "serial_number": "F-1", "cost": "300", "urls": ["https://example.test/firewall"]}),
        ];
        assert_eq!(Vec::from_iter((0..found.ids.len()).map(|row| found.meta(row).clone())), expected, "{name}");
        for note in ["hidden: row 6", "a total: row 8", "a heading: row 3", "“Internal”, is hidden"] {
            assert!(found.says(note), "{name}: {note}");
        }
        assert_eq!(run(workbook(name), json!({"read_all": true}), &[]).ids.len(), 6, "{name}");
    }
    let uncalculated = &run(workbook("uncalculated.xlsx"), creating(), &[]).verdicts[2];
    assert!(
        json!([uncalculated["row"], uncalculated["problems"]])
            .to_string()
            .starts_with("[7,[[\"Serial\",\"“#FORMULA!” stands for a formula")
    );
}

#[test]
fn a_number_that_identifies_nothing_or_something_else_overwrites_no_record() {
    let held = [
        ("key", 7, "Till"),
        ("mark:serial_number", 7, "Default string"),
        ("key", 8, "Firewall"),
        ("mark:serial_number", 8, "F1"),
        ("key", 9, "Printer"),
        ("mark:serial_number", 9, "P1"),
        ("trash", 10, "Old laptop"),
    ];
    let found = run("Name,Serial\nKiosk,Default string\nFirewall,F2\nCopier,P1\nOld laptop,\n", creating(), &held);
    assert_eq!(found.ids, [0, 0, 9, 0]);
    assert!(found.says("In row 3, the title is that of") && found.says("In row 4, the asset tag or serial"));
    assert!(found.says("The trash has “Old laptop”"));
    assert_eq!(run("Name,Serial\nCopier,P1\nPrinter,\n", creating(), &held).ids, [0, 9]);
}

#[test]
fn a_repeated_header_and_rows_between_stray_quotes_are_named() {
    let found = run("Name,Model,Notes\nA,M1,\"x\nB,M2,y\nC,M3,z\"\nName,Model,Notes\nD,M4,\n", creating(), &[]);
    assert_eq!(found.ids.len(), 2);
    assert!(found.says("a repeated header") && found.says("In row 2, one cell seems to hold further rows"));
}

#[test]
fn another_spelling_of_a_client_or_a_location_is_pointed_out() {
    let file = "Name,Client,Location\nA,Demo Ltd.,Hall\nB,demo ltd,Ｈａｌｌ\nC,Other,HALL\n";
    let found = run(file, creating(), &[("post:client", 7, "Demo Ltd")]);
    assert!(found.says("spelling of a name: “Demo Ltd.”. Each") && found.says("spelling of a name: “Ｈａｌｌ”. Each"));
}
