//! Counts of entries over a run of days.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use jiff::civil::Date;
use jiff::{Timestamp, ToSpan};
use serde::Serialize;

use super::Filter;
use crate::base::clock;
use crate::base::db::{Db, Row};
use crate::base::error::{Error, Result};
use crate::ledger::Selection;
use crate::ledger::schema::Tables;

const USUAL_DAYS: i32 = 7;
const MOST_DAYS: usize = 366;
const TOP_USERS: usize = 10;
const TOP_NAMES: usize = 100;

#[derive(Serialize)]
pub struct Stats {
    since: String,
    until: String,
    total: u64,
    by_action: Vec<Count>,
    by_type: Vec<Count>,
    top_users: Vec<UserCount>,
    /// Every day, also those without entries.
    by_day: Vec<Count>,
}

#[derive(Serialize)]
struct Count {
    name: Option<String>,
    count: u64,
}

#[derive(Serialize)]
struct UserCount {
    user_id: u64,
    login: Option<String>,
    count: u64,
}

/// Without dates in the filter, the last seven days.
pub fn of(db: &mut Db, tables: &Tables, filter: &Filter) -> Result<Stats> {
    let zone = filter.zone()?;
    let until =
        filter.until.as_ref().map_or(Ok(zone.to_datetime(Timestamp::now()).date()), |day| clock::day("until", day))?;
    let since = filter
        .since
        .as_ref()
        .map_or(Ok(until.saturating_sub((USUAL_DAYS - 1).days())), |day| clock::day("since", day))?;
    let days: Vec<Date> = since.series(1.day()).take_while(|day| *day <= until).take(MOST_DAYS + 1).collect();
    if days.len() > MOST_DAYS {
        return Err(Error::BadRequest(format!("statistics cover at most {MOST_DAYS} days")));
    }
    let filter = Filter { since: Some(since.to_string()), until: Some(until.to_string()), ..filter.clone() };
    let from = format!("FROM {} WHERE {}", Selection(tables).joined_tables(), filter.sql(tables)?);
    // Days differ in length, and the server may know no zones: it gets the second at which each starts.
    let starts =
        days.iter().map(|day| Ok(clock::start_of(*day, &zone)?.as_second().to_string())).collect::<Result<Vec<_>>>()?;
    let day_number = format!("INTERVAL(TIMESTAMPDIFF(SECOND, '1970-01-01', l.occurred_at), {})", starts.join(","));
    let groups = format!(
        "SELECT {day_number}, l.action, l.object_type, l.user_id, MAX(l.context_id), COUNT(*) {from} GROUP BY 1, 2, 3, 4"
    );
    let mut by_day: Vec<Count> = days.iter().map(|day| Count { name: Some(day.to_string()), count: 0 }).collect();
    let (mut actions, mut types, mut users, mut newest_contexts) =
        (BTreeMap::new(), BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    db.stream(&groups, |_, mut row| {
        let (day, action, object_type) = (number(&mut row), row.take().string(), row.take().string());
        let (user_id, context, count) = (number(&mut row), number(&mut row), number(&mut row));
        if let Some(day) = day.checked_sub(1).and_then(|index| by_day.get_mut(index as usize)) {
            day.count += count;
        }
        *actions.entry(action).or_default() += count;
        *types.entry(object_type).or_default() += count;
        if user_id > 0 {
            *users.entry(user_id).or_default() += count;
            newest_contexts
                .entry(user_id)
                .and_modify(|newest: &mut u64| *newest = context.max(*newest))
                .or_insert(context);
        }
    })?;
    let counts = |counts| top(counts, TOP_NAMES).map(|(name, count)| Count { name, count }).collect();
    let user = |(user_id, count)| {
        let login =
            db.cell(&format!("SELECT login FROM {} WHERE id = {}", tables.contexts, newest_contexts[&user_id]))?;
        Ok(UserCount { user_id, login: login.string(), count })
    };
    Ok(Stats {
        since: since.to_string(),
        until: until.to_string(),
        total: by_day.iter().map(|day| day.count).sum(),
        by_action: counts(actions),
        by_type: counts(types),
        top_users: top(users, TOP_USERS).map(user).collect::<Result<_>>()?,
        by_day,
    })
}

/// The largest first, and equal ones by name.
fn top<Name>(counts: BTreeMap<Name, u64>, most: usize) -> impl Iterator<Item = (Name, u64)> {
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| Reverse(*count));
    counts.into_iter().take(most)
}

fn number(row: &mut Row) -> u64 {
    row.take().number().unwrap_or(0)
}
