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
use crate::recording::floods::{self, Tally};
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
    let context = parse_part::<RawContext>(request.context)?;
    if events.is_empty() {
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
    let (is_outsider, context) = (context.is_outsider, context.resolve(&site.config.settings, &keys));
    let counts = bound(session, &mut events, &context, is_outsider)?;
    let (Session { site, outbox, db, .. }, count) = (session, events.len() + counts);
    if count == 0 {
        return Ok(Receipt { events: 0, state: State::Unchanged });
    }
    let context = outbox.share(context);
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

/// Takes out the events that are only counted. Returns the number of entries that it made of earlier counts.
fn bound(session: &mut Session, events: &mut Vec<Event>, context: &Context, is_outsider: bool) -> Result<usize> {
    events.iter_mut().filter(|_| is_outsider).for_each(|event| floods::trim(event, context));
    let (may_be_counted, now) = (|event: &Event| floods::may_be_counted(event, context, is_outsider), Timestamp::now());
    // Where no count can be kept, each event gets its entry.
    let Some(Ok(mut held)) = events.iter().any(may_be_counted).then(|| session.site.floods.hold()) else {
        return Ok(0);
    };
    let counts = journal_counts(session, &mut held.tally, false)?;
    let admitted =
        Vec::from_iter(events.iter().map(|event| !may_be_counted(event) || held.tally.admit(event, context, now)));
    if held.save().is_ok() {
        let mut admitted = admitted.into_iter();
        events.retain(|_| admitted.next() == Some(true));
    }
    Ok(counts)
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

fn waiting(obstacle: &impl std::fmt::Display) -> String {
    format!("entries are waiting to be sealed: {obstacle}")
}

#[derive(Serialize)]
pub struct FlushResult {
    sealed: usize,
    /// False where a short wait did not reach the end of a backlog. In the background: where sealing has last failed.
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
        /// Returns at once, unless that could lose events.
        in_background: bool,
    }
    let args: Args = request.args()?;
    if args.effort == Effort::Thorough {
        close_count(session, true);
    }
    let Session { site, outbox, db, process, .. } = session;
    if let Some((request_id, status)) = args.request_id.zip(args.status) {
        outbox.end_request(request_id, status);
    }
    if args.in_background
        && outbox.is_safe()
        && let Some(background) = process.background()
    {
        background.seal_soon(request.site.get(), site, outbox.release());
        let stall = site.troubles.get(Concern::Stalled);
        site.warnings.extend(stall.as_ref().map(|stall| waiting(&stall.cause)));
        return Ok(FlushResult { sealed: 0, complete: stall.is_none() });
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

/// Gives what running requests will log once they end. That is read first, so that a change which leaves its draft meanwhile is sealed.
pub(super) fn catch_up_and_read_drafts(session: &mut Session) -> Result<Vec<Event>> {
    let keys = session.site.keys(session.db)?;
    let drafted = session.site.journals.drafted(&keys, &session.site.config.settings);
    catch_up_wholly(session).map(|()| drafted)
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

    let event = Event {
        family: "login".into(),
        object_type: id.is_some().then(|| "user".into()),
        object_id: id,
        object_name: login,
        outcome: Outcome::Failure,
        metadata: Some(json!({"reason": reason.fit(NAME_CHARS)}).to_string()),
        ..Event::new(Log::Site, floods::FAILED_LOGIN)
    };
    record_events(session, request, vec![event])
}

/// Records the events that have been counted, if their minute is over or `at_once`.
fn close_count(session: &mut Session, at_once: bool) {
    if !session.site.floods.exists() {
        return;
    }
    let mut close = || {
        let mut held = session.site.floods.hold()?;
        if journal_counts(session, &mut held.tally, at_once)? == 0 { Ok(()) } else { held.save() }
    };
    if let Err(error) = close() {
        session
            .site
            .warnings
            .push(format!("the count of failed logins and other repeated events has to wait: {error}"));
    }
}

/// Before the tally is saved, so that a crash counts twice rather than not at all.
fn journal_counts(Session { site, outbox, db, .. }: &mut Session, tally: &mut Tally, at_once: bool) -> Result<usize> {
    let entries = tally.take(Timestamp::now(), at_once);
    let count = entries.len();
    if count > 0 {
        let keys = site.keys(db)?;
        outbox.push(entries, site, keys.current());
    }
    Ok(count)
}
