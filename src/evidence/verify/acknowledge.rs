//! Damage that someone has given a reason for stays on record, and no longer hides new damage.

use serde_json::json;

use super::Progress;
use crate::base::db::Cell;
use crate::base::error::{Error, Result};
use crate::ledger::event::{Event, Outcome};
use crate::ledger::{Acknowledged, Claims, Entry, Finding, Transaction, encoding};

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

    fn mark(&self, finding: &Finding) -> Option<&String> {
        let is_own = |(seq, _): &&(u64, String)| Some(*seq) == finding.seq && finding.recorded_in.is_none();
        self.marks.iter().find(is_own).map(|(_, mark)| mark).filter(|_| finding.kind != crate::ledger::Damage::Diverged)
    }

    /// The findings that stand, and that a reason can settle.
    pub fn open_damage(&self) -> Vec<Acknowledged> {
        let marked =
            |finding: &Finding| Some(Acknowledged { finding: finding.clone(), mark: self.mark(finding)?.clone() });
        self.findings.iter().filter_map(marked).collect()
    }

    /// The kind is not compared, since it is told from an entry's neighbours too.
    pub(super) fn excuse(&mut self, acknowledged: &[(u64, Acknowledged)]) {
        for finding in std::mem::take(&mut self.findings) {
            let is_same = |(_, known): &&(u64, Acknowledged)| {
                (known.finding.seq, known.finding.through, Some(&known.mark))
                    == (finding.seq, finding.through, self.mark(&finding))
            };
            match acknowledged.iter().find(is_same) {
                Some((seq, _)) => self.acknowledged.push(Finding { acknowledged_in: Some(*seq), ..finding }),
                None => self.findings.push(finding),
            }
        }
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
        let mut after = self.clone();
        after.excuse(&Vec::from_iter(damage.iter().map(|one| (tx.first_seq, one.clone()))));
        let findings = Vec::from_iter(damage.iter().map(|one| &one.finding));
        let about = json!({"count": findings.len(), "findings": findings, "reason": reason});
        let event = Event::about_the_log(Acknowledged::ACTION, Outcome::Success, &about);
        tx.log_claiming(event, Claims { acknowledged: damage, ..Claims::default() });
        Ok(after)
    }
}
