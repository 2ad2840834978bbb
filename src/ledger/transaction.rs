//! Work on other tables that must commit together with the entries that tell of it.

use std::sync::Arc;

use super::batch::Batch;
use super::draft::Draft;
use super::seal::{Sealed, finish};
use super::{Claims, Ledger, Selection};
use crate::base::db::{Db, literal};
use crate::base::error::Result;
use crate::ledger::event::{Context, Event, Outcome, Recorded};

pub struct Transaction<'a> {
    pub db: &'a mut Db,
    pub ledger: Ledger<'a>,
    /// Identifies the site, and comes from a signed head.
    pub chain_id: [u8; 16],
    /// The number that the first entry of this transaction will have.
    pub first_seq: u64,
    events: Vec<(Event, Option<Claims>)>,
}

impl Transaction<'_> {
    pub fn log(&mut self, event: Event) {
        self.events.push((event, None));
    }

    /// Unless a genuine entry has its id. Where another entry has taken the id, the event gets a new one.
    pub fn log_once(&mut self, event: Event) -> Result<()> {
        let mut is_genuine = None;
        let (known, keys) = (format!("l.event_id = {}", literal(event.id)), self.ledger.keys);
        Selection(self.ledger.tables).each(self.db, &known, |entry| is_genuine = Some(entry.is_genuine(keys)))?;
        let at = event.at;
        match is_genuine {
            None => self.log(event),
            Some(false) => self.log(event.dated(at)),
            Some(true) => {}
        }
        Ok(())
    }

    pub fn log_claiming(&mut self, event: Event, claims: Claims) {
        self.events.push((event, Some(claims)));
    }
}

/// Runs `work` under the head's lock. Its result is handed out only once its entries are committed.
/// A failure rolls everything back, unless `work` has logged it: that is a refusal, and is committed.
pub fn transact<T>(
    db: &mut Db,
    ledger: Ledger,
    context: &Arc<Context>,
    work: impl FnOnce(&mut Transaction) -> Result<T>,
) -> Result<(Result<T>, Sealed)> {
    let (mut batch, _) = Batch::begin(db, ledger, "DO 0")?;
    let mut transaction =
        Transaction { db, ledger, chain_id: batch.chain_id, first_seq: batch.next_seq(), events: Vec::new() };
    let outcome = match work(&mut transaction) {
        Err(error) if transaction.events.last().is_none_or(|(event, _)| event.outcome == Outcome::Success) => {
            return Err(error);
        }
        outcome => outcome,
    };
    let events = transaction.events;
    let count = events.len();
    for (event, claims) in events {
        let mut draft = Draft::new(Recorded { event, context: context.clone(), status: None }, batch.packet_limit);
        draft.claims = claims.unwrap_or(draft.claims);
        batch.push(draft)?;
    }
    Ok((outcome, finish(db, ledger, batch, count)?))
}
