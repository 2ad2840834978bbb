//! The filters that every reader of the log shares.

use jiff::ToSpan;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::base::clock;
use crate::base::db::{Cell, literal, literals};
use crate::base::error::{Error, Result};
use crate::ledger::event::Log;
use crate::ledger::schema::Tables;
use crate::recording::capture::text::Text;

const MOST_VALUES: usize = 1000;
const LONGEST_VALUE: usize = 1000;

/// An entry must meet every criterion in `is`, and none in `not`.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    pub(super) is: Criteria,
    pub(super) not: Criteria,
    /// For a viewer who may see only their own actions, whatever else they ask for.
    pub(super) only_user: Option<u64>,
    /// Whole days in `zone`, both included.
    pub(super) since: Option<String>,
    pub(super) until: Option<String>,
    pub(super) zone: Option<String>,
}

/// A criterion is met by any of its values.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Criteria {
    log: Vec<Text>,
    #[serde(rename = "type")]
    object_type: Vec<Text>,
    object: Vec<Text>,
    /// A user id, 0 for the system, or the login or e-mail that the actor had at the time.
    /// It also finds what that user did while they worked as another.
    actor: Vec<Text>,
    action: Vec<Text>,
    family: Vec<Text>,
    outcome: Vec<Text>,
    scope: Vec<Text>,
    search: Vec<Text>,
}

impl Filter {
    pub fn zone(&self) -> Result<TimeZone> {
        clock::zone(self.zone.as_deref().unwrap_or("UTC"))
    }

    /// A condition over the tables of a `Selection`.
    pub fn sql(&self, tables: &Tables) -> Result<String> {
        // Not through the joins, which the server can then leave out of a count.
        let has_row = Log::ALL
            .map(|log| {
                let table = tables.log(log);
                format!(
                    "l.log = '{}' AND (SELECT COUNT(*) FROM {} r WHERE r.`{}` = l.row_id) > 0",
                    log.name(),
                    table.name,
                    table.key
                )
            })
            .join(" OR ");
        Ok(format!("(l.content_blanked_by IS NULL OR {has_row}) AND {}", self.sql_with_purged()?))
    }

    /// Also matches entries whose rows went with their record.
    pub fn sql_with_purged(&self) -> Result<String> {
        let mut conditions = vec!["TRUE".into()];
        conditions.extend(self.is.conditions()?);
        // `IS NOT TRUE` keeps entries in which the column is NULL.
        conditions.extend(self.not.conditions()?.into_iter().map(|condition| format!("({condition}) IS NOT TRUE")));

        conditions.extend(self.only_user.map(|id| format!("l.user_id = {id}")));

        conditions.extend(self.period()?);
        Ok(conditions.join(" AND "))
    }

    /// The condition on time alone, where there is one.
    pub(super) fn period(&self) -> Result<Option<String>> {
        let (zone, mut conditions) = (self.zone()?, Vec::new());
        let bound = |option, day: &Option<String>, days_on: i32| {
            let day = day.as_ref().map(|day| clock::day(option, day)).transpose()?;
            day.map(|day| clock::start_of(day.saturating_add(days_on.days()), &zone)).transpose()
        };
        let (start, end) = (bound("since", &self.since, 0)?, bound("until", &self.until, 1)?);
        if start.zip(end).is_some_and(|(start, end)| start >= end) {
            return Err(Error::BadRequest("since is later than until".into()));
        }
        conditions.extend(start.map(|start| format!("l.occurred_at >= '{}'", clock::to_sql(start))));
        conditions.extend(end.map(|end| format!("l.occurred_at < '{}'", clock::to_sql(end))));
        Ok((!conditions.is_empty()).then(|| conditions.join(" AND ")))
    }
}

impl Criteria {
    fn conditions(&self) -> Result<Vec<String>> {
        let columns: [(&str, &[Text], &[&str]); 7] = [
            ("log", &self.log, &Log::ALL.map(Log::name)),
            ("outcome", &self.outcome, &["success", "failure"]),
            ("object_type", &self.object_type, &[]),
            ("object_id", &self.object, &[]),
            ("action", &self.action, &[]),
            ("family", &self.family, &[]),
            ("scope", &self.scope, &[]),
        ];
        let all = || columns.iter().flat_map(|(_, values, _)| *values).chain(&self.actor).chain(&self.search);
        if all().count() > MOST_VALUES || all().any(|value| value.0.len() > LONGEST_VALUE) {
            return Err(Error::BadRequest(format!(
                "a filter takes at most {MOST_VALUES} values of at most {LONGEST_VALUE} bytes"
            )));
        }
        let mut conditions = Vec::new();
        for (column, values, allowed) in columns.into_iter().filter(|(_, values, _)| !values.is_empty()) {
            if let Some(wrong) = values.iter().find(|value| !allowed.is_empty() && !allowed.contains(&value.0.as_str()))
            {
                return Err(Error::BadRequest(format!(
                    "{column} must be one of {}, not \"{}\"",
                    allowed.join(", "),
                    wrong.0
                )));
            }
            conditions.push(format!("l.{column} IN ({})", literals(values.iter().map(|value| &value.0))));
        }
        conditions.extend(any_of(self.actor.iter().map(|actor| actor_is(&actor.0))));
        conditions.extend(any_of(self.search.iter().flat_map(|words| contains(&words.0))));
        Ok(conditions)
    }
}

fn any_of(conditions: impl Iterator<Item = String>) -> Option<String> {
    let conditions: Vec<String> = conditions.collect();
    (!conditions.is_empty()).then(|| format!("({})", conditions.join(" OR ")))
}

fn actor_is(actor: &str) -> String {
    match Cell::from(actor).number() {
        Some(0) => "l.user_id = 0 OR l.user_id IS NULL".into(),
        Some(id) => format!(
            r#"l.user_id = {id} OR l.claims LIKE '%"impersonator":{id},%' OR l.claims LIKE '%"impersonator":{id}}}%'"#
        ),
        None => format!(
            r#"LOWER({}) IN (LOWER(c.login), LOWER(c.email)) OR l.claims LIKE '%"impersonator":%' AND l.details LIKE {} ESCAPE '|'"#,
            literal(actor),
            containing(&format!(":{}", serde_json::Value::from(actor)))
        ),
    }
}

/// A pattern for `LIKE … ESCAPE '|'`.
fn containing(words: &str) -> String {
    literal(format!("%{}%", words.replace('|', "||").replace('%', "|%").replace('_', "|_")))
}

/// Case is folded by hand: the `_ci` collations that every server has take all emoji for equal.
pub fn contains(words: &str) -> Vec<String> {
    let pattern = containing(words);
    let ledger = [
        "l.action",
        "l.object_type",
        "l.object_name",
        "l.scope",
        "l.origin",
        "l.metadata",
        "c.login",
        "c.email",
        "c.route",
        "c.address",
    ];
    let rows = Log::ALL
        .into_iter()
        .flat_map(|log| ["field_name", "old_value", "new_value"].map(|column| format!("`{}`.{column}", log.name())));
    // Of the details only the names, or every search for "json" would match them.
    // MySQL would fail the whole search at one entry whose details were damaged.
    let names = "JSON_EXTRACT(IF(JSON_VALID(l.details), l.details, NULL), '$.names.*', '$.file_name', '$.label')";
    let via = "JSON_EXTRACT(IF(JSON_VALID(l.claims), l.claims, NULL), '$.via.job', '$.via.application')";
    let extras = ["asset.file_name", "location.file_name", names, via];
    let columns = ledger.into_iter().chain(extras).map(String::from).chain(rows);
    columns
        .map(|column| {
            format!("LOWER(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin) LIKE LOWER({pattern}) ESCAPE '|'")
        })
        .collect()
}
