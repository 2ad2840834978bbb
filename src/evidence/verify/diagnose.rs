//! Looks at damaged entries side by side, to tell what was moved from what was changed.

use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::soundness::has_content;
use crate::ledger::{Damage, Entry, Finding, Ledger, Selection};

/// How far a run of entries is looked for after being renumbered.
const LONGEST_SHIFT: u64 = 32;

/// Comparing is quadratic, and the first findings are the ones that matter.
const MOST_SUSPECTS: usize = 20;

pub fn refine(db: &mut Db, ledger: Ledger, findings: &mut [Finding]) -> Result<()> {
    let is_suspect =
        |finding: &Finding| matches!(finding.kind, Damage::ValueChanged | Damage::EntryChanged | Damage::RowRemoved);
    let mut suspects: Vec<(usize, Entry)> = Vec::new();
    for (place, finding) in findings.iter().enumerate().filter(|(_, finding)| is_suspect(finding)).take(MOST_SUSPECTS) {
        suspects.extend(Selection(ledger.tables).one(db, finding.seq.unwrap_or(0))?.map(|entry| (place, entry)));
    }
    for (place, entry) in &suspects {
        let others = || suspects.iter().map(|(_, other)| other).filter(|other| other.seq != entry.seq);
        let seq = entry.number();
        let (kind, other) = if entry.hashes_as(&entry.seq) {
            let holder = others().find(|other| {
                !other.row.id.is_null() && !has_content(entry, &entry.row) && has_content(entry, &other.row)
            });
            (Damage::RowSwapped, holder.map(Entry::number))
        } else {
            let nearby = seq.saturating_sub(LONGEST_SHIFT)..=seq.saturating_add(LONGEST_SHIFT);
            (
                Damage::EntryMoved,
                others().map(Entry::number).chain(nearby).find(|earlier| entry.hashes_as(&(*earlier).into())),
            )
        };
        if other.is_some() {
            (findings[*place].kind, findings[*place].other) = (kind, other);
        }
    }
    // An entry that stands where the next one used to be has pushed it along.
    for place in 1..findings.len() {
        let (before, after) = (&findings[place - 1], &findings[place]);
        if after.kind == Damage::EntryMoved
            && before.kind != Damage::EntryMoved
            && after.other == before.seq
            && after.other < after.seq
        {
            findings[place - 1].kind = Damage::EntryInserted;
        }
    }
    Ok(())
}
