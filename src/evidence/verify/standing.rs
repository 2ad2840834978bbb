//! The log's one verdict: the last verification, brought up to date with what has come to light since.
//!
//! Every screen, command, route and mail repeats this, and none works out a verdict of its own.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Accounts, Excused, Progress, damage};
use crate::base::db::{Db, literals};
use crate::base::error::Result;
use crate::ledger::{Answers, Damage, Entry, Finding, Ledger, OlderRows, Pruned, Selection, Tip, encoding, schema};
use crate::recording::trouble::{Concern, Troubles};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Intact,
    /// It has damage, and someone has accepted all of that with a reason.
    Acknowledged,
    Damaged,
    #[default]
    Unchecked,
}

impl Verdict {
    pub(super) fn of(progress: &Progress) -> Self {
        if !progress.findings.is_empty() || progress.findings_left_out > 0 {
            Self::Damaged
        } else if !progress.done {
            Self::Unchecked
        } else if progress.acknowledged.is_empty() {
            Self::Intact
        } else {
            Self::Acknowledged
        }
    }
}

/// What an owner should do about the verdict.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Verify,
    Adopt,
    Acknowledge,
    FinishRestore,
}

/// What someone said on accepting damage. Either part may have been erased since.
#[derive(Debug, Serialize)]
pub struct Reason {
    pub entry: u64,
    pub login: Option<String>,
    pub text: Option<String>,
}

impl Reason {
    pub fn of(entry: &Entry) -> Self {
        let about: Value = serde_json::from_slice(entry.annex.metadata.bytes()).unwrap_or_default();
        Self {
            entry: entry.number(),
            login: entry.context.actor.login.string(),
            text: about["reason"].as_str().map(Into::into),
        }
    }
}

#[derive(Serialize)]
pub struct Standing {
    /// Has the verdict.
    progress: Progress,
    /// False where a new verification may find more, or less.
    is_current: bool,
    next_step: Option<Step>,
    /// Whether `acknowledge_damage` would take `progress`.
    can_acknowledge: bool,
    /// Changes with the findings and with the damaged entries, so that nobody accepts what they were not shown.
    digest: String,
    /// For the acknowledged findings, oldest first.
    reasons: Vec<Reason>,
}

impl Standing {
    /// `last` is the last verification that was finished. The caller vouches for it.
    pub fn of(db: &mut Db, ledger: Ledger, last: Option<Progress>, troubles: &Troubles) -> Result<Self> {
        let mut progress = last.unwrap_or_default().without_checkpoint();
        let (tip, _) = Tip::begin(db, ledger, false, [])?;
        let answers = Answers::of(db, ledger)?;
        let is_shorter = tip.last.0 < progress.last_seq && tip.damage().is_none();
        if is_shorter || has_changed_tables(db, ledger, progress.last_seq)? {
            progress.findings.retain(|finding| finding.rows.is_none());
            progress.done = false;
        }

        let verified_through = Some(progress.last_seq);
        let newer_breaks = answers.breaks.iter().filter(|finding| finding.recorded_in > verified_through);
        let mut is_current = progress.done;
        for finding in newer_breaks.cloned().chain(tip.damage()) {
            is_current &= progress.take_in(finding);
        }
        progress.sort_findings();
        progress.excuse(&answers);

        if let Some(seq) = troubles.altered_entry().filter(|seq| *seq <= tip.last.0)
            && !progress.finds_fault_with(seq)
            && let Some(finding) = check_entry(db, ledger, seq)?
        {
            let pruned = Pruned::so_far(db, ledger)?.entries;
            if !Excused::of(db, ledger.tables, ledger.keys, &answers, &pruned)?.covers(&finding) {
                progress.reopen(seq);
                progress.findings.push(finding);
                is_current = false;
            }
        }
        progress.verdict = Verdict::of(&progress);
        // Damage that the verification had no room to list is still there.
        is_current &= progress.findings_left_out == 0 || !progress.findings.is_empty();

        let reasons = reasons(db, ledger, &progress)?;
        db.execute("COMMIT")?;
        progress.leave_word(troubles);
        Ok(Self {
            is_current,
            next_step: next_step(&progress, is_current),
            can_acknowledge: !progress.open_damage().is_empty(),
            digest: digest(&progress),
            reasons,
            progress,
        })
    }
}

impl Progress {
    /// Keeps a file in the data folder for as long as the log is damaged, so that a notice need not load the core to know.
    pub fn leave_word(&self, troubles: &Troubles) {
        if self.verdict != Verdict::Damaged {
            troubles.clear(Concern::Altered);
            troubles.clear(Concern::Damage);
        } else if troubles.get(Concern::Altered).is_none() && troubles.get(Concern::Damage).is_none() {
            match self.open_damage().first().and_then(|first| first.finding.seq) {
                Some(seq) => troubles.raise_altered(seq),
                None => drop(troubles.raise(Concern::Damage, "the log is damaged", 0)),
            }
        }
    }

    fn finds_fault_with(&self, seq: u64) -> bool {
        self.findings.iter().filter_map(Finding::faulty_entries).any(|(first, last)| (first..=last).contains(&seq))
    }

    /// For an entry that has been damaged again. The reason that was given for it, and its mark, no longer count.
    fn reopen(&mut self, seq: u64) {
        let is_about_it =
            |finding: &Finding| finding.faulty_entries().is_some_and(|(first, last)| first <= seq && seq <= last);
        self.acknowledged.retain(|finding| finding.recorded_in.is_some() || !is_about_it(finding));
        self.marks.retain(|(first, _)| *first != seq);
    }

    /// True where the verification had found it already, perhaps before a writer put it on record.
    fn take_in(&mut self, finding: Finding) -> bool {
        let covers = |known: &&mut Finding| {
            known.recorded_in.is_none() && known.seq == finding.seq && known.last() >= finding.last()
        };
        let Some(known) = self.findings.iter_mut().chain(&mut self.acknowledged).find(covers) else {
            self.findings.push(finding);
            return false;
        };
        if known.kind == finding.kind && known.through == finding.through {
            known.recorded_in = finding.recorded_in;
        }
        true
    }
}

/// Whether rows were adopted or tables made anew after this entry. What a verification said of the rows then no longer holds.
fn has_changed_tables(db: &mut Db, ledger: Ledger, after: u64) -> Result<bool> {
    let actions = literals([OlderRows::ADOPTED, schema::RECREATED]);
    let mut has_changed = false;
    Selection(ledger.tables).each(
        db,
        &format!("l.action IN ({actions}) AND l.family = 'log' AND l.seq > {after}"),
        |entry| has_changed |= entry.is_genuine(ledger.keys),
    )?;
    Ok(has_changed)
}

fn check_entry(db: &mut Db, ledger: Ledger, seq: u64) -> Result<Option<Finding>> {
    let Some(entry) = Selection(ledger.tables).one(db, seq)? else {
        let has_expired = Pruned::so_far(db, ledger)?.entries.contains(seq);
        return Ok((!has_expired).then(|| Damage::EntryRemoved.at(seq)));
    };
    if let Some(damage) = damage(&entry, ledger.keys) {
        return Ok(Some(damage.at(seq)));
    }
    let is_accounted_for = Accounts::default().cover(db, ledger.tables, ledger.keys, &entry)?;
    Ok((!is_accounted_for).then(|| Damage::BlankUnaccounted.at(seq)))
}

fn reasons(db: &mut Db, ledger: Ledger, progress: &Progress) -> Result<Vec<Reason>> {
    let mut reasons = Vec::new();
    for seq in BTreeSet::from_iter(progress.acknowledged.iter().filter_map(|finding| finding.acknowledged_in)) {
        let sound = Selection(ledger.tables).one(db, seq)?.filter(|entry| damage(entry, ledger.keys).is_none());
        reasons.extend(sound.as_ref().map(Reason::of));
    }
    Ok(reasons)
}

fn next_step(progress: &Progress, is_current: bool) -> Option<Step> {
    if progress.findings.iter().any(Finding::may_be_a_restore) {
        return Some(Step::FinishRestore);
    }
    match progress.verdict {
        Verdict::Intact | Verdict::Acknowledged => None,
        Verdict::Damaged if is_current && progress.findings.iter().all(|finding| finding.rows.is_some()) => {
            Some(Step::Adopt)
        }
        Verdict::Damaged if is_current => Some(Step::Acknowledge),
        Verdict::Damaged | Verdict::Unchecked => Some(Step::Verify),
    }
}

/// It stays the same when a writer puts one of the findings on record.
fn digest(progress: &Progress) -> String {
    let mut parts = Vec::new();
    for finding in &progress.findings {
        parts.push(json!([finding.kind, finding.seq, finding.through, progress.mark(finding)]).to_string());
    }
    hex::encode(encoding::hash("tallystick/1/findings", parts.iter().map(|part| Some(part.as_bytes()))))
}
