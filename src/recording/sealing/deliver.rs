//! Gets events into the ledger in spite of conflicts, and past any that can never be stored.

use serde_json::json;

use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::base::limits::BATCH_EVENTS;
use crate::ledger;
use crate::ledger::event::{Event, Log, Outcome, Recorded};
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

const SET_ASIDE: &str = "event_set_aside";

/// Returns how many were new. On success, each event is sealed or set aside.
pub fn deliver(site: &mut Site, db: &mut Db, events: &[Recorded], may_be_sealed: bool) -> Result<usize> {
    events
        .chunk_by(|a, b| !a.event.destroys() && !b.event.destroys())
        .flat_map(|run| run.chunks(BATCH_EVENTS))
        .map(|batch| seal_or_sift(site, db, batch, may_be_sealed))
        .sum()
}

fn seal_or_sift(site: &mut Site, db: &mut Db, events: &[Recorded], may_be_sealed: bool) -> Result<usize> {
    match seal(site, db, events, may_be_sealed) {
        Err(error) if error.is_lasting() && takes_other_entries(site, db) => sift(site, db, events),
        outcome => outcome,
    }
}

/// Where the database takes no entry at all, as over a quota, these events block nothing by waiting.
fn takes_other_entries(site: &mut Site, db: &mut Db) -> bool {
    Log::ALL.into_iter().rev().any(|log| site.with_ledger(db, |db, ledger| ledger::rehearse(db, ledger, log)).is_ok())
}

/// Halves the batch until each refused event stands alone.
fn sift(site: &mut Site, db: &mut Db, events: &[Recorded]) -> Result<usize> {
    match (seal(site, db, events, true), events) {
        (Err(error), [event]) if error.is_lasting() => set_aside(site, db, event, &error).map(|()| 0),
        (Err(error), _) if error.is_lasting() => {
            let (first, second) = events.split_at(events.len() / 2);
            Ok(sift(site, db, first)? + sift(site, db, second)?)
        }
        (outcome, _) => outcome,
    }
}

fn seal(site: &mut Site, db: &mut Db, events: &[Recorded], mut may_be_sealed: bool) -> Result<usize> {
    // Any try after the first may follow a commit whose reply was lost.
    let sealed = site
        .with_ledger(db, |db, ledger| ledger::seal(db, ledger, events, std::mem::replace(&mut may_be_sealed, true)))?;
    Ok(site.report(sealed))
}

/// The log is told first. Where the site log refuses that too, the notice is set aside with the event.
fn set_aside(site: &mut Site, db: &mut Db, refused: &Recorded, cause: &Error) -> Result<()> {
    let Event { id, action, object_type, object_id, .. } = &refused.event;
    // The server's message may quote the value that it refused; its number does not.
    let code = if let Error::Refused { code, .. } = cause { Some(code) } else { None };
    let about =
        json!({"event_id": id, "action": action, "object_type": object_type, "object_id": object_id, "error": code});
    let notice = notice_about(id.as_bytes(), Event::about_the_log(SET_ASIDE, Outcome::Failure, &about));
    let mut kept = vec![refused.clone()];
    if action != SET_ASIDE {
        match seal(site, db, std::slice::from_ref(&notice), true) {
            Err(error) if error.is_lasting() => kept.push(notice),
            outcome => drop(outcome?),
        }
    }

    let keys = site.keys(db)?;
    let mut writer = site.set_aside.begin(keys.current())?;
    writer.append(&kept)?;
    if let Some((request_id, status)) = refused.context.request_id.zip(refused.status) {
        writer.end_request(request_id, status)?;
    }
    writer.hand_over()?;
    site.warn(Concern::SetAside, &format!("an event could not be stored and was set aside: {cause}"));
    Ok(())
}

/// A notice that a repeated replay logs only once.
pub(super) fn notice_about(subject: &[u8], mut event: Event) -> Recorded {
    event.derive_id(subject);
    Recorded::by_the_system(event)
}
