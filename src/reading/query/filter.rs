//! The filters that every reader of the log shares.

use std::net::IpAddr;

use ipnet::IpNet;
use jiff::ToSpan;
use jiff::tz::TimeZone;
use serde::Deserialize;
use uuid::Uuid;

use crate::base::clock;
use crate::base::db::{Cell, literal, literals};
use crate::base::error::{Error, Result};
use crate::ledger::event::Log;
use crate::ledger::schema::Tables;
use crate::recording::capture::text::Text;

const MOST_VALUES: usize = 1000;
const LONGEST_VALUE: usize = 1000;
const MOST_RECORDS: usize = 500_000;

/// A flood of other changes in the same request must not hide these.
const NEVER_FOLDED: &str = "'log', 'vault', 'user', 'login', 'plugin', 'theme', 'setting', 'file_editor'";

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
    /// Requests that a screen has shown enough of. Their failures are still listed.
    pub(super) folded: Vec<Uuid>,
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
    /// What the words of `search` stand for on a screen.
    meant: Meant,
    field_name: Vec<Text>,
    /// A type and an id, as in `asset:42`, or the name that an object had at the time.
    record: Vec<Text>,
    /// An address, a network, or an address's hash.
    address: Vec<Text>,
    request: Vec<Uuid>,
    /// The ids of clients. Their own entries count, and those of `of_clients`.
    client: Vec<u64>,
    of_clients: Vec<u64>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Meant {
    /// Keys, of labels.
    fields: Vec<Text>,
    /// Ids, of display names.
    users: Vec<u64>,
    /// Stored values, of translated choices.
    values: Vec<Text>,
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

        conditions.extend((!self.folded.is_empty()).then(|| {
            format!(
                "(c.request_id IN ({}) AND l.outcome = 'success' AND l.family NOT IN ({NEVER_FOLDED})) IS NOT TRUE",
                literals(self.folded.iter().copied())
            )
        }));
        conditions.extend(self.period()?);
        Ok(conditions.join(" AND "))
    }

    /// An index then finds all that can match, and it is little.
    pub(super) fn is_about_few_objects(&self) -> bool {
        let Criteria { object, record, client, .. } = &self.is;
        !(object.is_empty() && client.is_empty())
            || (!record.is_empty() && record.iter().all(|record| reference(&record.0).is_some()))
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
        let others = [
            &self.actor,
            &self.search,
            &self.field_name,
            &self.record,
            &self.address,
            &self.meant.fields,
            &self.meant.values,
        ];
        let all = || columns.iter().flat_map(|(_, values, _)| *values).chain(others.into_iter().flatten());
        if all().count() > MOST_VALUES || all().any(|value| value.0.len() > LONGEST_VALUE) {
            return Err(Error::BadRequest(format!(
                "a filter takes at most {MOST_VALUES} values of at most {LONGEST_VALUE} bytes"
            )));
        }
        if self.of_clients.len() > MOST_RECORDS {
            return Err(Error::BadRequest(format!("a filter by client covers at most {MOST_RECORDS} records")));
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
        let found = self.search.iter().flat_map(|words| contains(&words.0).into_iter().chain(spelled_out(&words.0)));
        conditions.extend(any_of(found.chain(self.meant.conditions())));
        conditions.extend(any_of(row_has("field_name", &self.field_name)));
        conditions.extend(any_of(self.record.iter().map(|record| match reference(&record.0) {
            Some((kind, id)) => format!("l.object_id = {} AND l.object_type = {}", literal(id), literal(kind)),
            None => format!("LOWER(l.object_name) = LOWER({})", literal(&record.0)),
        })));
        conditions.extend(any_of(
            self.address.iter().map(|address| address_is(&address.0)).collect::<Result<Vec<_>>>()?.into_iter(),
        ));
        conditions.extend(
            (!self.request.is_empty()).then(|| format!("c.request_id IN ({})", literals(self.request.iter().copied()))),
        );
        conditions.extend((!self.client.is_empty()).then(|| {
            let ids = literals(self.client.iter().chain(&self.of_clients).map(u64::to_string));
            format!("(l.object_id IN ({ids}) AND l.object_type IN ('asset', 'location', 'client'))")
        }));
        Ok(conditions)
    }
}

impl Meant {
    fn conditions(&self) -> impl Iterator<Item = String> {
        let users = (!self.users.is_empty())
            .then(|| format!("l.user_id IN ({})", literals(self.users.iter().map(u64::to_string))));
        let values = row_has("old_value", &self.values).chain(row_has("new_value", &self.values));
        row_has("field_name", &self.fields).chain(values).chain(users)
    }
}

/// One condition for each log's table, or none without values.
fn row_has(column: &'static str, values: &[Text]) -> impl Iterator<Item = String> {
    let logs = Log::ALL.into_iter().filter(|_| !values.is_empty());
    logs.map(move |log| {
        let list = literals(values.iter().map(|value| &value.0));
        format!("CONVERT(`{}`.{column} USING utf8mb4) COLLATE utf8mb4_bin IN ({list})", log.name())
    })
}

/// A key or an action that has no label is shown with spaces for its underscores.
fn spelled_out(words: &str) -> impl Iterator<Item = String> {
    let columns = Log::ALL.map(|log| format!("`{}`.field_name", log.name())).into_iter().chain(["l.action".into()]);
    columns.filter(|_| words.contains(' ')).map(|column| is_like(&column, &containing(&words.replace(' ', "_"))))
}

fn reference(text: &str) -> Option<(&str, &str)> {
    text.split_once(':').filter(|(kind, id)| {
        let is_name = kind.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-'));
        is_name && !kind.is_empty() && !id.is_empty() && !id.starts_with(' ')
    })
}

fn address_is(given: &str) -> Result<String> {
    let bytes = |address: IpAddr| match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    };
    match (given.parse::<IpAddr>(), given.parse::<IpNet>()) {
        (Ok(address), _) => Ok(format!("c.address = {}", literal(address.to_string()))),
        (_, Ok(network)) => {
            let [first, last] = [network.network(), network.broadcast()].map(bytes);
            let (length, first, last) = (first.len(), hex::encode(first), hex::encode(last));
            Ok(format!(
                "LENGTH(INET6_ATON(c.address)) = {length} AND INET6_ATON(c.address) BETWEEN x'{first}' AND x'{last}'"
            ))
        }
        _ if given.len() == 16 && hex::decode(given).is_ok() => {
            Ok(format!("c.address_hash = {}", literal(given.to_lowercase())))
        }
        _ => Err(Error::BadRequest(format!(
            "address must be an IP address, a network such as 192.0.2.0/24, or an address's hash, not \"{given:.60}\""
        ))),
    }
}

/// Case is folded by hand: the `_ci` collations that every server has take all emoji for equal.
fn is_like(column: &str, pattern: &str) -> String {
    format!("LOWER(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin) LIKE LOWER({pattern}) ESCAPE '|'")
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
    let names = "JSON_EXTRACT(IF(JSON_VALID(l.details), l.details, NULL), '$.names.*', '$.file_name', '$.label', '$.reason', '$.message')";
    let via = "JSON_EXTRACT(IF(JSON_VALID(l.claims), l.claims, NULL), '$.via.job', '$.via.application')";
    let extras = ["asset.file_name", "location.file_name", names, via];
    let columns = ledger.into_iter().chain(extras).map(String::from).chain(rows);
    columns.map(|column| is_like(&column, &pattern)).collect()
}
