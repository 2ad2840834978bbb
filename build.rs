//! Writes the two generated files into `OUT_DIR`. `tests/generated.rs` holds the committed copies to them.

#[path = "src/base/limits.rs"]
#[allow(dead_code)]
mod limits;
#[path = "build/php_definitions.rs"]
mod php_definitions;
#[path = "src/portal/access/rules.rs"]
mod rules;
#[path = "src/base/fields/table.rs"]
mod table;

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    for input in ["cbindgen.toml", "src/base/error.rs", "src/bridge/version.rs", "src/bridge/ffi.rs"] {
        println!("cargo::rerun-if-changed={input}");
    }
    // PHP closes a library after each request. Staying resident keeps the connection open.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");

    let out = PathBuf::from(env::var("OUT_DIR")?);
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file("cbindgen.toml")?)
        .with_src("src/base/error.rs")
        .with_src("src/bridge/version.rs")
        .with_src("src/bridge/ffi.rs")
        .generate()?
        .write_to_file(out.join("tallystick.h"));
    fs::write(out.join("Definitions.php"), php_definitions::render())?;
    Ok(())
}
