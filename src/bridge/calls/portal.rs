//! Calls that show, edit, export and import assets and locations.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Request;
use super::exports::{begin, end_job, owner};
use super::recording::announce;

use crate::base::error::{Error, Result};
use crate::base::fields::Names;
use crate::base::table::Format;
use crate::bridge::jobs::Job;
use crate::bridge::process::Session;
use crate::portal::access::Viewer;
use crate::portal::export::Records;
use crate::portal::import::{self, Import};
use crate::portal::own_fields::{self, OwnField};
use crate::portal::{self, Edit, Plan, Record};

/// In the order of the records; null for one that the viewer may not see.
type Projections = Vec<Option<Map<String, Value>>>;

pub fn format_assets(session: &mut Session, request: &Request) -> Result<Projections> {
    format("asset", session, request)
}

pub fn format_locations(session: &mut Session, request: &Request) -> Result<Projections> {
    format("location", session, request)
}

pub fn format_clients(session: &mut Session, request: &Request) -> Result<Projections> {
    format("client", session, request)
}

fn format(post_type: &str, session: &Session, request: &Request) -> Result<Projections> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(default)]
        viewer: Viewer,
        records: Vec<Record>,
        #[serde(default)]
        names: Names,
    }
    let Args { viewer, records, names } = request.args()?;
    let project = |record: &Record| portal::project(record, &viewer, &names, &session.site.config.settings);
    Ok(records
        .iter()
        .map(|record| Some(record).filter(|record| record.post_type == post_type).and_then(project))
        .collect())
}

pub fn plan_edit(session: &mut Session, request: &Request) -> Result<Plan> {
    request.args::<Edit>()?.plan(&session.site.config.settings)
}

pub fn plan_fields(session: &mut Session, request: &Request) -> Result<Vec<OwnField>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(rename = "type")]
        post_type: String,
        present: Vec<OwnField>,
        wanted: Vec<OwnField>,
    }
    let Args { post_type, present, wanted } = request.args()?;
    record_type(&post_type)?;
    own_fields::plan(&post_type, &present, wanted, &session.site.config.settings)
}

fn record_type(post_type: &str) -> Result<()> {
    ["asset", "location", "client"]
        .contains(&post_type)
        .then_some(())
        .ok_or_else(|| Error::field("type", "must be asset, location or client"))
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
        /// All that the records have. Those that no field defines get columns too.
        #[serde(default)]
        meta_keys: Vec<String>,
    }
    let Args { post_type, viewer, criteria, format, for_spreadsheet, meta_keys } = request.args()?;
    record_type(&post_type)?;
    if !viewer.may_create() {
        return Err(Error::Forbidden("this user may not export the directory".into()));
    }
    announce(session, request, "records_exported", &json!({"type": post_type, "format": format, "filter": criteria}))?;
    begin(
        session,
        request,
        Records::new((&post_type, &meta_keys), viewer, format, for_spreadsheet, &session.site.config.settings)?,
    )
}

/// Stores an upload so that only `import_open` can read it.
pub fn import_keep(Session { site, db, .. }: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        from: PathBuf,
        to: PathBuf,
    }
    let Args { from, to } = request.args()?;
    let keys = site.keys(db)?;
    import::upload::keep(&from, &to, &site.files, keys.current())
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
    let mut bytes = import::upload::read(&file)?;
    if import::upload::is_encrypted(&bytes) {
        bytes = import::upload::decrypt(&bytes, &*session.site.keys(session.db)?)?;
    }
    let import = Import::read(&bytes, &post_type, options, &session.site.config.settings)?;
    let outline = import.outline();
    let owner = owner(session, request)?;
    session.jobs.open(owner, Job::Import(Box::new(import)));
    Ok(outline)
}

fn with_import<T>(session: &Session, request: &Request, work: impl FnOnce(&mut Import) -> T) -> Result<T> {
    let outcome = session.jobs.with(&owner(session, request)?, |job| match job {
        Job::Import(import) => Some(work(import)),
        Job::Export(_) => None,
    });
    outcome.ok_or_else(|| Error::BadRequest("no import is open".into()))
}

pub fn import_learn(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        kind: String,
        names: Vec<(u64, String)>,
    }
    let Args { kind, names } = request.args()?;
    with_import(session, request, |import| import.learn(&kind, names))
}

pub fn import_match(session: &mut Session, request: &Request) -> Result<Vec<u64>> {
    let with_vault = format!("SELECT DISTINCT record_id FROM {}", session.site.tables.vault);
    let rows = session.site.with_ledger(session.db, |db, _| db.rows(&with_vault))?;
    let ids = rows.into_iter().filter_map(|mut row| Some((row.take().number()?, String::new())));
    with_import(session, request, |import| {
        import.learn("vault", ids.collect());
        import.match_rows()
    })
}

/// After `import_match`, it is the final one.
pub fn import_outline(session: &mut Session, request: &Request) -> Result<import::Outline> {
    with_import(session, request, |import| import.outline())
}

pub fn import_judge(session: &mut Session, request: &Request) -> Result<Vec<import::Verdict>> {
    with_import(session, request, |import| import.judge(request.args()?))?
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
