//! Seals the journals that other processes, or earlier calls, left behind.

use std::time::Duration;

use serde_json::json;

use super::Effort;
use super::deliver::{deliver, notice_about};
use crate::base::db::Db;
use crate::base::error::Result;
use crate::base::limits::{BATCH_BYTES, BATCH_EVENTS};
use crate::ledger::event::{Event, Outcome, Recorded};
use crate::recording::journal::{Flaw, Journal, Writer};
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

/// With less time left than this, a request starts no further batch of the backlog.
const TIME_FOR_A_BATCH: Duration = Duration::from_millis(1500);

/// Each journal in a batch holds a file descriptor until the batch is sealed.
const JOURNALS_PER_BATCH: usize = 100;

#[derive(Default)]
struct Backlog {
    events: Vec<Recorded>,
    claimed: Vec<(Journal, Option<Flaw>)>,
}

/// Adds to `sealed` as it goes. Returns false where it ran out of time before the last journal.
pub fn replay(site: &mut Site, own: Option<&Writer>, db: &mut Db, effort: Effort, sealed: &mut usize) -> Result<bool> {
    let paths = site.journals.paths(own).unwrap_or_else(|error| {
        site.warn(Concern::Storage, &format!("the entries that are waiting to be sealed cannot be read: {error}"));
        Vec::new()
    });
    let mut backlog = Backlog::default();
    for path in paths {
        let keys = site.keys(db)?;
        let read = Journal::claim(path).and_then(|journal| {
            let journal =
                journal.filter(|journal| journal.is_claimed || effort.reads_running_requests() && !journal.is_draft());
            journal
                .map(|mut journal| Ok((site.journals.read(&mut journal, &keys, &site.config.settings)?, journal)))
                .transpose()
        });
        match read {
            Ok(Some((contents, journal))) => backlog.add(journal, contents.events, contents.flaw),
            Ok(None) => {}
            Err(error) => {
                site.warn(Concern::Storage, &format!("a file of entries waiting to be sealed cannot be read: {error}"))
            }
        }
        if backlog.is_full() {
            *sealed += std::mem::take(&mut backlog).seal(site, db)?;
            if db.patience.left() < TIME_FOR_A_BATCH {
                return Ok(false);
            }
        }
    }
    *sealed += backlog.seal(site, db)?;
    Ok(true)
}

impl Backlog {
    /// A journal that is not claimed belongs to a running request: its events are sealed now, its
    /// owner will find that they are, and a torn end is only a write in progress.
    fn add(&mut self, journal: Journal, events: Vec<Recorded>, flaw: Option<Flaw>) {
        let intact = events.len();
        self.events.extend(events);
        if !journal.is_claimed {
            return;
        }
        if let Some(flaw) = flaw {
            let name = journal.path.file_name().unwrap_or_default().to_string_lossy();
            let event = Event::about_the_log(
                "journal_damaged",
                Outcome::Failure,
                &json!({"file": name, "flaw": flaw, "events_recovered": intact}),
            );
            self.events.push(notice_about(name.as_bytes(), event));
        }
        self.claimed.push((journal, flaw));
    }

    fn is_full(&self) -> bool {
        let bytes: usize = self.events.iter().map(|recorded| recorded.event.weight()).sum();
        self.events.len() >= BATCH_EVENTS || self.claimed.len() >= JOURNALS_PER_BATCH || bytes >= BATCH_BYTES
    }

    fn seal(self, site: &mut Site, db: &mut Db) -> Result<usize> {
        let sealed = deliver(site, db, &self.events, true)?;
        for (journal, flaw) in self.claimed {
            let tidied = match flaw {
                None => journal.remove(),
                Some(flaw) => {
                    let why = match flaw {
                        Flaw::Torn => "ends in an unfinished record",
                        Flaw::Corrupt => "holds altered or foreign records",
                        Flaw::UnknownKey => "was written under a key that is not here",
                    };
                    site.warn(
                        Concern::SetAside,
                        &format!("a file of entries waiting to be sealed {why} and was set aside, after its intact entries were sealed"),
                    );
                    site.set_aside.take_in(&journal.path)
                }
            };
            if let Err(error) = tidied {
                site.warn(
                    Concern::Storage,
                    &format!("a file whose entries have been sealed cannot be removed: {error}"),
                );
            }
        }
        Ok(sealed)
    }
}
