//! Damage that someone has given a reason for stays on record, and no longer hides new damage.

use serde_json::json;

use super::{Progress, Verdict};
use crate::base::db::Cell;
use crate::base::error::{Error, Result};
use crate::ledger::event::{Event, Outcome};
use crate::ledger::{Acknowledged, Answers, Claims, Entry, Finding, Transaction, encoding};

impl Progress {
    pub(super) fn report_marked(&mut self, finding: Finding, entry: Option<&Entry>) {
        let is_listed = self.report(finding);
        let Some(first) = self.findings.last().and_then(|listed| listed.seq).filter(|_| is_listed) else { return };
        let so_far = self.marks.iter().rposition(|(seq, _)| *seq == first).map(|place| self.marks.remove(place).1);
        let cells = entry
            .into_iter()
            .flat_map(|entry| entry.ledger_cells().chain(entry.context.cells()).chain(entry.row.cells()));
        let digest =
            encoding::hash("tallystick/1/mark", cells.map(Cell::get).chain([so_far.as_ref().map(String::as_bytes)]));
        self.marks.push((first, hex::encode(&digest[..16])));
    }

    pub(super) fn mark(&self, finding: &Finding) -> Option<&String> {
        let is_own = |(seq, _): &&(u64, String)| Some(*seq) == finding.seq && finding.recorded_in.is_none();
        self.marks.iter().find(is_own).map(|(_, mark)| mark).filter(|_| finding.kind != crate::ledger::Damage::Diverged)
    }

    /// The findings that stand, and that a reason can settle.
    pub fn open_damage(&self) -> Vec<Acknowledged> {
        let marked =
            |finding: &Finding| Some(Acknowledged { finding: finding.clone(), mark: self.mark(finding)?.clone() });
        self.findings.iter().filter_map(marked).collect()
    }

    /// Moves the findings that someone has answered for to `acknowledged`.
    pub(super) fn excuse(&mut self, answers: &Answers) {
        for finding in std::mem::take(&mut self.findings) {
            match answers.series_after(&finding).or_else(|| self.acknowledgement(&finding, answers)) {
                Some(seq) => self.acknowledged.push(Finding { acknowledged_in: Some(seq), ..finding }),
                None => self.findings.push(finding),
            }
        }
    }

    /// The kind is not compared, since it is told from an entry's neighbours too.
    fn acknowledgement(&self, finding: &Finding, answers: &Answers) -> Option<u64> {
        let mark = self.mark(finding)?;
        let is_same = |known: &Acknowledged| {
            known.finding.seq == finding.seq && known.finding.through == finding.through && known.mark == *mark
        };
        answers.acknowledged.iter().find(|(_, known)| is_same(known)).map(|(seq, _)| *seq)
    }

    /// Gives the verification as it stands after that.
    pub fn acknowledge(&self, tx: &mut Transaction, reason: &str) -> Result<Self> {
        let damage = self.open_damage();
        if damage.is_empty() {
            return Err(Error::BadRequest(
                "the verification found no damage that can be acknowledged. Rows without a seal have to be adopted or removed, \
                 and damage at the end of the log needs a new checkpoint series"
                    .into(),
            ));
        }
        let findings = Vec::from_iter(damage.iter().map(|one| &one.finding));
        let about = json!({"count": findings.len(), "findings": findings, "reason": reason});
        let claims = Claims { acknowledged: damage, ..Claims::default() };
        let mut answers = Answers::default();
        answers.take_in(tx.first_seq, &claims);
        tx.log_claiming(Event::about_the_log(Acknowledged::ACTION, Outcome::Success, &about), claims);

        let mut after = self.clone();
        after.excuse(&answers);
        after.verdict = Verdict::of(&after);
        Ok(after)
    }
}
