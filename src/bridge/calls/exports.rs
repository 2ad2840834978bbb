//! Calls that export the log. Each opens a job, which later calls take further.

use std::collections::BTreeMap;

use base64::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use super::recording::{announce, catch_up_wholly};
use super::{Request, evidence, parse_part};
use crate::base::error::{Error, Result};
use crate::base::table::Format;
use crate::bridge::jobs::{Job, Owner};
use crate::bridge::process::Session;
use crate::evidence::bundle;
use crate::evidence::timestamp::Stamp;
use crate::evidence::verify::Checker;
use crate::ledger::Pruned;
use crate::reading::export::bundle::{Bundle, Sequence};
use crate::reading::export::pack::Pack;
use crate::reading::export::{self, Export, Feed, Piece};
use crate::reading::query::{Filter, Walk};

const CHECKPOINT_TRIES: usize = 5;

/// Without the criteria that were not given.
fn compact(filter: &Value) -> Value {
    let given = |value: &Value| !value.is_null() && value.as_object().is_none_or(|object| !object.is_empty());
    filter
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| given(value))
        .map(|(key, value)| {
            let mut value = value.clone();
            // What the caller has looked up only repeats what was asked.
            value
                .as_object_mut()
                .into_iter()
                .for_each(|criteria| criteria.retain(|name, _| name != "meant" && name != "of_clients"));
            (key.clone(), value)
        })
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
    // The walk may have to wait for another export, and must not hold a seat meanwhile.
    db.close();
    Walk::open(site, condition)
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
    let checker = Checker::of(session.site, session.db)?;
    begin(
        session,
        request,
        export::entries::Entries::new(walk, checker, args.format, args.for_spreadsheet, filter.zone()?)?,
    )
}

pub fn export_bundle(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        filter: Value,
    }
    let bundle = open_bundle(session, request, &request.args::<Args>()?.filter, false)?.0;
    begin(session, request, bundle)
}

pub fn export_pack(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        filter: Value,
        /// The caller's own files, by name, and the headings of the table.
        files: BTreeMap<String, String>,
        columns: Vec<String>,
    }
    let Args { filter, files, columns } = request.args()?;
    let (bundle, signed) = open_bundle(session, request, &filter, true)?;
    let own = [("verifier-key.txt".into(), signed.vkey + "\n"), ("checkpoint.txt".into(), signed.note)];
    let mut files = Vec::from_iter(files.into_iter().chain(own).map(|(name, text)| (name, text.into_bytes())));
    let mut stamps = session.site.with_ledger(session.db, Stamp::all)?;
    stamps.dedup_by_key(|stamp| stamp.size);
    for stamp in stamps {
        // The verifier key of this series says nothing of an earlier one.
        let is_of_series = stamp.checkpoint.lines().next() == Some(&signed.checkpoint.origin);
        let name = format!("timestamps/{}checkpoint-{}", if is_of_series { "" } else { "earlier-series/" }, stamp.size);
        files.push((format!("{name}.tsr"), BASE64_STANDARD.decode(&stamp.response).unwrap_or_default()));
        files.push((format!("{name}.txt"), stamp.checkpoint.into()));
    }
    begin(session, request, Pack::new(bundle, &files, columns)?)
}

fn open_bundle(
    session: &mut Session,
    request: &Request,
    filter: &Value,
    is_in_pack: bool,
) -> Result<(Bundle, evidence::Signed)> {
    let condition = Filter::deserialize(filter)?.sql_with_purged()?;
    catch_up_wholly(session)?;
    let is_whole = bundle::selects_the_whole_log(&compact(filter));
    let (mut walk, signed) = walk_to_a_checkpoint(session, request, &condition, is_whole)?;
    let keys = session.site.keys(session.db)?;
    let action = if is_in_pack { "pack_exported" } else { "bundle_exported" };
    announce(session, request, action, &json!({"filter": compact(filter), "through": walk.last_seq}))?;
    let mut checker = Checker::of(session.site, session.db)?;
    let damaged_again = checker.excused(&mut walk.db)?.changed.clone();
    let writer =
        bundle::Writer::telling_of(damaged_again, "bundle", compact(filter), signed.checkpoint.clone(), &keys)?;
    let expired = session.site.with_ledger(session.db, Pruned::so_far)?.entries;
    let sequence = is_whole.then_some(Sequence { last_seq: 0, expired });
    Ok((Bundle { walk, writer, keys, checker, is_in_pack, sequence }, signed))
}

/// Entries that were removed or blanked between the checkpoint and the walk's snapshot would seem to be missing
/// from a bundle of the whole log, since it ends before the entry that accounts for them.
fn walk_to_a_checkpoint(
    session: &mut Session,
    request: &Request,
    condition: &str,
    is_whole: bool,
) -> Result<(Walk, evidence::Signed)> {
    for _ in 0..CHECKPOINT_TRIES {
        let signed = evidence::latest(session, request)?;
        let mut walk = walk(session, request, condition.into())?;
        walk.last_seq = signed.checkpoint.size;
        let later_removal = format!(
            r#"SELECT 1 FROM {} WHERE seq > {} AND (claims LIKE '%"blanks":%' OR claims LIKE '%"pruned":%') LIMIT 1"#,
            walk.tables.ledger, walk.last_seq
        );
        if !is_whole || walk.db.cell(&later_removal)?.is_null() {
            return Ok((walk, signed));
        }
    }
    Err(Error::BadRequest("entries are being removed or erased at this moment. Try again when that has ended".into()))
}

pub fn export_next(session: &mut Session, request: &Request) -> Result<Piece> {
    let owner = owner(session, request)?;
    let step = session.jobs.with(&owner, |job| match job {
        Job::Export(export) => {
            Some(request.args::<Feed>().and_then(|feed| export.step(feed, &session.site.config.settings)))
        }
        Job::Import(_) => None,
    });
    let piece = step.ok_or_else(|| Error::BadRequest("no export is open".into()))?;
    if !piece.as_ref().is_ok_and(|piece| !piece.done) {
        session.jobs.end(&owner);
    }
    piece
}

pub fn end_job(session: &mut Session, request: &Request) -> Result<()> {
    owner(session, request).map(|owner| session.jobs.end(&owner))
}
