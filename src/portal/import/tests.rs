use std::io::{Cursor, Write};

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::base::limits::{IMPORT_CELL_BYTES, IMPORT_ROWS};
use crate::base::table::{Datum, Format, Table};
use crate::base::testing::seeded;

const CLEAN: &str = "title,status,next_service_date,service_notes\nSwitch Köln,Active,2025-02-28,\"Rack 2, top\"\nRouter,Pending,2025-03-04,\n";

/// Each row's plan, or else its problems.
fn outcome(bytes: &[u8], options: Value) -> std::result::Result<Vec<Value>, String> {
    let settings = Settings::default();
    let mut import = Import::read(bytes, "asset", serde_json::from_value(options).unwrap(), &settings)
        .map_err(|error| error.to_string())?;
    import.obstacle.clone().map_or(Ok(()), Err)?;
    import.learn("login", vec![(3, "demo-tech".into())]);
    import.learn("user", vec![(3, "Demo Technician".into()), (4, "Demo Twin".into()), (5, "Demo Twin".into())]);
    let viewer = json!({"id": 1, "capabilities": ["tallystick_manage_records"]});
    let batch = json!({"from": 0, "count": import.match_rows().len(), "viewer": viewer, "records": [], "names": {}});
    let verdicts = json!(import.judge(serde_json::from_value(batch).unwrap()).unwrap());
    let shown = |verdict: &Value| {
        if verdict["problems"] == json!([]) {
            verdict["plan"].clone()
        } else {
            json!([verdict["row"], verdict["problems"]])
        }
    };
    Ok(verdicts.as_array().unwrap().iter().map(shown).collect())
}

fn plain(text: &str) -> std::result::Result<Vec<Value>, String> {
    outcome(text.as_bytes(), json!({}))
}

#[test]
fn files_as_people_save_them_give_the_records_of_a_clean_one() {
    let expected = plain(CLEAN).unwrap();
    assert_eq!(
        expected[0]["meta"],
        json!({"status": "Active", "next_service_date": "2025-02-28", "service_notes": "Rack 2, top"})
    );
    assert_eq!(expected[0]["columns"]["post_title"], "Switch Köln");
    let german = "TITLE;Status;Next Service Date;Service notes\r\nSwitch Köln;active;28.02.2025;Rack 2, top\r\nRouter;Pending;04.03.2025;\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{}", german.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{german}").into(),
        encoding_rs::WINDOWS_1252.encode(german).0.into(),
        utf16,
        format!("sep=;\n{german};;;\n\n").into(),
        format!("Asset list\nClient,Demo\n\n{}", CLEAN.replace('\n', "\r  \r")).into(),
        format!("```csv\n{}```\n", CLEAN.replace(",", ", ").replace("2,  top", "2, top")).into(),
        CLEAN.replace("ö", "o\u{308}").replace("Switch ", " Switch\u{a0}").into(),
        CLEAN.replace("2025-02-28", "2/28/2025").replace("2025-03-04", "3/4/2025 12:00 AM").into(),
        CLEAN.replace("2025-02-28", "45716").replace("2025-03-04", "\"Tue, March 4th, 2025\"").into(),
    ];
    for variant in variants {
        assert_eq!(outcome(&variant, json!({})).as_ref(), Ok(&expected), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let cyrillic = encoding_rs::WINDOWS_1251.encode("title\nСервер в подвале\n").0;
    let cases: [(&[u8], &str, Value, &str); 3] = [
        (b"title,warranty_expiry\nA,03/04/2025\n", "Choose the date order", json!({"date_order": "dmy"}), "2025-04-03"),
        (&cyrillic, "give windows-1251 as its encoding", json!({"encoding": "cp1251"}), "Сервер"),
        (b"Thing,Room\nA,\n", "choose the field title", json!({"map": {"thing": "Title"}}), "\"A\""),
    ];
    for (file, hint, options, expected) in cases {
        assert!(outcome(file, json!({})).unwrap_err().contains(hint), "{hint}");
        assert!(json!(outcome(file, options).unwrap()).to_string().contains(expected), "{hint}");
    }
    assert!(plain("title,warranty_expiry\nA,28/02/2025\nB,02/28/2025\n").unwrap_err().contains("row 3"));
    assert!(outcome(b"title\nK\xc3\xb6ln\nK\xf6ln\n", json!({})).unwrap_err().contains("line 3"));
    assert!(plain("title,status\nA,\n\nB,\"Active\nC,\n").unwrap_err().contains("row 4 opens a quote"));
}

#[test]
fn every_error_of_a_row_is_told_with_its_column() {
    let file = "title,Warranty Expiry,IP Address,Assigned To\n\nA,soon,300.1.1.1,Demo Twin\n a ,,,\n,0,,\nB,,,,extra\nPrinted in May\nC,0,,nobody\n";
    let rows = plain(file).unwrap();
    let told = |row: usize, problem: usize| format!("{} {}", rows[row][0], rows[row][1][problem]);
    for (row, problem, expected) in [
        (0, 0, "3 [\"Warranty Expiry\",\"“soon” is not a date"),
        (0, 1, "3 [\"Assigned To\",\"“Demo Twin” names more than one user; write one of #4, #5"),
        (0, 2, "3 [\"IP Address\",\"“300.1.1.1” must be an IPv4"),
        (1, 0, "4 [\"title\",\"“a” is also the key of row 3"),
        (2, 0, "5 [\"title\",\"the key, title, is empty"),
        (3, 0, "6 [null,\"it has 5 cells"),
        (4, 0, "7 [null,\"“Printed in May” is a line of text"),
        (5, 0, "8 [\"Warranty Expiry\",\"“0” is not a date"),
        (5, 1, "8 [\"Assigned To\",\"“nobody” is no user"),
    ] {
        assert!(told(row, problem).starts_with(expected), "{}", told(row, problem));
    }
}

#[test]
fn a_slip_in_a_file_makes_no_wrong_record() {
    assert!(plain("title,content\nA,\"one\nB,\"two\nC,\n").unwrap_err().contains("row 2 has text after the quote"));
    assert_eq!(
        outcome(b"title,content\nA,Cost \xa3400\n", json!({})).unwrap()[0]["columns"]["post_content"],
        "Cost £400"
    );
    assert_eq!(plain("title,status,content\nTotal Station,,\n,,\nTotal: 1,,\n").unwrap().len(), 1);
    assert!(plain("title,categories\nA,Lab <1>\n").unwrap()[0].to_string().contains("would not keep"));

    let matches = |file: &str, key: &str, held: &str| {
        let options = Options { key: Some(key.into()), ..Options::default() };
        let mut import = Import::read(file.as_bytes(), "asset", options, &Settings::default()).unwrap();
        import.learn("key", vec![(9, held.into()), (10, "Other".into())]);
        import.match_rows();
        import.matches.remove(0)
    };
    assert_eq!(matches("mac_address\nAA-BB-CC-DD-EE-01\n", "mac_address", "aa:bb:cc:dd:ee:01"), Ok(9));
    assert_eq!(matches("ip_address\n2001:DB8:0::1\n", "ip_address", "2001:db8::1"), Ok(9));
    for title in ["Renamed", "Other"] {
        assert!(
            matches(&format!("id,title\n9,{title}\n"), "title", "Switch").unwrap_err().contains("choose id as the key")
        );
    }
}

#[test]
fn a_file_past_a_limit_is_refused() {
    assert!(plain(&format!("title\n{}", "a\n".repeat(IMPORT_ROWS + 1))).unwrap_err().contains("more than 100000 rows"));
    assert!(plain(&format!("title\n{}", "a".repeat(IMPORT_CELL_BYTES + 1))).unwrap_err().contains("row 2, column 1"));
    assert!(plain(&format!("title,status\n{}x", ",".repeat(300))).unwrap_err().contains("256 columns"));
    let mut bomb = zip::ZipWriter::new(Cursor::new(Vec::new()));
    bomb.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..257).for_each(|_| bomb.write_all(&[b' '; 1 << 20]).unwrap());
    assert!(
        outcome(&bomb.finish().unwrap().into_inner(), json!({})).unwrap_err().contains("unpacks to more than 256 MiB")
    );
}

fn round_trip(format: Format, cells: &[String]) -> Vec<String> {
    let mut table = Table::new(format, ["title", "service_notes", "content"].map(Into::into).into(), true).unwrap();
    table
        .row(&Vec::from_iter(
            ["A"].into_iter().chain(cells.iter().map(String::as_str)).map(|cell| Datum::Text(cell.into())),
        ))
        .unwrap();
    table.finish().unwrap();
    let import = Import::read(&table.take(), "asset", Options::default(), &Settings::default()).unwrap();
    vec![import.rows[0].cell(2).into(), import.rows[0].cell(3).into()]
}

#[test]
fn a_text_too_long_for_one_cell_of_a_workbook_comes_back_whole() {
    let cells = ["🚚 x".repeat(20_000), "y ".repeat(40_000) + "z"];
    assert_eq!(round_trip(Format::Xlsx, &cells), cells);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn what_is_exported_is_read_back(cells in prop::collection::vec("([=+@'\",;<&\t\r\n\u{1b} a北0]|_x0041_|_x|&amp;){0,8}", 2)) {
        for format in [Format::Csv, Format::Xlsx, Format::Json, Format::Jsonl] {
            prop_assert_eq!(round_trip(format, &cells), Vec::from_iter(cells.iter().map(|cell| text::clean(cell))));
        }
    }
}
