//! Seals recorded events, each exactly once.

use std::collections::HashSet;

use super::batch::Batch;

use super::draft::Draft;
use super::{Finding, Ledger, SignedHead, purge};
use crate::base::db::{Cell, Db, literals};
use crate::base::error::Result;
use crate::ledger::event::{Event, Log, Recorded};

/// What one transaction did.
#[derive(Default)]
pub struct Sealed {
    pub events: usize,
    pub found_break: Option<Finding>,
    /// The entries are sealed all the same, but a rollback of them would not show.
    pub note_failure: Option<crate::Error>,
}

/// One transaction. An event that destroys must be alone in `events`, so that it sees every row
/// before it. Unless `may_be_sealed`, an event that the ledger already has is a conflict; with it,
/// such an event is passed over, at the price of looking each one up.
pub fn seal(db: &mut Db, ledger: Ledger, events: &[Recorded], may_be_sealed: bool) -> Result<Sealed> {
    let look_up = if may_be_sealed && !events.is_empty() {
        format!(
            "SELECT event_id FROM {} WHERE event_id IN ({})",
            ledger.tables.ledger,
            literals(events.iter().map(|recorded| recorded.event.id))
        )
    } else {
        "DO 0".into()
    };
    let (mut batch, mut known) = Batch::begin(db, ledger, &look_up)?;
    let mut known: HashSet<Cell> = known.iter_mut().map(|row| row.take()).collect();
    let mut count = 0;
    for recorded in events.iter().filter(|recorded| known.insert(recorded.event.id.into_bytes().into())) {
        let draft = Draft::new(recorded.clone(), batch.packet_limit);
        if recorded.event.destroys() {
            purge::carry_out(db, ledger, &mut batch, &recorded.event, draft)?;
        } else {
            batch.push(draft)?;
        }
        count += 1;
    }
    finish(db, ledger, batch, count)
}

/// Hands plain, new events to the server, and does not wait for it: [`confirm`] tells whether the
/// head that is returned came to be. `None`, with nothing done, where the tip is damaged or not yet noted.
pub fn send(db: &mut Db, ledger: Ledger, events: &[Recorded]) -> Result<Option<SignedHead>> {
    let (mut batch, _) = Batch::begin(db, ledger, "DO 0")?;
    if batch.found_break.is_some() || batch.new_note.is_some() {
        return db.execute("ROLLBACK").map(|()| None);
    }
    for recorded in events {
        batch.push(Draft::new(recorded.clone(), batch.packet_limit))?;
    }
    let (script, head) = batch.script("COMMIT");
    script.send(db).map(|()| Some(head))
}

/// Does all that sealing an entry of `log` takes, and rolls it back.
pub fn rehearse(db: &mut Db, ledger: Ledger, log: Log) -> Result<()> {
    let (mut batch, _) = Batch::begin(db, ledger, "DO 0")?;
    let event = Event { object_id: Some("0".into()), ..Event::new(log, "rehearsal") };
    batch.push(Draft::new(Recorded::by_the_system(event), batch.packet_limit))?;
    batch.script("ROLLBACK").0.run(db)
}

pub fn confirm(db: &mut Db, ledger: Ledger, head: &SignedHead) -> Result<Option<Sealed>> {
    let hash = db.cell(&format!("ROLLBACK; SELECT hash FROM {} WHERE seq = {}", ledger.tables.ledger, head.seq))?;
    let noted = || Sealed { note_failure: ledger.note.advance(head, ledger.keys).err(), ..Sealed::default() };
    Ok((hash.bytes() == head.hash).then(noted))
}

pub(super) fn finish(db: &mut Db, ledger: Ledger, mut batch: Batch, events: usize) -> Result<Sealed> {
    let found_break = batch.found_break.take();
    let note_failure = batch.commit(db)?.and_then(|head| ledger.note.advance(&head, ledger.keys).err());
    Ok(Sealed { events, found_break, note_failure })
}
