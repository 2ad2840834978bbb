//! Checks a site's log against its keys, in steps, so that no call needs long or much memory.

mod acknowledge;
mod blanks;
mod checker;
mod diagnose;
mod excused;
mod extension;
mod standing;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::base::db::Db;
use crate::base::error::Result;
use crate::evidence::Checkpoint;
use crate::ledger::event::Log;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::unquoted;
use crate::ledger::{self, Answers, Claims, Damage, Entry, Finding, Ledger, Pruned, Runs, Selection, SignedHead, Tip};
use extension::Extension;

pub use crate::ledger::soundness::{damage, is_whole};
pub use blanks::{Accounts, blank_parts};
pub use checker::{Checked, Checker, Integrity};
pub use excused::Excused;
pub use standing::{Reason, Standing, Verdict};

const ENTRIES_PER_STEP: u64 = 10_000;
const ROWS_PER_STEP: u64 = 200_000;
const MOST_FINDINGS: usize = 100;

/// How far a verification has come. The caller hands it back for the next step, and must keep it
/// where the owner of the database cannot alter it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    pub done: bool,
    /// `damaged` also where the log only fails to extend `checkpoint`.
    #[serde(default)]
    pub verdict: Verdict,
    /// Entries up to here are checked: the ledger's last when the verification began.
    pub last_seq: u64,
    pub entries: u64,
    pub adopted: u64,
    /// How many of those were not there when sealing began, and the first runs of them.
    #[serde(default)]
    pub late: u64,
    #[serde(default)]
    pub late_entries: Vec<(u64, u64)>,
    /// Entries of which some part is lawfully blank.
    pub blanked: u64,
    /// Entries that retention has removed, on record.
    #[serde(default)]
    pub pruned: u64,
    pub head: Option<SignedHead>,
    /// The head noted outside the database. Without one, a rollback does not show.
    pub noted_seq: Option<u64>,
    /// Lowest entry first, once done. None means that the log is intact.
    pub findings: Vec<Finding>,
    pub findings_left_out: u64,
    /// Damage that someone has given a reason for, and breaks that a new origin has since been started after.
    /// They no longer count against the log.
    #[serde(default)]
    pub acknowledged: Vec<Finding>,
    /// The checkpoint that the log is held against.
    pub checkpoint: Option<Extension>,
    stage: Stage,
    at_tip: Option<Finding>,
    /// For the findings that can be acknowledged, by their first entry: see `Acknowledged`.
    #[serde(default)]
    marks: Vec<(u64, String)>,
    /// Acknowledged findings must not crowd out new ones.
    #[serde(default)]
    more_room: usize,
}

#[derive(Clone, Default, Serialize, Deserialize)]
enum Stage {
    #[default]
    Tip,
    /// The number up to which entries are checked, and the last of them.
    Entries(Option<u64>, Option<Previous>),
    /// A log, and the id up to which its rows are known to have entries.
    Rows(Log, Option<u64>),
    Conclusion,
}

#[derive(Clone, Serialize, Deserialize)]
struct Previous {
    seq: u64,
    #[serde(with = "hex")]
    hash: Vec<u8>,
    is_sound: bool,
}

impl Progress {
    pub fn against(checkpoint: Checkpoint) -> Self {
        Self { checkpoint: Some(Extension::of(checkpoint)), ..Self::default() }
    }

    /// Each step reads one snapshot, so writers can carry on beside a verification.
    pub fn step(&mut self, db: &mut Db, ledger: Ledger) -> Result<()> {
        // A failover between two steps may have led to a server that is behind.
        if !matches!(self.stage, Stage::Tip) && ledger::last_seq(db, ledger.tables)? < self.last_seq {
            db.refuse_replica()?;
        }
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Tip => self.check_tip(db, ledger)?,
            Stage::Entries(after, previous) => self.check_entries(db, ledger, after, previous)?,
            Stage::Rows(log, after) => self.check_rows(db, ledger, log, after)?,
            Stage::Conclusion => {
                diagnose::refine(db, ledger, &mut self.findings)?;
                self.conclude(&Answers::of(db, ledger)?);
                Stage::Conclusion
            }
        };
        Ok(())
    }

    fn check_tip(&mut self, db: &mut Db, ledger: Ledger) -> Result<Stage> {
        let (tip, _) = Tip::begin(db, ledger, false, ["COMMIT"])?;
        if self.checkpoint.as_ref().is_some_and(|extension| extension.checkpoint.size > tip.last.0) {
            db.refuse_replica()?;
        }
        (self.last_seq, self.at_tip) = (tip.last.0, tip.damage());
        (self.head, self.noted_seq) = (tip.head, tip.noted.map(|noted| noted.seq));
        self.more_room = Answers::of(db, ledger)?.acknowledged.len();
        Ok(Stage::Entries(None, None))
    }

    /// Steps are cut by number, never by `LIMIT`, and the first has no lower bound: a forger can
    /// drop a table's keys, and then plant a second row under one number, or one under none.
    fn check_entries(
        &mut self,
        db: &mut Db,
        ledger: Ledger,
        after: Option<u64>,
        mut previous: Option<Previous>,
    ) -> Result<Stage> {
        let (table, from) = (&ledger.tables.ledger, after.map_or("TRUE".into(), |seq| format!("l.seq > {seq}")));
        db.execute("START TRANSACTION")?;
        let pruned = Pruned::so_far(db, ledger)?.entries;
        let until = db
            .cell(&format!(
                "SELECT seq FROM {table} l WHERE {from} ORDER BY seq LIMIT 1 OFFSET {}",
                ENTRIES_PER_STEP - 1
            ))?
            .number();
        let until = until.filter(|seq| *seq < self.last_seq);
        let unnumbered = if after.is_none() { "OR l.seq IS NULL" } else { "" };
        let range = format!("{from} AND l.seq <= {} {unnumbered} ORDER BY l.seq", until.unwrap_or(self.last_seq));
        let (mut blanked, mut leaves) = (Vec::new(), Vec::new());
        Selection(ledger.tables).each(db, &range, |entry| {
            let checked = self.check_entry(&entry, ledger.keys, &pruned, previous.take());
            if self.checkpoint.is_some() && (checked.is_sound || entry.is_genuine(ledger.keys)) {
                leaves.push((checked.seq, checked.hash.clone()));
            }
            previous = Some(checked);
            if blanks::has_any(&entry) {
                blanked.push(blanks::without_content(entry));
            }
        })?;
        if let Some(extension) = &mut self.checkpoint {
            extension.advance(db, ledger.tables, &pruned, leaves, until.unwrap_or(self.last_seq))?;
        }
        let mut accounts = Accounts::default();
        for entry in &blanked {
            if accounts.cover(db, ledger.tables, ledger.keys, entry)? {
                self.blanked += 1;
            } else {
                self.report_marked(Damage::BlankUnaccounted.at(entry.number()), Some(entry));
            }
        }
        db.execute("COMMIT")?;
        if until.is_some() {
            return Ok(Stage::Entries(until, previous));
        }
        self.check_end(&pruned, previous);
        Ok(Stage::Rows(Log::Asset, None))
    }

    fn check_entry(&mut self, entry: &Entry, keys: &Keyring, pruned: &Runs, previous: Option<Previous>) -> Previous {
        let seq = entry.number();
        let previous = previous.unwrap_or(Previous { seq: 0, hash: vec![0; 32], is_sound: true });
        let own_damage = if seq <= previous.seq { Some(Damage::EntryInserted) } else { damage(entry, keys) };
        let follows = seq.checked_sub(1) == Some(previous.seq);
        if seq > previous.seq && !follows {
            self.check_gap(pruned, previous.seq + 1, seq - 1);
        }
        // After a damaged entry or a gap, a broken link is the same damage seen again.
        let is_unlinked = follows && previous.is_sound && entry.link.prev_hash.bytes() != previous.hash;
        if let Some(damage) = own_damage.or(is_unlinked.then_some(Damage::LinkBroken)) {
            self.report_marked(damage.at(seq), Some(entry));
        }
        let claims = Claims::of(entry);
        if let Some(finding) = claims.chain_break.filter(|_| entry.is_genuine(keys)) {
            self.report(Finding { recorded_in: Some(seq), ..finding });
        }
        if claims.late {
            self.list_late(seq);
        }
        self.entries += 1;
        self.adopted += u64::from(!entry.envelope.adopted_time.is_null());
        Previous { seq, hash: entry.link.hash.bytes().into(), is_sound: own_damage.is_none() }
    }

    fn list_late(&mut self, seq: u64) {
        self.late += 1;
        if let Some((_, last)) = self.late_entries.last_mut().filter(|(_, last)| last.checked_add(1) == Some(seq)) {
            *last = seq;
        } else if self.late_entries.len() < MOST_FINDINGS {
            self.late_entries.push((seq, seq));
        }
    }

    fn check_gap(&mut self, pruned: &Runs, first: u64, last: u64) {
        self.pruned += last - first + 1;
        for (first, last) in pruned.missing(first, last) {
            self.pruned -= last - first + 1;
            self.report_marked(Damage::EntryRemoved.across(first, last), None);
        }
    }

    /// The walk must end where the head said it would, though steps have passed since.
    fn check_end(&mut self, pruned: &Runs, previous: Option<Previous>) {
        let (seq, hash) = previous.map(|previous| (previous.seq, previous.hash)).unwrap_or_default();
        if seq < self.last_seq {
            self.check_gap(pruned, seq + 1, self.last_seq);
        } else if self.head.as_ref().is_some_and(|head| head.seq == seq && head.hash[..] != hash) {
            self.at_tip.get_or_insert(Damage::Rewritten.at(seq));
        }
    }

    fn check_rows(&mut self, db: &mut Db, ledger: Ledger, log: Log, after: Option<u64>) -> Result<Stage> {
        let table = ledger.tables.log(log);
        let key = format!("r.`{}`", table.key);
        let from = after.map_or("TRUE".into(), |id| format!("{key} > {id}"));
        let until = db
            .cell(&format!(
                "SELECT {key} FROM {} r WHERE {from} ORDER BY {key} LIMIT 1 OFFSET {ROWS_PER_STEP}",
                table.name
            ))?
            .number();
        let to = until.map(|id| format!("AND ({key} <= {id} OR {key} IS NULL)")).unwrap_or_default();
        for mut row in
            db.rows(&format!("SELECT COUNT(*), MIN({key}) {} AND {from} {to}", ledger::unvouched(ledger.tables, log)))?
        {
            let (count, first_id) = (row.take().number().unwrap_or(0), row.take().string().unwrap_or_default());
            match self.findings.iter_mut().filter_map(|finding| finding.rows.as_mut()).find(|rows| rows.log == log) {
                Some(rows) => rows.count += count,
                None if count > 0 => {
                    self.findings.push(Finding::stray_rows(log, unquoted(&table.name), first_id, count))
                }
                None => {}
            }
        }
        Ok(match (until, Log::ALL.get(log as usize + 1)) {
            (Some(_), _) => Stage::Rows(log, until),
            (None, Some(next)) => Stage::Rows(*next, None),
            (None, None) => Stage::Conclusion,
        })
    }

    /// False where there was no room for it.
    fn report(&mut self, finding: Finding) -> bool {
        let is_wholesale = !matches!(
            finding.kind,
            Damage::ValueChanged
                | Damage::ActorChanged
                | Damage::TimeChanged
                | Damage::AddressChanged
                | Damage::EntryChanged
        );
        let continues = |last: &&mut Finding| {
            last.kind == finding.kind
                && last.recorded_in == finding.recorded_in
                && last.last().and_then(|seq| seq.checked_add(1)) == finding.seq
        };
        if let Some(last) = self.findings.last_mut().filter(continues).filter(|_| is_wholesale) {
            last.through = finding.last();
        } else if self.findings.len() < MOST_FINDINGS + self.more_room {
            self.findings.push(finding);
        } else {
            self.findings_left_out += 1;
            return false;
        }
        true
    }

    fn conclude(&mut self, answers: &Answers) {
        self.findings.extend(self.at_tip.take());
        self.sort_findings();
        self.excuse(answers);
        self.findings.extend(self.checkpoint.as_mut().and_then(Extension::conclude));
        self.done = true;
        self.verdict = Verdict::of(self);
    }

    /// One finding for each first entry. What was seen at the tip explains more than what follows
    /// from it: a gap is a truncation, and an unsigned newcomer an insertion.
    fn sort_findings(&mut self) {
        self.findings.sort_by_key(|finding| {
            let rank = match finding.kind {
                Damage::Truncated | Damage::RolledBack | Damage::EntryInserted => 0,
                Damage::HeadForged | Damage::HeadMissing | Damage::Replaced => 2,
                _ => 1,
            };
            (finding.seq.unwrap_or(u64::MAX), rank)
        });
        self.findings.dedup_by(|later, first| {
            // An entry that stands where one was lost is damage of its own.
            let is_explained = later.is_a_loss() || later.recorded_in.is_some() || !first.is_a_loss();
            later.seq.is_some() && later.seq == first.seq && later.last() <= first.last() && is_explained
        });
    }

    /// A checkpoint that someone has brought along says nothing to those who did not ask about it.
    pub fn without_checkpoint(mut self) -> Self {
        if self.checkpoint.take().is_some_and(|extension| extension.is_extended == Some(false)) {
            self.findings.pop();
        }
        self.verdict = Verdict::of(&self);
        self
    }
}
