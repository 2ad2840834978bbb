//! The write path: journal an event at once, seal it soon, and lose nothing in between.

mod deliver;
mod outbox;
mod replay;
mod shared_commit;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::Deserialize;

use crate::base::db::{Db, Patience};
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::ledger;
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

pub use deliver::deliver;
pub use outbox::Outbox;
use outbox::Sent;
use shared_commit::CommitSlot;

/// The longest that a user's request waits for the database.
const REQUEST_WAIT: Duration = Duration::from_secs(2);

/// The same, where only the database can keep the events from ending with the process.
const WAIT_WITHOUT_JOURNAL: Duration = Duration::from_secs(10);

const RECONNECT_PAUSE: Duration = Duration::from_millis(250);

/// After a wait that ran out, how long requests leave the database alone.
const REST_SECONDS: i64 = 15;

/// How hard a flush tries.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effort {
    /// On the side of a user's request: a short wait, and none while the database is resting.
    Routine,
    /// The same journals, for a caller that asked and can wait.
    Patient,
    /// Before a read: a short wait, and the journals of running requests too.
    Prompt,
    /// For a command or cron: every journal, however long it takes.
    #[default]
    Thorough,
}

impl Effort {
    fn reads_running_requests(self) -> bool {
        matches!(self, Self::Prompt | Self::Thorough)
    }

    pub fn patience(self) -> Patience {
        match self {
            Self::Thorough | Self::Patient => Patience::COMMAND,
            Self::Routine | Self::Prompt => Patience::Until(Instant::now() + REQUEST_WAIT),
        }
    }
}

pub struct Flushed {
    pub sealed: usize,
    /// Nothing that this effort covers is still waiting.
    pub is_complete: bool,
    /// What went wrong. A flush that only ran out of time in a backlog has none.
    pub obstacle: Option<Error>,
}

/// Seals older journals, then the outbox. What cannot be sealed stays in a journal.
pub fn flush(site: &mut Site, outbox: &mut Outbox, db: &mut Db, effort: Effort) -> Flushed {
    flush_with(site, outbox, db, effort, false)
}

/// For a caller that goes on recording and will flush again. The database works on a full batch
/// while the next one is gathered.
pub fn flush_in_passing(site: &mut Site, outbox: &mut Outbox, db: &mut Db) -> Flushed {
    let may_send = outbox.is_bulk();
    flush_with(site, outbox, db, Effort::Routine, may_send)
}

/// For the journals of requests that have ended. Those that cannot be sealed now are made to survive a power loss.
pub fn flush_released(site: &mut Site, outbox: &mut Outbox, db: &mut Db, journals: &[PathBuf]) -> Flushed {
    let is_replayed = || !journals.is_empty() && journals.iter().all(|path| !path.exists());
    let slot = CommitSlot::wait(&site.journals, || (), is_replayed);
    if is_replayed() {
        return Flushed { sealed: 0, is_complete: true, obstacle: None };
    }
    let flushed = flush(site, outbox, db, Effort::Routine);
    drop(slot);
    for error in journals.iter().filter_map(|path| files::sync(path).err()) {
        site.warn(
            Concern::Storage,
            &format!("entries that are waiting to be sealed could not be saved to disk: {error}"),
        );
    }
    flushed
}

fn flush_with(site: &mut Site, outbox: &mut Outbox, db: &mut Db, effort: Effort, may_send: bool) -> Flushed {
    let stall = site.troubles.get(Concern::Stalled);
    let now = Timestamp::now().as_second();
    // Another's wait is no reason to keep in memory what no journal holds.
    let shared_rest = stall.as_ref().filter(|_| outbox.is_safe()).map_or(0, |stall| stall.rest_until);
    let rest_until = outbox.rest_until.max(shared_rest);
    if effort == Effort::Routine && (now..=now + REST_SECONDS).contains(&(rest_until - 1)) {
        outbox.park(site);
        return Flushed { sealed: 0, is_complete: false, obstacle: Some(Error::Timeout) };
    }
    if let Some(stall) = stall.as_ref().filter(|stall| stall.rest_until > 0) {
        // This request finds out whether the database is back; the others rest meanwhile.
        site.troubles.raise(Concern::Stalled, &stall.cause, now + REQUEST_WAIT.as_secs() as i64 + 1);
    }

    let usual = std::mem::replace(&mut db.patience, effort.patience());
    let mut sealed = 0;
    let outcome = seal_all(site, outbox, db, effort, may_send, &mut sealed);
    db.patience = usual;

    outbox.rest_until = 0;
    match &outcome {
        Ok(_) if stall.is_some() => site.troubles.clear(Concern::Stalled),
        Ok(_) => {}
        Err(error) => {
            // A refusal comes at once, so only a wait that ran out is worth sparing others.
            let rest_until = if matches!(error, Error::Timeout) || error.ends_connection() && !outbox.is_safe() {
                Timestamp::now().as_second() + REST_SECONDS
            } else {
                0
            };
            if !site.troubles.raise(Concern::Stalled, &error.to_string(), rest_until) || !outbox.is_safe() {
                outbox.rest_until = rest_until;
            }
        }
    }
    if outbox.sent.is_none() {
        outbox.park(site);
    }
    Flushed { sealed, is_complete: matches!(outcome, Ok(true)) && outbox.sent.is_none(), obstacle: outcome.err() }
}

fn seal_all(
    site: &mut Site,
    outbox: &mut Outbox,
    db: &mut Db,
    effort: Effort,
    may_send: bool,
    sealed: &mut usize,
) -> Result<bool> {
    if let Some(sent) = outbox.sent.take() {
        *sealed += confirm(site, db, sent);
    }
    let slot = outbox
        .writer()
        .filter(|_| !may_send && !effort.reads_running_requests())
        .map(|own| CommitSlot::wait(&site.journals, || own.offer(), || own.is_replayed()));
    if matches!(slot, Some(CommitSlot::Served)) {
        *sealed += outbox.events().len();
        outbox.clear();
        return Ok(true);
    }
    let caught_up = replay::replay(site, outbox.writer(), db, effort, sealed);
    if !outbox.is_safe() {
        db.patience = Patience::Until(Instant::now() + WAIT_WITHOUT_JOURNAL);
    }
    // Whatever goes wrong in sending, the ordinary way below deals with.
    if may_send
        && matches!(caught_up, Ok(true))
        && let Ok(Some(head)) = site.with_ledger(db, |db, ledger| ledger::send(db, ledger, outbox.events()))
    {
        outbox.mark_sent(head);
    } else if matches!(caught_up, Ok(true)) || !outbox.is_safe() {
        // Behind a long backlog, journaled events keep their turn.
        let mut may_be_sealed = may_send || matches!(slot, Some(CommitSlot::Waited { .. }));
        *sealed += loop {
            match deliver(site, db, outbox.events(), std::mem::replace(&mut may_be_sealed, true)) {
                Err(error)
                    if error.ends_connection() && !outbox.is_safe() && db.patience.left() > 2 * RECONNECT_PAUSE =>
                {
                    std::thread::sleep(RECONNECT_PAUSE)
                }
                outcome => break outcome?,
            }
        };
        outbox.clear();
    }
    caught_up
}

/// A batch that is not seen in the ledger is left to replay.
fn confirm(site: &mut Site, db: &mut Db, Sent { journal, head, events }: Sent) -> usize {
    if let Ok(Some(sealed)) = site.with_ledger(db, |db, ledger| ledger::confirm(db, ledger, &head)) {
        site.report(sealed);
        journal.discard();
        return events;
    }
    let _ = journal.hand_over();
    0
}
