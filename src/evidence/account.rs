//! Accounts for every entry up to a checkpoint, from a bundle of the whole log alone.

use std::collections::BTreeMap;

use serde::Serialize;

use super::verify::{Verdict, blank_parts};
use crate::ledger::{Answers, Blanked, Claims, Entry, Part, Runs};

/// The numbers add up to the checkpoint's size.
#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Account {
    /// With all their parts.
    pub present: u64,
    /// Removed by retention.
    pub expired: u64,
    /// Without their content, because their record was permanently deleted.
    pub purged: u64,
    /// With a part erased or redacted.
    pub erased: u64,
    /// Absent or blank, and no entry accounts for that.
    pub missing: u64,
    /// The first and last of each run of those.
    pub missing_entries: Runs,
    /// The missing entries for which nobody has given a reason.
    pub unexplained: Runs,
}

impl Account {
    pub fn verdict(&self, has_breaks: bool) -> Verdict {
        if !self.unexplained.is_empty() {
            Verdict::Damaged
        } else if self.missing > 0 || has_breaks {
            Verdict::Acknowledged
        } else {
            Verdict::Intact
        }
    }
}

/// Takes a bundle's proven entries in their order.
#[derive(Default)]
pub struct Accountant {
    /// The reasons that the entries give no longer cover these, as the site itself says.
    pub damaged_again: Runs,
    last_seq: u64,
    gaps: Vec<(u64, u64)>,
    pruned: Runs,
    answers: Answers,
    /// The blank parts that wait for the entry which is said to account for them, by its number.
    waiting: BTreeMap<u64, Vec<(Part, Blanked)>>,
    blanked: Vec<u64>,
    purged: Vec<u64>,
    unaccounted: Vec<u64>,
}

impl Accountant {
    pub fn add(&mut self, entry: &Entry, claims: &Claims) {
        let seq = entry.number();
        self.pass_to(seq);
        self.last_seq = seq;
        self.answers.take_in(seq, claims);
        if let Some(pruned) = &claims.pruned {
            self.pruned = Runs::of_runs(pruned.entries.runs().iter().copied());
        }
        for (part, blanked) in self.waiting.remove(&seq).unwrap_or_default() {
            // A bundle does not show whether the log row is gone, so blank content may have either claim.
            let is_content = matches!(part, Part::Row | Part::Content);
            if is_content && claims.account_for(Part::Row, &blanked) {
                self.purged.push(blanked.seq);
            } else if !claims.account_for(if is_content { Part::Content } else { part }, &blanked) {
                self.unaccounted.push(blanked.seq);
            }
        }
        for (part, by) in blank_parts(entry) {
            self.blanked.push(seq);
            match by.number().filter(|by| *by > seq) {
                Some(by) => self.waiting.entry(by).or_default().push((part, Blanked::of(entry))),
                None => self.unaccounted.push(seq),
            }
        }
    }

    fn pass_to(&mut self, seq: u64) {
        if seq > self.last_seq + 1 {
            self.gaps.push((self.last_seq + 1, seq - 1));
        }
    }

    /// `size` is the checkpoint's.
    pub fn finish(mut self, size: u64) -> Account {
        self.pass_to(size.saturating_add(1));
        let absent = Runs::of_runs(self.gaps);
        let lost = absent.without(&self.pruned);
        // An accounting entry that is lost is named itself.
        for (by, parts) in self.waiting {
            if !lost.contains(by) {
                self.unaccounted.extend(parts.iter().map(|(_, blanked)| blanked.seq));
            }
        }
        let unaccounted = Runs::from_iter(self.unaccounted);
        let blanked = Runs::from_iter(self.blanked);
        let purged = Runs::from_iter(self.purged).without(&unaccounted);
        let missing_entries = lost.with(&unaccounted);
        Account {
            present: size - absent.count() - blanked.count(),
            expired: absent.count() - lost.count(),
            purged: purged.count(),
            erased: blanked.count() - purged.count() - unaccounted.count(),
            missing: missing_entries.count(),
            unexplained: missing_entries.without(&self.answers.entries().without(&self.damaged_again)),
            missing_entries,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::base::testing::seeded;

    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Fate {
        Present,
        Expired,
        Purged,
        Erased,
        Lost,
        LostAndAcknowledged,
        BlankedByHand,
    }
    use Fate::*;

    proptest! {
        #![proptest_config(seeded())]

        /// One last entry makes all the claims.
        #[test]
        fn each_entry_is_counted_as_what_became_of_it(
            fates in vec(prop::sample::select(&[Present, Expired, Purged, Erased, Lost, LostAndAcknowledged, BlankedByHand][..]), 0..30),
        ) {
            let size = fates.len() as u64 + 1;
            let with = |wanted: &[Fate]| Runs::from_iter((1..size).filter(|seq| wanted.contains(&fates[*seq as usize - 1])));
            let mut accountant = Accountant::default();
            for (seq, fate) in (1..size).zip(&fates).filter(|(_, fate)| ![Expired, Lost, LostAndAcknowledged].contains(fate)) {
                let mut entry = Entry { seq: seq.into(), ..Entry::default() };
                if *fate != Present {
                    entry.content_seal.blanked_by = size.into();
                }
                accountant.add(&entry, &Claims::default());
            }
            let finding = |(seq, through): &(u64, u64)| json!({"kind": "entry_removed", "seq": seq, "through": through, "mark": ""});
            let claims = json!({
                "pruned": {"entries": with(&[Expired]), "before": 0},
                "blanks": [{"part": "row", "of": {"entries": with(&[Purged])}}, {"part": "content", "of": {"entries": with(&[Erased])}}],
                "acknowledged": Vec::from_iter(with(&[LostAndAcknowledged]).runs().iter().map(finding)),
            });
            accountant.add(&Entry { seq: size.into(), ..Entry::default() }, &serde_json::from_value(claims).unwrap());

            let missing_entries = with(&[Lost, LostAndAcknowledged, BlankedByHand]);
            let expected = Account {
                present: with(&[Present]).count() + 1,
                expired: with(&[Expired]).count(),
                purged: with(&[Purged]).count(),
                erased: with(&[Erased]).count(),
                missing: missing_entries.count(),
                missing_entries,
                unexplained: with(&[Lost, BlankedByHand]),
            };
            prop_assert_eq!(accountant.finish(size), expected);
        }
    }

    #[test]
    fn a_log_that_is_cut_short_lacks_its_end() {
        let mut accountant = Accountant::default();
        accountant.add(&Entry { seq: 1.into(), ..Entry::default() }, &Claims::default());
        let account = accountant.finish(4);
        assert_eq!((account.unexplained.runs(), account.verdict(false)), (&[(2, 4)][..], Verdict::Damaged));
    }
}
