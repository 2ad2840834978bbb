//! Counts of entries over a run of days.

use jiff::civil::Date;
use jiff::{Timestamp, ToSpan};
use serde::Serialize;

use super::Filter;
use crate::clock;
use crate::db::{Db, Row};
use crate::error::{Error, Result};
use crate::ledger::Selection;
use crate::schema::Tables;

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
    let [actions, types, users, mut counted_days] = db.answers([
        &format!("SELECT l.action, COUNT(*) {from} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {TOP_NAMES}"),
        &format!("SELECT l.object_type, COUNT(*) {from} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {TOP_NAMES}"),
        &format!("SELECT l.user_id, MAX(c.login), COUNT(*) {from} AND l.user_id > 0 GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT {TOP_USERS}"),
        &format!("SELECT {day_number}, COUNT(*) {from} GROUP BY 1"),
    ])?;
    let mut by_day: Vec<Count> = days.iter().map(|day| Count { name: Some(day.to_string()), count: 0 }).collect();
    for row in &mut counted_days {
        if let Some(day) = number(row).checked_sub(1).and_then(|index| by_day.get_mut(index as usize)) {
            day.count = number(row);
        }
    }
    let counts = |rows: Vec<Row>| {
        rows.into_iter().map(|mut row| Count { name: row.take().string(), count: number(&mut row) }).collect()
    };
    let user =
        |mut row: Row| UserCount { user_id: number(&mut row), login: row.take().string(), count: number(&mut row) };
    Ok(Stats {
        since: since.to_string(),
        until: until.to_string(),
        total: by_day.iter().map(|day| day.count).sum(),
        by_action: counts(actions),
        by_type: counts(types),
        top_users: users.into_iter().map(user).collect(),
        by_day,
    })
}

fn number(row: &mut Row) -> u64 {
    row.take().number().unwrap_or(0)
}
