//! What the `tallystick` program tells an auditor of a bundle or an archive.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::base::error::{Error, Result};
use crate::evidence::check::{Report, check};
use crate::evidence::{Checkpoint, Trust};

/// A verifier key, or the path of a file with one on its first line.
pub fn trust(key: &str) -> Result<Trust> {
    Trust::parse(key).or_else(|error| {
        let text = Some(key).filter(|path| Path::new(path).is_file()).and_then(|path| fs::read_to_string(path).ok());
        text.map_or(Err(error), |text| Trust::parse(text.lines().next().unwrap_or_default()))
    })
}

pub fn files_in(paths: &[PathBuf], endings: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut found: Vec<PathBuf> =
            fs::read_dir(path).map_err(Error::at(path))?.flatten().map(|entry| entry.path()).collect();
        found.retain(|file| endings.iter().any(|ending| file.to_string_lossy().ends_with(ending)));
        if found.is_empty() {
            return Err(Error::BadRequest(format!("{} has no {} files", path.display(), endings[0])));
        }
        found.sort();
        files.extend(found);
    }
    Ok(files)
}

/// The checkpoint in a file, or those in the `*.txt` files of a folder.
pub fn checkpoints_in(path: &Path, trust: &Trust) -> Result<Vec<Checkpoint>> {
    let read = |file: PathBuf| {
        let refuse = |problem: String| Error::BadRequest(format!("{} {problem}", file.display()));
        let note = Checkpoint::find(fs::read(&file).map_err(Error::at(&file))?)
            .ok_or_else(|| refuse("holds no checkpoint".into()))?;
        Checkpoint::open(&note, trust).map_err(|refusal| refuse(format!("holds a checkpoint that {refusal}")))
    };
    files_in(&[path.into()], &[".txt"])?.into_iter().map(read).collect()
}

pub fn check_file(path: &Path, trust: &Trust, earlier: &[Checkpoint]) -> Result<Report> {
    Ok(check(crate::base::files::open_data(path).map_err(Error::at(path))?, trust, earlier))
}

pub fn json(path: &Path, report: &Report) -> String {
    let mut object = json!(report);
    object["file"] = path.to_string_lossy().into();
    object.to_string()
}

pub fn text(path: &Path, report: &Report) -> String {
    let lines = match (&report.problem, &report.checkpoint) {
        (None, Some(checkpoint)) => {
            let counted = |count: u64, what: &str| (count > 0).then(|| format!("{count} of them {what}."));
            let breaks = report.breaks.iter().map(|seq| format!("Entry {seq} records a break in the site's chain."));
            [
                format!("{}: GENUINE", path.display()),
                format!("This {} has {} entries, each exactly as the site sealed it.", report.kind, report.entries),
                completeness(report, checkpoint.size),
            ]
            .into_iter()
            .chain(counted(
                report.blanked,
                "had a part erased or purged; that this was lawful is the site's signed word",
            ))
            .chain(counted(report.adopted, "were adopted: sealed later than they were written"))
            .chain(counted(report.late, "are LATE: other code wrote them into the tables after sealing had begun"))
            .chain(breaks)
            .chain(report.acknowledgements.iter().map(|seq| format!("Entry {seq} acknowledges damage to the log.")))
            .chain(report.earlier.iter().map(|earlier| match (earlier.is_extended, earlier.checkpoint.size) {
                (true, size) => format!("It extends the earlier checkpoint of {size} entries."),
                (false, size) => format!(
                    "It could NOT be compared with the checkpoint of {size} entries, because it lacks entry {size}."
                ),
            }))
            .chain([
                format!("Origin:     {}", checkpoint.origin),
                format!("Checkpoint: {} entries, root {}", checkpoint.size, checkpoint.root),
                format!("Made:       {}", report.made),
                format!("Selection:  {}", report.selection),
            ])
            .collect()
        }
        (problem, _) => vec![format!("{}: NOT GENUINE", path.display()), problem.clone().unwrap_or_default()],
    };
    // The file's own text must not move the cursor or forge a line.
    lines.iter().map(|line| line.replace(char::is_control, "\u{fffd}")).collect::<Vec<_>>().join("\n  ")
}

fn completeness(report: &Report, size: u64) -> String {
    match report.first_seq.zip(report.last_seq) {
        _ if report.complete => format!("None is missing: they are the whole log, entries 1 to {size}."),
        Some((first, last)) if report.consecutive => {
            format!("None is missing from entry {first} to entry {last}. It proves nothing of the log's other entries.")
        }
        _ => "It does NOT prove that none is missing: that these are all that match is only the site's signed word."
            .into(),
    }
}
