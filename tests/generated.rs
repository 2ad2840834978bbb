//! The committed copies of generated files must be what the build makes today.

use std::path::Path;
use std::{env, fs};

fn assert_current(committed: &str, built: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(committed);
    if env::var_os("TALLYSTICK_GENERATE").is_some() {
        fs::write(&path, built).unwrap();
    }
    assert!(fs::read_to_string(&path).is_ok_and(|text| text == built), "{committed} has drifted: run `make generate`");
}

#[test]
fn the_header_matches_the_library() {
    assert_current("include/tallystick.h", include_str!(concat!(env!("OUT_DIR"), "/tallystick.h")));
}

#[test]
fn the_php_definitions_match_the_field_table() {
    assert_current("php-bridge/src/Definitions.php", include_str!(concat!(env!("OUT_DIR"), "/Definitions.php")));
}
