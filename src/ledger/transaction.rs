//! Work on other tables that must commit together with the entries that tell of it.

use std::sync::Arc;

use super::Ledger;
use super::batch::Batch;
use super::draft::Draft;
use super::seal::{Sealed, finish};
use crate::db::Db;
use crate::error::Result;
use crate::event::{Context, Event, Outcome, Recorded};

pub struct Transaction<'a> {
    pub db: &'a mut Db,
    pub ledger: Ledger<'a>,
    /// Identifies the site, and comes from a signed head.
    pub chain_id: [u8; 16],
    events: Vec<Event>,
}

impl Transaction<'_> {
    pub fn log(&mut self, event: Event) {
        self.events.push(event);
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
    let mut transaction = Transaction { db, ledger, chain_id: batch.chain_id, events: Vec::new() };
    let outcome = match work(&mut transaction) {
        Err(error) if transaction.events.last().is_none_or(|event| event.outcome == Outcome::Success) => {
            return Err(error);
        }
        outcome => outcome,
    };
    let events = transaction.events;
    let count = events.len();
    for event in events {
        batch.push(Draft::new(Recorded { event, context: context.clone(), status: None }, batch.packet_limit))?;
    }
    Ok((outcome, finish(db, ledger, batch, count)?))
}
