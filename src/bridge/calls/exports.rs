//! Calls that export the log. Each opens a job, which later calls take further.

use serde::Deserialize;
use serde_json::{Value, json};

use super::recording::{announce, catch_up_wholly};
use super::{Request, evidence, parse_part};
use crate::base::error::{Error, Result};
use crate::base::table::Format;
use crate::bridge::jobs::{Job, Owner};
use crate::bridge::process::Session;
use crate::evidence::bundle;
use crate::reading::export::{self, Export, Feed, Piece};
use crate::reading::query::{Filter, Walk};

/// Without the criteria that were not given.
fn compact(filter: &Value) -> Value {
    let given = |value: &Value| !value.is_null() && value.as_object().is_none_or(|object| !object.is_empty());
    filter
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| given(value))
        .map(|(key, value)| (key.clone(), value.clone()))
        .collect()
}

pub(super) fn owner(session: &Session, request: &Request) -> Result<Owner> {
    #[derive(Deserialize)]
    struct Actor {
        user_id: Option<u64>,
    }
    let Actor { user_id } = parse_part(request.context)?;
    Ok(Owner { state_dir: session.site.config.state_dir.clone(), handle: request.job.clone(), user_id })
}

pub(super) fn begin(session: &mut Session, request: &Request, export: impl Export + 'static) -> Result<()> {
    let owner = owner(session, request)?;
    session.jobs.open(owner, Job::Export(Box::new(export)));
    Ok(())
}

fn walk(session: &mut Session, request: &Request, condition: String) -> Result<Walk> {
    end_job(session, request)?;
    let Session { site, db, .. } = session;
    // Makes the tables of a site that has logged nothing yet.
    site.with_ledger(db, |db, ledger| crate::ledger::last_seq(db, ledger.tables))?;
    Walk::open(&site.config.database, &site.tables, condition)
}

pub fn export_entries(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        filter: Value,
        format: Format,
        #[serde(default)]
        for_spreadsheet: bool,
    }
    let args: Args = request.args()?;
    let filter = Filter::deserialize(&args.filter)?;
    let condition = filter.sql(&session.site.tables)?;
    catch_up_wholly(session)?;
    let walk = walk(session, request, condition)?;
    announce(
        session,
        request,
        "log_exported",
        &json!({"format": args.format, "filter": compact(&args.filter), "through": walk.last_seq}),
    )?;
    begin(session, request, export::entries::Entries::new(walk, args.format, args.for_spreadsheet, filter.zone()?)?)
}

pub fn export_bundle(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        filter: Value,
    }
    let Args { filter } = request.args()?;
    let condition = Filter::deserialize(&filter)?.sql_with_purged()?;
    catch_up_wholly(session)?;
    let checkpoint = evidence::latest(session, request)?.checkpoint;
    let (mut walk, keys) = (walk(session, request, condition)?, session.site.keys(session.db)?);
    walk.last_seq = checkpoint.size;
    announce(session, request, "bundle_exported", &json!({"filter": compact(&filter), "through": checkpoint.size}))?;
    let writer = bundle::Writer::new("bundle", compact(&filter), checkpoint, &keys)?;
    begin(session, request, export::bundle::Bundle { walk, writer, keys })
}

pub fn export_next(session: &mut Session, request: &Request) -> Result<Piece> {
    let owner = owner(session, request)?;
    let Some(Job::Export(export)) = session.jobs.find(&owner) else {
        return Err(Error::BadRequest("no export is open".into()));
    };
    let piece = request.args::<Feed>().and_then(|feed| export.step(feed, &session.site.config.settings));
    if !piece.as_ref().is_ok_and(|piece| !piece.done) {
        session.jobs.end(&owner);
    }
    piece
}

pub fn end_job(session: &mut Session, request: &Request) -> Result<()> {
    owner(session, request).map(|owner| session.jobs.end(&owner))
}
