//! Which damage is still the very damage that someone gave a reason for, without verifying the whole log.

use super::{Accounts, Previous, Progress, blanks};
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Acknowledged, Answers, Damage, Finding, Runs, Selection};

/// Only a verification checks a longer run of acknowledged entries again.
const LONGEST_RECHECK: u64 = 2000;

#[derive(Default)]
pub struct Excused {
    /// Damaged or absent exactly as they were when that was acknowledged.
    pub unchanged: Runs,
    /// Acknowledged once, and different now.
    pub changed: Runs,
    /// Known only by their numbers. That is enough to spare an alarm, and not enough to build on.
    by_number: Runs,
    /// Lost in a break that a new series has settled.
    lost: Runs,
}

impl Excused {
    pub fn of(db: &mut Db, tables: &Tables, keys: &Keyring, answers: &Answers, pruned: &Runs) -> Result<Self> {
        let (mut unchanged, mut changed, mut by_number, mut lost) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for finding in answers.settled_breaks() {
            if finding.is_a_loss() {
                lost.extend(finding.faulty_entries());
            } else {
                by_number.extend(finding.faulty_entries());
            }
        }
        for (_, known) in &answers.acknowledged {
            let Some(run) = known.finding.faulty_entries() else { continue };
            if run.1 - run.0 >= LONGEST_RECHECK && !known.finding.is_a_loss() {
                by_number.push(run);
            } else if is_unchanged(db, tables, keys, pruned, known, run)? {
                unchanged.push(run);
            } else {
                changed.push(run);
            }
        }
        let (unchanged, by_number, lost) = (Runs::of_runs(unchanged), Runs::of_runs(by_number), Runs::of_runs(lost));
        let changed = Runs::of_runs(changed).without(&unchanged).without(&by_number).without(&lost);
        Ok(Self { unchanged, changed, by_number, lost })
    }

    pub fn covers(&self, finding: &Finding) -> bool {
        let Some((first, last)) = finding.faulty_entries() else { return false };
        let settled = if finding.is_a_loss() { &self.lost } else { &self.by_number };
        self.unchanged.with(settled).missing(first, last).is_empty()
    }
}

/// Checks the run as a verification does, and compares the mark that this gives.
fn is_unchanged(
    db: &mut Db,
    tables: &Tables,
    keys: &Keyring,
    pruned: &Runs,
    known: &Acknowledged,
    (first, last): (u64, u64),
) -> Result<bool> {
    let before = Selection(tables).one(db, first.saturating_sub(1))?;
    let mut previous = Previous {
        seq: first.saturating_sub(1),
        hash: before.as_ref().map_or(vec![0; 32], |entry| entry.link.hash.bytes().into()),
        is_sound: known.finding.kind == Damage::LinkBroken,
    };
    let (mut progress, mut blanked) = (Progress::default(), Vec::new());
    let run = format!("l.seq >= {first} AND l.seq <= {last} ORDER BY l.seq LIMIT {LONGEST_RECHECK}");
    Selection(tables).each(db, &run, |entry| {
        previous = progress.check_entry(&entry, keys, pruned, Some(previous.clone()));
        if blanks::has_any(&entry) {
            blanked.push(blanks::without_content(entry));
        }
    })?;
    if previous.seq < last {
        progress.check_gap(pruned, previous.seq + 1, last);
    }
    let mut accounts = Accounts::default();
    for entry in &blanked {
        if !accounts.cover(db, tables, keys, entry)? {
            progress.report_marked(Damage::BlankUnaccounted.at(entry.number()), Some(entry));
        }
    }
    let is_it = |finding: &Finding| {
        finding.faulty_entries() == Some((first, last)) && progress.mark(finding) == Some(&known.mark)
    };
    Ok(progress.findings.iter().any(is_it))
}
