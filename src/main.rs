//! The stand-alone `tallystick` program, for `cargo install`. The plugin has `bridge/launcher.c` in its place.

use std::process::ExitCode;

fn main() -> ExitCode {
    tallystick::bridge::program::run(std::env::args_os()).into()
}
