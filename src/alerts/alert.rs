//! Decides whether a rule's alert is due.

use std::collections::VecDeque;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::within;
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::db::{Db, literals};
use crate::base::error::{Error, Result};
use crate::evidence::verify::Checker;
use crate::ledger::schema::Tables;
use crate::ledger::{Claims, Selection, last_seq};
use crate::reading::query::{Filter, View, views};
use crate::recording::floods;

const MOST_LISTED: usize = 10;

/// Keeps one check short on a log with a long backlog. The next check goes on from there.
const MOST_SEARCHED: u64 = 200_000;

const LARGEST_THRESHOLD: u64 = 1_000_000;
const MOST_MINUTES: u64 = 30 * 24 * 60;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    filter: Filter,
    /// So many matches within so many minutes.
    threshold: u64,
    minutes: u64,
    /// Minutes without another alert. What matches meanwhile is told afterwards.
    quiet: u64,
}

/// The caller keeps it, and replaces it only once an alert has been delivered.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct State {
    /// Entries up to this one have been told of, or can no longer add up to an alert.
    after: u64,
    quiet_until: i64,
}

#[derive(Serialize)]
pub struct Verdict {
    state: State,
    /// 0 where no alert is due.
    count: u64,
    /// The newest of them.
    entries: Vec<View>,
}

#[derive(Clone, Copy)]
struct Match {
    seq: u64,
    second: i64,
    weight: u64,
}

/// The matches of the last `minutes`, as it slides over them.
#[derive(Default)]
struct Window {
    matches: VecDeque<Match>,
    weight: u64,
}

impl Window {
    fn slide_to(&mut self, second: i64, rule: &Rule) {
        while let Some(old) = self.matches.pop_front_if(|old| second - old.second > rule.minutes as i64 * 60) {
            self.weight -= old.weight;
        }
    }

    fn reaches_threshold_with(&mut self, new: Match, rule: &Rule) -> bool {
        self.slide_to(new.second, rule);
        self.matches.push_back(new);
        self.weight += new.weight;
        self.weight >= rule.threshold
    }
}

impl Rule {
    /// The rule's condition in SQL, or why it cannot be used.
    pub fn condition(&self, tables: &Tables) -> Result<String> {
        let ranges = [
            ("threshold", self.threshold, 1, LARGEST_THRESHOLD),
            ("minutes", self.minutes, 1, MOST_MINUTES),
            ("quiet", self.quiet, 0, MOST_MINUTES),
        ];
        match ranges.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, _, least, most)) => Err(Error::field(name, format!("must be between {least} and {most}"))),
            None => self.filter.sql(tables),
        }
    }
}

pub fn check(
    db: &mut Db,
    tables: &Tables,
    checker: &mut Checker,
    settings: &Settings,
    rule: &Rule,
    state: State,
) -> Result<Verdict> {
    let (condition, last_seq, now) = (rule.condition(tables)?, last_seq(db, tables)?, Timestamp::now().as_second());
    let after = within(state.after, last_seq);
    let mut verdict = Verdict { state: State { after, ..state }, count: 0, entries: Vec::new() };
    // A quiet time that ends later than one that began now was dated by a clock that had leapt.
    if (now + 1..=now + rule.quiet as i64 * 60 + 60).contains(&state.quiet_until) {
        return Ok(verdict);
    }
    let through = last_seq.min(after + MOST_SEARCHED);
    let matching = format!("{condition} AND {} AND l.seq > {after} AND l.seq <= {through}", Claims::FIRST_HAND);
    // A counted entry stands for all the events in it.
    let weight = format!("IF(l.family IN ({}), JSON_EXTRACT(l.metadata, '$.count'), NULL)", literals(floods::FAMILIES));
    let from = Selection(tables).joined_tables();
    let (mut window, mut count, mut is_due) = (Window::default(), 0, false);
    db.stream(
        &format!("SELECT l.seq, l.occurred_at, {weight} FROM {from} WHERE {matching} ORDER BY l.seq"),
        |_, mut row| {
            let (seq, time, weight) = (row.take(), row.take(), row.take());
            let time = time.text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC)).unwrap_or_default();
            // One from the future would stay in the window for good.
            let second = Some(time.as_second()).filter(|second| *second <= now + 3600).unwrap_or(0);
            let weight = weight.number().unwrap_or(1).min(u32::MAX.into());
            count += weight;
            is_due =
                is_due || window.reaches_threshold_with(Match { seq: seq.number().unwrap_or(0), second, weight }, rule);
        },
    )?;
    if is_due {
        verdict.count = count;
        verdict.state = State { after: through, quiet_until: now + rule.quiet as i64 * 60 };
        let mut newest = Vec::new();
        Selection(tables)
            .each(db, &format!("{matching} ORDER BY l.seq DESC LIMIT {MOST_LISTED}"), |entry| newest.push(entry))?;
        verdict.entries = views(db, checker, &newest, settings)?.into_iter().map(View::without_long_values).collect();
    } else {
        window.slide_to(now, rule);
        // Held back no further than half a search, or the search would never reach what is new.
        let floor = through.saturating_sub(MOST_SEARCHED / 2).max(after);
        verdict.state.after = window.matches.front().map_or(through, |first| first.seq.saturating_sub(1).max(floor));
    }
    Ok(verdict)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_matches_within_the_window_add_up() {
        let rule = Rule { filter: Filter::default(), threshold: 3, minutes: 1, quiet: 0 };
        let is_due = |matches: &[(i64, u64)]| {
            let mut window = Window::default();
            matches
                .iter()
                .any(|&(second, weight)| window.reaches_threshold_with(Match { seq: 1, second, weight }, &rule))
        };
        assert!(!is_due(&[(0, 1), (30, 1), (61, 1), (91, 1)]));
        assert!(is_due(&[(0, 1), (30, 1), (60, 1)]));
        assert!(is_due(&[(0, 1), (500, 3)]));
    }
}
