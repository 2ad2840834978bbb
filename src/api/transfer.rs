//! Calls that export and import. Each opens the process's one job, which later calls take further.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::read::catch_up_wholly;
use super::write::announce;
use super::{Request, evidence};
use crate::access::Viewer;
use crate::error::{Error, Result};
use crate::event::Log;
use crate::evidence::bundle;
use crate::export::{self, Export, Feed, Piece};
use crate::import::{self, Import};
use crate::process::{Job, Session};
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

fn begin(session: &mut Session, export: impl Export + 'static) {
    *session.job = Some(Job::Export(Box::new(export)));
}

fn walk(session: &mut Session, condition: String) -> Result<Walk> {
    *session.job = None;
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
    let walk = walk(session, condition)?;
    announce(
        session,
        request,
        "log_exported",
        &json!({"format": args.format, "filter": compact(&args.filter), "through": walk.last_seq}),
    )?;
    begin(session, export::entries::Entries::new(walk, args.format, args.for_spreadsheet, filter.zone()?)?);
    Ok(())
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
    let (mut walk, keys) = (walk(session, condition)?, session.site.keys(session.db)?);
    walk.last_seq = checkpoint.size;
    announce(session, request, "bundle_exported", &json!({"filter": compact(&filter), "through": checkpoint.size}))?;
    let writer = bundle::Writer::new("bundle", compact(&filter), checkpoint, &keys)?;
    begin(session, export::bundle::Bundle { walk, writer, keys });
    Ok(())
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
        export::records::Records::new(&post_type, viewer, format, for_spreadsheet, &session.site.config.settings)?,
    );
    Ok(())
}

pub fn export_next(Session { job, site, .. }: &mut Session, request: &Request) -> Result<Piece> {
    let Some(Job::Export(mut export)) = job.take() else {
        return Err(Error::BadRequest("no export is open".into()));
    };
    let piece = export.step(request.args::<Feed>()?, &site.config.settings)?;
    **job = (!piece.done).then_some(Job::Export(export));
    Ok(piece)
}

pub fn end_job(session: &mut Session, _: &Request) -> Result<()> {
    *session.job = None;
    Ok(())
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
    *session.job = None;
    let (import, outline) = Import::open(&file, &post_type, options, &session.site.config.settings)?;
    *session.job = Some(Job::Import(Box::new(import)));
    Ok(outline)
}

fn import(job: &mut Option<Job>) -> Result<&mut Import> {
    match job {
        Some(Job::Import(import)) => Ok(import),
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
    import(session.job).map(|import| import.learn(&kind, names))
}

pub fn import_match(session: &mut Session, _: &Request) -> Result<Vec<u64>> {
    import(session.job).map(Import::match_rows)
}

pub fn import_judge(session: &mut Session, request: &Request) -> Result<Vec<import::Verdict>> {
    import(session.job)?.judge(request.args()?, &session.site.config.settings)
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
