//! A set of entry numbers, kept as the first and last of each run.

use serde::{Deserialize, Serialize};

/// In ascending order, and no two runs touch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Runs(Vec<(u64, u64)>);

impl Runs {
    pub fn contains(&self, seq: u64) -> bool {
        self.reaching(seq).first().is_some_and(|(first, _)| *first <= seq)
    }

    /// The runs from `from` to `to` that are not in the set.
    pub fn missing(&self, from: u64, to: u64) -> Vec<(u64, u64)> {
        let (mut missing, mut next) = (Vec::new(), Some(from));
        for (first, last) in self.reaching(from).iter().take_while(|(first, _)| *first <= to) {
            missing.extend(next.filter(|next| next < first).map(|next| (next, first - 1)));
            next = last.checked_add(1);
        }
        missing.extend(next.filter(|next| *next <= to).map(|next| (next, to)));
        missing
    }

    pub fn with(&self, other: &Self) -> Self {
        Self::merged([&self.0[..], &other.0].concat())
    }

    pub fn without(&self, other: &Self) -> Self {
        Self(self.0.iter().flat_map(|(first, last)| other.missing(*first, *last)).collect())
    }

    pub fn of_runs(runs: impl IntoIterator<Item = (u64, u64)>) -> Self {
        Self::merged(runs.into_iter().collect())
    }

    pub fn runs(&self) -> &[(u64, u64)] {
        &self.0
    }

    /// How many numbers it has.
    pub fn count(&self) -> u64 {
        self.0.iter().map(|(first, last)| last.saturating_sub(*first).saturating_add(1)).fold(0, u64::saturating_add)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn reaching(&self, seq: u64) -> &[(u64, u64)] {
        &self.0[self.0.partition_point(|(_, last)| *last < seq)..]
    }

    fn merged(mut runs: Vec<(u64, u64)>) -> Self {
        runs.sort_unstable();
        runs.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1.saturating_add(1);
            if touches {
                earlier.1 = earlier.1.max(later.1);
            }
            touches
        });
        Self(runs)
    }
}

impl FromIterator<u64> for Runs {
    fn from_iter<T: IntoIterator<Item = u64>>(numbers: T) -> Self {
        Self::merged(numbers.into_iter().map(|seq| (seq, seq)).collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn runs_behave_as_a_set(a in btree_set(1..30u64, 0..20), b in btree_set(1..30u64, 0..9), from in 1..30u64, to in 1..30u64) {
            let runs = Runs::from_iter(a.clone()).with(&Runs::from_iter(b.clone()));
            let absent: Vec<u64> = (from..=to).filter(|seq| !a.contains(seq) && !b.contains(seq)).collect();
            prop_assert_eq!(&Vec::from_iter((from..=to).filter(|seq| !runs.contains(*seq))), &absent);
            prop_assert_eq!(runs.missing(from, to), Runs::from_iter(absent).0);
        }
    }
}
