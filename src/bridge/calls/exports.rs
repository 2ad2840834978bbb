//! Calls that export and import. Each opens a job, which later calls take further.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::read::catch_up_wholly;
use super::write::announce;
use super::{Request, evidence, parse_part};
use crate::access::Viewer;
use crate::config::Settings;
use crate::error::{Error, Result};
use crate::event::Log;
use crate::evidence::bundle;
use crate::export::{self, Export, Feed, Piece};
use crate::import::{self, Import};
use crate::jobs::{Job, Owner};
use crate::process::Session;
use crate::query::{Filter, Walk};
use crate::table::Format;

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

fn owner(session: &Session, request: &Request) -> Result<Owner> {
    #[derive(Deserialize)]
    struct Actor {
        user_id: Option<u64>,
    }
    let Actor { user_id } = parse_part(request.context)?;
    Ok(Owner { state_dir: session.site.config.state_dir.clone(), handle: request.job.clone(), user_id })
}

fn begin(session: &mut Session, request: &Request, export: impl Export + 'static) -> Result<()> {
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

fn record_type(post_type: &str) -> Result<()> {
    (Log::for_post_type(post_type) != Log::Site)
        .then_some(())
        .ok_or_else(|| Error::field("type", "must be asset or location"))
}

pub fn export_records(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(rename = "type")]
        post_type: String,
        viewer: Viewer,
        /// Only for the log: the caller selects the records.
        criteria: Value,
        format: Format,
        #[serde(default)]
        for_spreadsheet: bool,
    }
    let Args { post_type, viewer, criteria, format, for_spreadsheet } = request.args()?;
    record_type(&post_type)?;
    if !viewer.may_create() {
        return Err(Error::Forbidden("this user may not export the directory".into()));
    }
    announce(session, request, "records_exported", &json!({"type": post_type, "format": format, "filter": criteria}))?;
    begin(
        session,
        request,
        export::records::Records::new(&post_type, viewer, format, for_spreadsheet, &session.site.config.settings)?,
    )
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

pub fn import_open(session: &mut Session, request: &Request) -> Result<import::Outline> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        file: PathBuf,
        #[serde(rename = "type")]
        post_type: String,
        #[serde(default)]
        options: import::Options,
    }
    let Args { file, post_type, options } = request.args()?;
    record_type(&post_type)?;
    end_job(session, request)?;
    let (import, outline) = Import::open(&file, &post_type, options, &session.site.config.settings)?;
    let owner = owner(session, request)?;
    session.jobs.open(owner, Job::Import(Box::new(import)));
    Ok(outline)
}

fn import<'a>(session: &'a mut Session, request: &Request) -> Result<(&'a mut Import, &'a Settings)> {
    let owner = owner(session, request)?;
    match session.jobs.find(&owner) {
        Some(Job::Import(import)) => Ok((import, &session.site.config.settings)),
        _ => Err(Error::BadRequest("no import is open".into())),
    }
}

pub fn import_learn(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        kind: String,
        names: Vec<(u64, String)>,
    }
    let Args { kind, names } = request.args()?;
    import(session, request).map(|(import, _)| import.learn(&kind, names))
}

pub fn import_match(session: &mut Session, request: &Request) -> Result<Vec<u64>> {
    import(session, request).map(|(import, _)| import.match_rows())
}

pub fn import_judge(session: &mut Session, request: &Request) -> Result<Vec<import::Verdict>> {
    let (import, settings) = import(session, request)?;
    import.judge(request.args()?, settings)
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Imported {
    #[serde(rename = "type")]
    post_type: String,
    file: String,
    sha256: String,
    rows: u64,
    created: u64,
    updated: u64,
    #[serde(skip_serializing)]
    is_finished: bool,
}

/// Before the first write, with what is planned, and after the last, with what was done.
pub fn import_announce(session: &mut Session, request: &Request) -> Result<()> {
    let about: Imported = request.args()?;
    announce(
        session,
        request,
        if about.is_finished { "records_imported" } else { "records_import_started" },
        &json!(about),
    )
}
