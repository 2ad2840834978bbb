//! Calls that take over another plugin's log.

use std::collections::hash_map::{Entry, HashMap};
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Request, recording};
use crate::base::clock;
use crate::base::db::{Patience, literals};
use crate::base::error::Result;
use crate::base::limits::BATCH_EVENTS;
use crate::bridge::process::Session;
use crate::ledger;
use crate::ledger::event::Recorded;
use crate::recording::migration::{self, Row, Someone, Source, erased};

#[derive(Default, Serialize)]
pub struct Migrated {
    /// The rows that the log did not have yet, and the entries that they make.
    rows: usize,
    entries: usize,
}

pub fn migrate(session: &mut Session, request: &Request) -> Result<Migrated> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        source: Source,
        rows: Vec<Row>,
        /// Of a source that does not keep its times in UTC.
        zone: String,
        is_dry_run: bool,
        /// Those that WordPress has marked. The log may have had nothing of them to erase.
        erased_users: Vec<u64>,
    }
    let (Args { source, rows, zone, is_dry_run, erased_users }, Session { site, db, .. }) = (request.args()?, session);
    let (zone, keys, mut made) = (clock::zone(&zone)?, site.keys(db)?, Vec::new());
    let mut erasures = HashMap::<_, _>::from_iter(erased_users.into_iter().map(|user| (user, Some(i64::MAX))));
    let erased_names = site.with_ledger(db, |db, ledger| erased::Names::load(db, ledger.tables))?;
    for row in rows {
        let was_erased = |who: Someone, since| {
            let user = match who {
                Someone::User(user) => user,
                Someone::NamedIn(_) if erased_names.is_empty() => return Ok(false),
                Someone::NamedIn(cells) => {
                    let mut names = BTreeSet::new();
                    cells.iter().for_each(|(key, value)| erased::add_names_in(key, value, &mut names));
                    return Ok(names.iter().any(|name| erased_names.was_erased_since(name, since, &keys)));
                }
            };
            if let Entry::Vacant(unknown) = erasures.entry(user) {
                let when = db.attempt(|db| erased::when(db, &site.tables, user));
                unknown.insert(when.or_else(|error| error.is_missing_table().then_some(None).ok_or(error))?);
            }
            Ok(erasures[&user] > Some(since))
        };
        let (events, context) = migration::events((source, row), &zone, &site.config.settings, was_erased)?;
        let context = Arc::new(context.resolve(&site.config.settings, &keys));
        made.push(Vec::from_iter(events.into_iter().map(|event| Recorded {
            event,
            context: context.clone(),
            status: None,
        })));
    }
    db.patience = Patience::TRANSACTION;
    let ids = literals(made.iter().flatten().map(|recorded| recorded.event.id).chain([uuid::Uuid::nil()]));
    let known = site.with_ledger(db, |db, ledger| {
        db.rows(&format!("SELECT event_id FROM {} WHERE event_id IN ({ids})", ledger.tables.ledger))
    })?;
    let known = HashSet::<_>::from_iter(known.into_iter().map(|mut row| row.take()));
    made.iter_mut()
        .for_each(|events| events.retain(|recorded| !known.contains(&recorded.event.id.into_bytes().into())));
    let (rows, events) = (made.iter().filter(|events| !events.is_empty()).count(), made.concat());
    for batch in events.chunks(BATCH_EVENTS).filter(|_| !is_dry_run) {
        let sealed = site.with_ledger(db, |db, ledger| ledger::seal(db, ledger, batch, true))?;
        site.report(sealed);
    }
    Ok(Migrated { rows, entries: events.len() })
}

/// Before the first row, and after the last.
pub fn announce(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        source: Source,
        rows: Option<u64>,
    }
    match request.args()? {
        Args { source, rows: None } => {
            recording::announce(session, request, migration::STARTED, &json!({"origin": source}))
        }
        Args { source, rows } => {
            recording::announce(session, request, migration::FINISHED, &json!({"origin": source, "rows": rows}))
        }
    }
}
