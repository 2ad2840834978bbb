//! The `tallystick` program: it checks bundles and archives, and serves the core's calls where PHP has no FFI.

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use crate::bridge::{helper, pipe};
use crate::evidence::auditor_report;

/// The exit status where the work could not be done at all.
pub const FAILED: u8 = 2;

#[derive(Parser)]
#[command(version, about = "Checks evidence from a Tallystick audit log")]
enum Command {
    /// Check bundles or retention archives with the site's public key alone
    ///
    /// Exits with 0 where all are genuine, and 2 where the check could not be made. It exits with 1 where a file
    /// is not genuine, is of another checkpoint series, or lacks entries for which nobody has given a reason.
    Verify {
        /// Files, or folders of *.jsonl files
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The verifier key, as `wp tallystick key show --format=vkey` prints it, or a file that holds it
        #[arg(long, value_name = "VKEY")]
        key: String,
        /// A file with an earlier checkpoint that the log must extend, or a folder of them as *.txt files
        #[arg(long, value_name = "FILE")]
        checkpoint: Vec<PathBuf>,
        /// JSON is one object on a line for each file
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Answer the plugin's calls on standard input and output
    Serve {
        /// Go on as a helper of the parent process, on a Unix socket at this path
        #[arg(long, value_name = "PATH")]
        socket: Option<PathBuf>,
        /// After how many idle seconds a helper ends
        #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = clap::value_parser!(u64).range(1..))]
        idle: u64,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn verify(
    files: &[PathBuf],
    key: &str,
    checkpoints: &[PathBuf],
    format: Format,
) -> Result<bool, Box<dyn std::error::Error>> {
    let (trust, mut all_hold) = (auditor_report::trust(key)?, true);
    let mut earlier = Vec::new();
    for path in checkpoints {
        earlier.extend(auditor_report::checkpoints_in(path, &trust)?);
    }
    for path in auditor_report::files_in(files, &[".jsonl", ".jsonl.php"])? {
        let report = auditor_report::check_file(&path, &trust, &earlier)?;
        let text = if format == Format::Json {
            auditor_report::json(&path, &report)
        } else {
            auditor_report::text(&path, &report)
        };
        writeln!(io::stdout(), "{text}")?;
        all_hold &= report.valid;
    }
    Ok(all_hold)
}

/// Takes a command line, from the program's name on, and gives the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = match Command::try_parse_from(arguments) {
        Ok(Command::Verify { files, key, checkpoint, format }) => verify(&files, &key, &checkpoint, format),
        Ok(Command::Serve { socket: Some(path), idle }) => {
            helper::serve(&path, Duration::from_secs(idle)).map(|()| true).map_err(Into::into)
        }
        Ok(Command::Serve { socket: None, .. }) => {
            pipe::serve(BufReader::new(io::stdin()), io::stdout().lock()).map(|()| true).map_err(Into::into)
        }
        // Help and the version come this way too.
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { FAILED } else { 0 };
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("tallystick: {error}");
            FAILED
        },
        |holds| u8::from(!holds),
    )
}
