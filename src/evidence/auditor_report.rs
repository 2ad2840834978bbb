//! What the `tallystick` program tells an auditor of a bundle or an archive.

use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::base::error::{Error, Result};
use crate::evidence::account::Account;
use crate::evidence::check::{Report, check, in_words, resembles_a_bundle};
use crate::evidence::verify::{Reason, Verdict};
use crate::evidence::{Checkpoint, Trust};

/// Enough of a file to tell what it is meant to be.
const START_BYTES: u64 = 1024;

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
        Checkpoint::open(&note, &trust.renamed_for(&note))
            .map_err(|refusal| refuse(format!("holds a checkpoint that {refusal}")))
    };
    files_in(&[path.into()], &[".txt"])?.into_iter().map(read).collect()
}

pub fn check_file(path: &Path, trust: &Trust, earlier: &[Checkpoint]) -> Result<Report> {
    let mut file = crate::base::files::open_data(path).map_err(Error::at(path))?;
    let mut start = Vec::new();
    file.by_ref().take(START_BYTES).read_to_end(&mut start).map_err(Error::at(path))?;
    if !resembles_a_bundle(&start) {
        return Err(Error::BadRequest(format!(
            "{} was not checked, because it is neither a bundle nor an archive. In an auditor's pack, the file to check is bundle.jsonl",
            path.display()
        )));
    }
    Ok(check(Cursor::new(start).chain(file), trust, earlier))
}

pub fn json(path: &Path, report: &Report) -> String {
    let mut object = json!(report);
    object["file"] = path.to_string_lossy().into();
    object.to_string()
}

pub fn text(path: &Path, report: &Report) -> String {
    let mut lines = vec![format!("{}: {}", path.display(), headline(report))];
    match &report.checkpoint {
        Some(checkpoint) if report.is_genuine => lines.extend(details(report, checkpoint)),
        _ => lines.extend(report.problem.clone()),
    }
    // The file's own text must not move the cursor or forge a line.
    lines.iter().map(|line| line.replace(char::is_control, "\u{fffd}")).collect::<Vec<_>>().join("\n  ")
}

fn headline(report: &Report) -> &'static str {
    match report.verdict {
        _ if !report.is_genuine => "NOT GENUINE",
        _ if report.other_series_key.is_some() => "ANOTHER CHECKPOINT SERIES",
        Verdict::Damaged => "DAMAGED: ENTRIES ARE MISSING",
        Verdict::Acknowledged => "ACKNOWLEDGED DAMAGE",
        Verdict::Intact | Verdict::Unchecked => "GENUINE",
    }
}

fn details(report: &Report, checkpoint: &Checkpoint) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(key) = &report.other_series_key {
        lines.push(
            "The holder of your key has signed this file, but under the name of another checkpoint series.".into(),
        );
        lines.push("A site starts a new series after a restore, a move or damage. A copy of the site, and each site of a network, has its own.".into());
        lines.push(format!("If you accept this series, keep its verifier key and check again with that: {key}"));
    }
    lines.push(format!("This {} has {} entries, each exactly as the site sealed it.", report.kind, report.entries));
    match &report.account {
        Some(account) => lines.extend(accounting(account, checkpoint.size)),
        None => lines.push(completeness(report)),
    }
    let unchecked_blanks = if report.account.is_none() { report.blanked } else { 0 };
    for (count, what) in [
        (unchecked_blanks, "had a part erased or purged; that this was lawful is the site's signed word"),
        (report.adopted, "were adopted: sealed later than they were written"),
        (report.late, "are LATE: other code wrote them into the tables after sealing had begun"),
    ] {
        if count > 0 {
            lines.push(format!("{count} of them {what}."));
        }
    }
    for seq in &report.breaks {
        lines.push(format!("Entry {seq} records a break in the site's chain."));
    }
    for reason in &report.damage_reasons {
        lines.push(format!("Entry {} acknowledges damage to the log.{}", reason.entry, quoted(reason)));
    }
    for reason in &report.series_reasons {
        lines.push(format!("Entry {} starts a new checkpoint series.{}", reason.entry, quoted(reason)));
    }
    for earlier in &report.earlier {
        let size = earlier.checkpoint.size;
        lines.push(if earlier.is_extended {
            format!("It extends the earlier checkpoint of {size} entries.")
        } else {
            format!("It could NOT be compared with the checkpoint of {size} entries, because it lacks entry {size}.")
        });
    }
    lines.push(format!("Origin:     {}", checkpoint.origin));
    lines.push(format!("Checkpoint: {} entries, root {}", checkpoint.size, checkpoint.root));
    lines.push(format!("Made:       {}", report.made));
    lines.push(format!("Selection:  {}", report.selection));
    lines
}

fn quoted(reason: &Reason) -> String {
    match (&reason.login, &reason.text) {
        (Some(login), Some(text)) => format!(" {login} gave this reason: “{text}”"),
        (None, Some(text)) => format!(" The reason given was: “{text}”"),
        (_, None) => String::new(),
    }
}

fn accounting(account: &Account, size: u64) -> Vec<String> {
    let Account { present, expired, purged, erased, missing, .. } = account;
    let mut lines = Vec::new();
    if *missing == 0 {
        lines.push(format!("None is missing: it accounts for the whole log, entries 1 to {size}."));
    }
    if !account.unexplained.is_empty() {
        lines.push(format!("MISSING, and nobody has given a reason: {}.", in_words(&account.unexplained)));
    }
    let explained = account.missing_entries.without(&account.unexplained);
    if !explained.is_empty() {
        lines.push(format!("MISSING, and acknowledged by the site: {}.", in_words(&explained)));
    }
    lines.push(format!(
        "Of the log's {size} entries: {present} present, {expired} expired, {purged} purged, {erased} erased, {missing} missing."
    ));
    lines
}

fn completeness(report: &Report) -> String {
    match report.first_seq.zip(report.last_seq) {
        Some((first, last)) if report.consecutive => {
            format!("None is missing from entry {first} to entry {last}. It proves nothing of the log's other entries.")
        }
        _ => "It does NOT prove that none is missing: that these are all that match is only the site's signed word."
            .into(),
    }
}
