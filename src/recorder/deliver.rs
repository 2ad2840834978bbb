//! Gets events into the ledger in spite of conflicts, and past any that can never be stored.

use serde_json::json;

use crate::db::Db;
use crate::error::{Error, Result};
use crate::event::{Event, Outcome, Recorded};
use crate::ledger;
use crate::limits::BATCH_EVENTS;
use crate::site::Site;
use crate::trouble::Concern;

/// Returns how many were new. On success, each event is sealed or set aside.
pub fn deliver(site: &mut Site, db: &mut Db, events: &[Recorded], may_be_sealed: bool) -> Result<usize> {
    events
        .chunk_by(|a, b| a.event.purges.is_none() && b.event.purges.is_none())
        .flat_map(|run| run.chunks(BATCH_EVENTS))
        .map(|batch| seal_or_split(site, db, batch, may_be_sealed))
        .sum()
}

fn seal_or_split(site: &mut Site, db: &mut Db, events: &[Recorded], may_be_sealed: bool) -> Result<usize> {
    match (seal(site, db, events, may_be_sealed), events) {
        (Err(error), [event]) if error.is_unstorable() => set_aside(site, db, event, &error).map(|()| 0),
        (Err(error), _) if error.is_unstorable() => {
            let (first, second) = events.split_at(events.len() / 2);
            Ok(seal_or_split(site, db, first, true)? + seal_or_split(site, db, second, true)?)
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

/// The log is told first. If it refuses that too, the fault is not this event's, and it must wait.
fn set_aside(site: &mut Site, db: &mut Db, refused: &Recorded, cause: &Error) -> Result<()> {
    let Event { id, action, object_type, object_id, .. } = &refused.event;
    // The server's message may quote the value that it refused; its number does not.
    let code = if let Error::Refused { code, .. } = cause { Some(code) } else { None };
    let about =
        json!({"event_id": id, "action": action, "object_type": object_type, "object_id": object_id, "error": code});
    seal(
        site,
        db,
        &[super::replay::notice_about(
            id.as_bytes(),
            Event::about_the_log("event_set_aside", Outcome::Failure, &about),
        )],
        true,
    )?;

    let keys = site.keys(db)?;
    let mut writer = site.set_aside.begin(keys.current())?;
    writer.append(std::slice::from_ref(refused))?;
    if let Some((request_id, status)) = refused.context.request_id.zip(refused.status) {
        writer.end_request(request_id, status)?;
    }
    writer.hand_over()?;
    site.warn(Concern::SetAside, &format!("an event could not be stored and was set aside: {cause}"));
    Ok(())
}
