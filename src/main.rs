//! The `tallystick` program: it checks bundles and archives, and serves the core's calls where PHP has no FFI.

use std::io::{self, BufReader, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use tallystick::{audit, pipe};

#[derive(Parser)]
#[command(version, about = "Checks evidence from a Tallystick audit log")]
enum Command {
    /// Check bundles or retention archives with the site's public key alone
    ///
    /// Exits with 0 where all are genuine, 1 where one is not, and 2 where the check could not be made.
    Verify {
        /// Files, or folders of *.jsonl files
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The verifier key, as `wp tallystick key show --format=vkey` prints it, or a file that holds it
        #[arg(long, value_name = "VKEY")]
        key: String,
        /// JSON is one object on a line for each file
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Answer the plugin's calls on standard input and output
    Serve,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn verify(files: &[PathBuf], key: &str, format: Format) -> Result<bool, Box<dyn std::error::Error>> {
    let (trust, mut all_hold) = (audit::trust(key)?, true);
    for path in audit::files_in(files)? {
        let report = audit::check_file(&path, &trust)?;
        let text = if format == Format::Json { audit::json(&path, &report) } else { audit::text(&path, &report) };
        writeln!(io::stdout(), "{text}")?;
        all_hold &= report.valid;
    }
    Ok(all_hold)
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Verify { files, key, format } => verify(&files, &key, format),
        Command::Serve => {
            pipe::serve(BufReader::new(io::stdin()), io::stdout().lock()).map(|()| true).map_err(Into::into)
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("tallystick: {error}");
            ExitCode::from(2)
        },
        |holds| ExitCode::from(u8::from(!holds)),
    )
}
