//! The events that this process has recorded for one site and not yet sealed.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use uuid::Uuid;

use crate::base::error::Result;
use crate::base::limits::{BATCH_BYTES, BATCH_EVENTS};
use crate::ledger::SignedHead;
use crate::ledger::event::{self, Context, Recorded};
use crate::ledger::keys::Key;
use crate::recording::journal::Writer;
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

const LONGEST_HOLD: Duration = Duration::from_secs(1);

/// With neither journal nor database, this many batches are kept in memory for a later call.
const BATCHES_IN_MEMORY: usize = 20;

#[derive(Default)]
pub struct Outbox {
    events: Vec<Recorded>,
    bytes: usize,
    first_at: Option<Instant>,
    /// While present, it holds every event in `events`.
    journal: Option<Writer>,
    /// An earlier batch that the database was left to work on.
    pub(super) sent: Option<Sent>,
    /// The process's own copy of the rest period, for when no file can say it.
    pub(super) rest_until: i64,
}

pub(super) struct Sent {
    pub journal: Writer,
    pub head: SignedHead,
    pub events: usize,
}

impl Outbox {
    /// The last event's context if it is equal, so that a run of events stores it once.
    pub fn share(&self, context: Context) -> Arc<Context> {
        self.events
            .last()
            .map(|last| &last.context)
            .filter(|last| ***last == context)
            .cloned()
            .unwrap_or_else(|| Arc::new(context))
    }

    pub fn push(&mut self, events: Vec<Recorded>, site: &mut Site, key: &Key) {
        let first_new = self.events.len();
        self.bytes += events.iter().map(|recorded| recorded.event.weight()).sum::<usize>();
        self.events.extend(events);
        self.first_at.get_or_insert_with(Instant::now);
        if let Err(error) = self.journal_from(first_new, site, key) {
            // What the file holds is replayed later, and is by then known to be sealed.
            if let Some(writer) = self.journal.take() {
                let _ = writer.hand_over();
            }
            site.warn(
                Concern::Storage,
                &format!("entries are written straight to the database, without a copy in the data folder: {error}"),
            );
        }
    }

    fn journal_from(&mut self, first_new: usize, site: &Site, key: &Key) -> Result<()> {
        match &mut self.journal {
            Some(writer) => writer.append(&self.events[first_new..]),
            None => self.journal.insert(site.journals.begin(key)?).append(&self.events),
        }
    }

    pub fn end_request(&mut self, request_id: Uuid, status: u16) {
        event::set_status(&mut self.events, request_id, status);
        if self.journal.as_mut().is_some_and(|writer| writer.end_request(request_id, status).is_err()) {
            self.journal.take().map(Writer::hand_over);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty() && self.sent.is_none()
    }

    /// Whether its events would outlive the process.
    pub fn is_safe(&self) -> bool {
        self.events.is_empty() || self.journal.is_some()
    }

    pub fn is_due(&self) -> bool {
        let is_old = self.first_at.is_some_and(|first| first.elapsed() >= LONGEST_HOLD);
        !self.is_safe() || is_old || self.events.len() >= BATCH_EVENTS || self.bytes >= BATCH_BYTES
    }

    /// One whole batch, gathered quickly and journaled, in which no event does more than add an entry.
    pub(super) fn is_bulk(&self) -> bool {
        self.events.len() == BATCH_EVENTS
            && self.journal.is_some()
            && self.first_at.is_some_and(|first| first.elapsed() < LONGEST_HOLD)
            && self.events.iter().all(|recorded| !recorded.event.destroys())
    }

    /// Its journal is kept until `head` is known to be committed.
    pub(super) fn mark_sent(&mut self, head: SignedHead) {
        let sent = self.journal.take().map(|journal| Sent { journal, head, events: self.events.len() });
        *self = Self { sent, ..Self::default() };
    }

    pub fn is_full(&self) -> bool {
        self.events.len() >= BATCHES_IN_MEMORY * BATCH_EVENTS || self.bytes >= BATCHES_IN_MEMORY * BATCH_BYTES
    }

    pub(super) fn events(&self) -> &[Recorded] {
        &self.events
    }

    pub(super) fn writer(&self) -> Option<&Writer> {
        self.journal.as_ref()
    }

    /// For when all of it is sealed.
    pub(super) fn clear(&mut self) {
        if let Some(writer) = self.journal.take() {
            writer.discard();
        }
        self.forget();
    }

    /// Leaves its events to any process's replay, and gives their journal. They must be safe.
    pub fn release(&mut self) -> Option<PathBuf> {
        self.sent.take().map(|sent| sent.journal.hand_over());
        let journal = self.journal.take().map(Writer::release);
        self.forget();
        journal
    }

    /// Leaves journaled events to a later replay. Others stay in memory.
    pub(super) fn park(&mut self, site: &mut Site) {
        self.sent.take().map(|sent| sent.journal.hand_over());
        if let Some(writer) = self.journal.take() {
            if let Err(error) = writer.hand_over() {
                site.warn(
                    Concern::Storage,
                    &format!("entries that are waiting to be sealed could not be saved to disk: {error}"),
                );
            }
            self.forget();
        } else if !self.is_empty() {
            site.warn(
                Concern::Storage,
                "neither the data folder nor the database can be written, so new entries are only in memory and are lost when this PHP process ends",
            );
        }
    }

    fn forget(&mut self) {
        *self = Self { rest_until: self.rest_until, ..Self::default() };
    }
}
