//! Seals recorded events, each exactly once.

use std::collections::HashSet;

use serde_json::json;

use super::batch::Batch;
use super::claims::{Blank, Claims, Part, Selector};
use super::draft::Draft;
use super::{Finding, Ledger, SignedHead};
use crate::base::db::{Cell, Db, literal, literals};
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

/// One transaction. An event that purges must be alone in `events`, so that it sees every row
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
        if recorded.event.empties_vault {
            let (tables, id) = (ledger.tables, draft.envelope.object_id.sql());
            db.execute(&format!(
                "DELETE FROM {} WHERE record_id = {id}; DELETE FROM {} WHERE record_id = {id}",
                tables.vault, tables.unlocks
            ))?;
        }
        match recorded.event.purges {
            Some(log) => purge(db, ledger, &mut batch, log, draft)?,
            None => drop(batch.push(draft)?),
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

/// Removes a deleted record's rows and blanks their content. Their ledger rows stay, to keep the
/// chain whole, and `draft` becomes the entry that accounts for them.
fn purge(db: &mut Db, ledger: Ledger, batch: &mut Batch, log: Log, mut draft: Draft) -> Result<()> {
    let (table, id) = (ledger.tables.log(log), draft.envelope.object_id.string().unwrap_or_default());
    let removed = db.cell(&format!(
        "DELETE FROM {} WHERE `{}` = {}; SELECT ROW_COUNT()",
        table.name,
        table.object,
        literal(&id)
    ))?;
    draft.annex.metadata = json!({"rows_removed": removed.number()}).to_string().into();
    let of = Selector::Record { log, id: id.clone() };
    draft.envelope.claims = Claims { blanks: vec![Blank { part: Part::Row, of }], ..Claims::default() }.cell();
    let seq = batch.push(draft)?;
    db.execute(&format!(
        "UPDATE {} SET object_name = NULL, metadata = NULL, details = NULL, content_salt = NULL, content_blanked_by = {seq} \
         WHERE object_id = {} AND log = '{}'",
        ledger.tables.ledger,
        literal(&id),
        log.name(),
    ))
}
