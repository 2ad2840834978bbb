//! Calls that read the log. All but `status` first seal what is waiting.

use serde::Deserialize;

use super::write::waiting;
use super::{Request, evidence};
use crate::error::Result;
use crate::ledger::Entry;
use crate::process::Session;
use crate::query::{self, Count, Page, Query, View, facets::Facets, paths::Paths, stats::Stats};
use crate::recorder::{self, Effort};
use crate::status::{self, SiteStatus};
use crate::verify::Progress;

pub fn list(session: &mut Session, request: &Request) -> Result<Page> {
    let query: Query = request.args()?;
    if query.cursor.is_none() {
        catch_up(session);
    }
    let settings = session.site.config.settings.clone();
    session.site.with_ledger(session.db, |db, ledger| query::page(db, ledger.tables, &settings, &query))
}

pub fn stats(session: &mut Session, request: &Request) -> Result<Stats> {
    let Query { filter, .. } = request.args()?;
    catch_up(session);
    session.site.with_ledger(session.db, |db, ledger| query::stats::of(db, ledger.tables, &filter))
}

pub fn count(session: &mut Session, request: &Request) -> Result<Count> {
    let query: Query = request.args()?;
    if query.cursor.is_none() {
        catch_up(session);
    }
    session.site.with_ledger(session.db, |db, ledger| query::count(db, ledger.tables, &query))
}

pub fn facets(session: &mut Session, request: &Request) -> Result<Facets> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        object: Option<(String, String)>,
    }
    let Args { object } = request.args()?;
    session.site.with_ledger(session.db, |db, ledger| query::facets::of(db, ledger.tables, object.as_ref()))
}

pub fn show(session: &mut Session, request: &Request) -> Result<View> {
    Ok(View::of(&entry(session, request)?, &session.site.config.settings))
}

pub fn paths(session: &mut Session, request: &Request) -> Result<Paths> {
    Ok(query::paths::of(&entry(session, request)?))
}

fn entry(session: &mut Session, request: &Request) -> Result<Entry> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        seq: u64,
    }
    let Args { seq } = request.args()?;
    catch_up(session);
    session.site.with_ledger(session.db, |db, ledger| query::one(db, ledger.tables, seq))
}

pub fn verify(session: &mut Session, request: &Request) -> Result<Progress> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        progress: Option<Progress>,
        /// For the first step: a text with a checkpoint that the log must extend.
        checkpoint: Option<serde_json::Value>,
    }
    let progress = match request.args()? {
        Args { progress: Some(progress), .. } => progress,
        Args { checkpoint, .. } => {
            catch_up(session);
            let checkpoint = checkpoint.map(|text| evidence::own_checkpoint(session, &text)).transpose()?;
            checkpoint.map(Progress::against).unwrap_or_default()
        }
    };
    let next = session.site.with_ledger(session.db, |db, ledger| {
        let mut next = progress.clone();
        next.step(db, ledger).map(|()| next)
    })?;
    if let ([finding], Some(extension)) = (&next.findings[..], &next.checkpoint)
        && extension.is_extended == Some(false)
    {
        evidence::record_divergence(session, request, &extension.checkpoint, finding)?;
    }
    Ok(next)
}

pub fn status(session: &mut Session, request: &Request) -> Result<SiteStatus> {
    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Args {
        /// Leaves out what reads every row.
        quick: bool,
    }
    Ok(status::of(session.site, session.db, request.args::<Args>()?.quick))
}

/// What is sealed can be read even while the rest cannot be sealed.
pub(super) fn catch_up(session: &mut Session) {
    super::logins::close_count(session, false);
    let Session { site, outbox, db, .. } = session;
    let flushed = recorder::flush(site, outbox, db, Effort::Prompt);
    if !flushed.is_complete {
        site.warnings.push(
            flushed.obstacle.as_ref().map_or_else(|| "a backlog of entries is still being sealed".into(), waiting),
        );
    }
}

/// For work whose result would be wrong without the entries that are waiting.
pub(super) fn catch_up_wholly(session: &mut Session) -> Result<()> {
    super::logins::close_count(session, false);
    let Session { site, outbox, db, .. } = session;
    recorder::flush(site, outbox, db, Effort::Thorough).obstacle.map_or(Ok(()), Err)
}
