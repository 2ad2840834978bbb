//! The stand-alone `tallystick` program, for `cargo install`. The plugin has `ffi/launcher.c` in its place.

use std::process::ExitCode;

fn main() -> ExitCode {
    tallystick::program::run(std::env::args_os()).into()
}
