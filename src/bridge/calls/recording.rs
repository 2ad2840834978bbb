//! Calls that add to the log.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Request, parse_part};
use crate::capture::{self, Activity, Fact, RawContext};
use crate::db::Patience;
use crate::error::{Error, Result};
use crate::event::{Context, Event, Outcome, Recorded};
use crate::ledger::{self, Transaction};
use crate::process::Session;
use crate::recorder::{self, Effort};
use crate::trouble::Concern;

/// In the year 9000, which a DATETIME still holds.
const LATEST_MICROSECOND: i64 = 221_845_392_000_000_000;

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum State {
    /// The facts amounted to no change.
    Unchanged,
    /// Neither journal nor database would take the events. This process tries again at its next call.
    Held,
    Journaled,
    Sealed,
}

#[derive(Serialize)]
pub struct Receipt {
    events: usize,
    state: State,
}

pub fn track_asset_activity(session: &mut Session, request: &Request) -> Result<Receipt> {
    accept(session, request, vec![Fact::Asset(request.args::<Activity>()?)])
}

pub fn record(session: &mut Session, request: &Request) -> Result<Receipt> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        facts: Vec<Fact>,
    }
    accept(session, request, request.args::<Args>()?.facts)
}

/// All of the facts are recorded, or none.
fn accept(session: &mut Session, request: &Request, facts: Vec<Fact>) -> Result<Receipt> {
    let mut events = Vec::new();
    for fact in facts {
        events.extend(capture::events(fact, &session.site.config.settings)?);
    }
    if let Some((at, nonce)) = request.at.zip(request.nonce) {
        if !(0..=LATEST_MICROSECOND).contains(&at) {
            return Err(Error::field("at", "must be microseconds since 1970"));
        }
        Event::stamp_all(&mut events, at, nonce.as_bytes());
    }
    record_events(session, request, events)
}

pub(super) fn record_events(session: &mut Session, request: &Request, events: Vec<Event>) -> Result<Receipt> {
    let Session { site, outbox, db, .. } = session;
    let (context, count) = (parse_part::<RawContext>(request.context)?, events.len());
    if count == 0 {
        return Ok(Receipt { events: 0, state: State::Unchanged });
    }
    if outbox.is_full()
        && let Some(obstacle) = recorder::flush(site, outbox, db, Effort::Routine).obstacle
    {
        return Err(obstacle);
    }
    db.patience = Effort::Routine.patience();
    let keys = site.keys(db)?;
    let context = outbox.share(context.resolve(&site.config.settings, &keys));
    let recorded = events.into_iter().map(|event| Recorded { event, context: Arc::clone(&context), status: None });
    outbox.push(recorded.collect(), site, keys.current());

    let mut state = State::Journaled;
    if !request.defer || outbox.is_due() {
        let flushed = if request.defer {
            recorder::flush_in_passing(site, outbox, db)
        } else {
            recorder::flush(site, outbox, db, Effort::Routine)
        };
        site.warnings.extend(flushed.obstacle.as_ref().map(waiting));
        if flushed.is_complete {
            state = State::Sealed;
        } else if !outbox.is_safe() {
            state = State::Held;
        }
    }
    Ok(Receipt { events: count, state })
}

pub(super) fn context(Session { site, db, .. }: &mut Session, request: &Request) -> Result<Context> {
    let keys = site.keys(db)?;
    Ok(parse_part::<RawContext>(request.context)?.resolve(&site.config.settings, &keys))
}

/// Runs `work` in a ledger transaction, after what this process recorded earlier. Nothing is
/// journaled: where the database is away, the work does not happen. `work` may run again.
pub(super) fn transact<T>(
    session: &mut Session,
    context: Context,
    mut work: impl FnMut(&mut Transaction) -> Result<T>,
) -> Result<T> {
    let Session { site, outbox, db, .. } = session;
    if !outbox.is_empty() {
        recorder::flush(site, outbox, db, Effort::Routine);
    }
    db.patience = Patience::TRANSACTION;
    let context = Arc::new(context);
    let (outcome, sealed) = site.with_ledger(db, |db, ledger| ledger::transact(db, ledger, &context, &mut work))?;
    site.report(sealed);
    outcome
}

/// Seals an entry about the log at once, for what may be done only when the log says so.
pub(super) fn announce(
    session: &mut Session,
    request: &Request,
    action: &str,
    about: &serde_json::Value,
) -> Result<()> {
    let context = context(session, request)?;
    transact(session, context, |tx| {
        tx.log(Event::about_the_log(action, Outcome::Success, about));
        Ok(())
    })
}

pub(super) fn waiting(obstacle: &Error) -> String {
    format!("entries are waiting to be sealed: {obstacle}")
}

#[derive(Serialize)]
pub struct FlushResult {
    sealed: usize,
    /// False where a short wait did not reach the end of a backlog.
    complete: bool,
}

pub fn flush(session: &mut Session, request: &Request) -> Result<FlushResult> {
    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Args {
        effort: Effort,
        /// Together: a request that has ended, and the status of its response.
        request_id: Option<Uuid>,
        status: Option<u16>,
        retry_set_aside: bool,
    }
    let args: Args = request.args()?;
    if args.effort == Effort::Thorough {
        super::logins::close_count(session, true);
    }
    let Session { site, outbox, db, .. } = session;
    if let Some((request_id, status)) = args.request_id.zip(args.status) {
        outbox.end_request(request_id, status);
    }
    if args.retry_set_aside {
        site.set_aside.paths(None)?.iter().try_for_each(|path| site.journals.take_in(path))?;
        site.troubles.clear(Concern::SetAside);
    }
    // This may be the last chance for events that no journal holds, so they do not rest.
    let effort = if args.effort == Effort::Routine && !outbox.is_safe() { Effort::Prompt } else { args.effort };
    let flushed = recorder::flush(site, outbox, db, effort);
    if effort == Effort::Thorough && site.warnings.is_empty() {
        site.retest_storage(db);
    }
    flushed.obstacle.map_or(Ok(FlushResult { sealed: flushed.sealed, complete: flushed.is_complete }), Err)
}
