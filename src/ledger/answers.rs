//! The damage that is on record, and the entries in which someone has answered for it.
//!
//! Damaged entries are answered for by an `acknowledged` claim. A break is answered for by the next checkpoint series.

use super::{Acknowledged, Claims, Finding, Ledger, Origin, Runs};
use crate::base::db::{Db, literals};
use crate::base::error::Result;

#[derive(Default)]
pub struct Answers {
    /// Each with the number of the entry that acknowledges it.
    pub acknowledged: Vec<(u64, Acknowledged)>,
    /// Each with its `recorded_in`.
    pub breaks: Vec<Finding>,
    /// The entries that started a checkpoint series.
    series_starts: Vec<u64>,
}

impl Answers {
    pub fn of(db: &mut Db, ledger: Ledger) -> Result<Self> {
        let mut answers = Self::default();
        let actions = literals([Acknowledged::ACTION, Claims::BREAK, Origin::ACTION]);
        Claims::each(db, ledger, &format!("l.action IN ({actions})"), |entry, claims| {
            answers.take_in(entry.number(), &claims);
        })?;
        Ok(answers)
    }

    /// For genuine entries, in the order of their numbers.
    pub fn take_in(&mut self, seq: u64, claims: &Claims) {
        for damage in &claims.acknowledged {
            self.acknowledged.push((seq, damage.clone()));
        }
        if let Some(finding) = &claims.chain_break {
            self.breaks.push(Finding { recorded_in: Some(seq), ..finding.clone() });
        }
        if claims.origin.is_some() {
            self.series_starts.push(seq);
        }
    }

    /// The entry that started the first checkpoint series after this break was put on record.
    pub fn series_after(&self, finding: &Finding) -> Option<u64> {
        let recorded_in = finding.recorded_in?;
        self.series_starts.iter().copied().find(|start| *start > recorded_in)
    }

    /// The breaks that a new series has been started after.
    pub fn settled_breaks(&self) -> impl Iterator<Item = &Finding> {
        self.breaks.iter().filter(|finding| self.series_after(finding).is_some())
    }

    /// The entries for whose damage or loss someone has ever given a reason. They may have been damaged again since.
    pub fn entries(&self) -> Runs {
        let acknowledged = self.acknowledged.iter().map(|(_, damage)| &damage.finding);
        Runs::of_runs(acknowledged.chain(self.settled_breaks()).filter_map(Finding::faulty_entries))
    }
}
