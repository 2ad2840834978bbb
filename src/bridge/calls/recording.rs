//! Calls that add to the log, and the steps with which other calls seal what is waiting or add an entry of their own.

use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use super::{Request, parse_part};
use crate::base::db::Patience;
use crate::base::error::{Error, Result};
use crate::base::limits::NAME_CHARS;
use crate::bridge::process::Session;
use crate::ledger::event::{Context, Event, Log, Outcome, Recorded};
use crate::ledger::{self, Transaction};
use crate::recording::capture::text::Text;
use crate::recording::capture::{self, Activity, Fact, RawContext};
use crate::recording::failed_logins::{self, Tally};
use crate::recording::sealing::{self, Effort};
use crate::recording::status::{self, SiteStatus};
use crate::recording::trouble::Concern;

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

pub(super) fn record_events(session: &mut Session, request: &Request, mut events: Vec<Event>) -> Result<Receipt> {
    let Session { site, outbox, db, .. } = session;
    let (context, count) = (parse_part::<RawContext>(request.context)?, events.len());
    if count == 0 {
        return Ok(Receipt { events: 0, state: State::Unchanged });
    }
    if outbox.is_full()
        && let Some(obstacle) = sealing::flush(site, outbox, db, Effort::Routine).obstacle
    {
        return Err(obstacle);
    }
    db.patience = Effort::Routine.patience();
    let keys = site.keys(db)?;
    for event in &mut events {
        event.fingerprint(&keys);
        site.settings_copy.note(event);
    }
    let context = outbox.share(context.resolve(&site.config.settings, &keys));
    let recorded = events.into_iter().map(|event| Recorded { event, context: Arc::clone(&context), status: None });
    outbox.push(recorded.collect(), site, keys.current());

    let mut state = State::Journaled;
    if !request.defer || outbox.is_due() {
        let flushed = if request.defer {
            sealing::flush_in_passing(site, outbox, db)
        } else {
            sealing::flush(site, outbox, db, Effort::Routine)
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
        sealing::flush(site, outbox, db, Effort::Routine);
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

fn waiting(obstacle: &Error) -> String {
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
        close_count(session, true);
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
    let flushed = sealing::flush(site, outbox, db, effort);
    if effort == Effort::Thorough && site.warnings.is_empty() {
        site.retest_storage(db);
    }
    flushed.obstacle.map_or(Ok(FlushResult { sealed: flushed.sealed, complete: flushed.is_complete }), Err)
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
    close_count(session, false);
    let Session { site, outbox, db, .. } = session;
    let flushed = sealing::flush(site, outbox, db, Effort::Prompt);
    if !flushed.is_complete {
        site.warnings.push(
            flushed.obstacle.as_ref().map_or_else(|| "a backlog of entries is still being sealed".into(), waiting),
        );
    }
}

/// For work whose result would be wrong without the entries that are waiting.
pub(super) fn catch_up_wholly(session: &mut Session) -> Result<()> {
    close_count(session, false);
    let Session { site, outbox, db, .. } = session;
    sealing::flush(site, outbox, db, Effort::Thorough).obstacle.map_or(Ok(()), Err)
}

/// There is no place for the name that was typed: one that is not an account's may be a password.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FailedLogin {
    account: Option<(u64, Text)>,
    reason: Text,
}

pub fn login_failed(session: &mut Session, request: &Request) -> Result<Receipt> {
    let FailedLogin { account, reason } = request.args()?;
    let (id, login) = account.map(|(id, login)| (id.to_string(), login.fit(NAME_CHARS))).unzip();
    let (context, now) = (context(session, request)?, Timestamp::now());
    // Where no count can be kept, each failure gets its entry.
    if let Ok(mut held) = session.site.failed_logins.hold() {
        if held.tally.is_over(now) {
            journal_count(session, &mut held.tally)?;
        }
        let is_shown = held.tally.admit(login.as_deref(), &context, now);
        if held.save().is_ok() && !is_shown {
            return record_events(session, request, Vec::new());
        }
    }
    let event = Event {
        family: failed_logins::FAMILY.into(),
        object_type: id.is_some().then(|| "user".into()),
        object_id: id,
        object_name: login,
        outcome: Outcome::Failure,
        metadata: Some(json!({"reason": reason.fit(NAME_CHARS)}).to_string()),
        ..Event::new(Log::Site, failed_logins::ACTION)
    };
    record_events(session, request, vec![event])
}

/// Records the failures that have been counted, if their minute is over or `at_once`.
fn close_count(session: &mut Session, at_once: bool) {
    if !session.site.failed_logins.exists() {
        return;
    }
    let mut close = || {
        let mut held = session.site.failed_logins.hold()?;
        if !(at_once || held.tally.is_over(Timestamp::now())) || !journal_count(session, &mut held.tally)? {
            return Ok(());
        }
        held.save()
    };
    if let Err(error) = close() {
        session.site.warnings.push(format!("the count of failed logins has to wait: {error}"));
    }
}

/// Before the tally is saved, so that a crash counts twice rather than not at all.
fn journal_count(Session { site, outbox, db, .. }: &mut Session, tally: &mut Tally) -> Result<bool> {
    let keys = site.keys(db)?;
    Ok(tally.take().map(|event| outbox.push(vec![Recorded::by_the_system(event)], site, keys.current())).is_some())
}
