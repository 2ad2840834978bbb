//! The thread that seals what requests have left in the journal, so that no request waits for the database.
//! It does what any replay does. It also closes the connection that the calls have kept, once that is idle.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use zeroize::Zeroizing;

use crate::base::config::SiteConfig;
use crate::base::db::Db;
use crate::base::error::Error;
use crate::bridge::connections::Connections;
use crate::bridge::system::{self, NoFork};
use crate::recording::sealing::{self, Outbox};
use crate::recording::site::Site;
use crate::recording::trouble::Concern;

/// Time for PHP to send its response and let go of the request, without competing for a processor.
const SHORTEST_PAUSE: Duration = Duration::from_millis(10);

/// Between two commits of a site. The requests that end meanwhile, in any process, share the second.
const COMMIT_GAP: Duration = Duration::from_millis(40);

/// Where no connection is free, the thread tries again this often before it leaves the journals to others.
const CROWD_TRIES: u32 = 30;
const CROWD_PAUSE: Duration = Duration::from_millis(500);

const LONGEST_ENDING: Duration = Duration::from_secs(5);
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub struct Background {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    due: Vec<Due>,
    has_thread: bool,
    is_at_work: bool,
    is_ending: bool,
    /// Each with its site's folder, for the reply to that site's next call.
    warnings: Vec<(PathBuf, String)>,
}

struct Due {
    site: Zeroizing<String>,
    journals: Vec<PathBuf>,
    at: Instant,
    failed_tries: u32,
}

impl Background {
    /// False where the host allows no further thread.
    pub fn start(&'static self, connections: &'static Connections) -> bool {
        let mut state = self.state();
        state.has_thread =
            state.has_thread || system::spawn_beside_host("tallystick-seal", || self.run(connections)).is_ok();
        state.has_thread && !state.is_ending
    }

    pub fn seal_soon(&self, json: &str, site: &Site, journal: Option<PathBuf>) {
        let at = Instant::now() + COMMIT_GAP.saturating_sub(site.since_last_commit()).max(SHORTEST_PAUSE);
        self.add(Due { site: Zeroizing::new(json.into()), journals: Vec::from_iter(journal), at, failed_tries: 0 });
    }

    /// Keeps a connection until it is idle. Gives it back where the thread is too busy to close it in time.
    pub fn watch_over(&self, db: Db, connections: &Connections) -> Option<Db> {
        let state = self.state();
        let spare = if state.is_at_work { Some(db) } else { connections.keep(db) };
        drop(state);
        self.changed.notify_all();
        spare
    }

    pub fn take_warnings(&self, folder: &Path) -> Vec<String> {
        self.state().warnings.extract_if(.., |(site, _)| site == folder).map(|(_, warning)| warning).collect()
    }

    /// For a process that is about to exit. What is not sealed by the return stays in its journal.
    pub fn finish(&self) {
        let mut state = self.state();
        state.is_ending = true;
        self.changed.notify_all();
        drop(self.changed.wait_timeout_while(state, LONGEST_ENDING, |state| state.is_at_work || !state.due.is_empty()));
    }

    fn add(&self, due: Due) {
        let mut state = self.state();
        match state.due.iter_mut().find(|known| known.site == due.site) {
            Some(known) => known.journals.extend(due.journals),
            None => state.due.push(due),
        }
        drop(state);
        self.changed.notify_all();
    }

    fn run(&self, connections: &Connections) {
        // The last site, whose keys need not be read again.
        let mut last = None;
        loop {
            let due = self.next(connections);
            let _no_fork = NoFork::begin();
            let site = due.as_ref().map(|due| due.site.clone());
            let round = AssertUnwindSafe(|| match due {
                Some(due) => self.seal(due, &mut last, connections),
                None => connections.close_if_idle(),
            });
            if let Err(panic) = panic::catch_unwind(round) {
                last = None;
                if let Some(config) = site.and_then(|json| SiteConfig::parse(&json).ok()) {
                    let cause = format!("sealing in the background has failed: {}", Error::of_panic(&*panic));
                    // The journals stay, and the next sealing that succeeds takes this word back.
                    Site::new(config).troubles.raise(Concern::Stalled, &cause, 0);
                }
            }
        }
    }

    /// Waits for work. `None` means that it is time to close the kept connection.
    fn next(&self, connections: &Connections) -> Option<Due> {
        let mut state = self.state();
        state.is_at_work = false;
        self.changed.notify_all();
        loop {
            let first = (0..state.due.len()).min_by_key(|place| state.due[*place].at);
            let now = Instant::now();
            if let Some(place) = first.filter(|place| state.due[*place].at <= now || state.is_ending) {
                state.is_at_work = true;
                return Some(state.due.remove(place));
            }
            let closing = connections.closes_at();
            if closing.is_some_and(|time| time <= now) {
                state.is_at_work = true;
                return None;
            }
            state = match first.map(|place| state.due[place].at).into_iter().chain(closing).min() {
                Some(time) => self.changed.wait_timeout(state, time - now).unwrap_or_else(PoisonError::into_inner).0,
                None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    fn seal(&self, due: Due, last: &mut Option<(Zeroizing<String>, Site, Outbox)>, connections: &Connections) {
        if last.as_ref().is_none_or(|(json, ..)| *json != due.site) {
            *last = SiteConfig::parse(&due.site)
                .ok()
                .map(|config| (due.site.clone(), Site::new(config), Outbox::default()));
        }
        let Some((_, site, outbox)) = last else { return };
        let mut db = connections.take(site);
        let flushed = sealing::flush_released(site, outbox, &mut db, &due.journals);
        // The next commit is most likely another worker's.
        db.close();
        let mut state = self.state();
        let room = MOST_WARNINGS.saturating_sub(state.warnings.len());
        state.warnings.extend(site.warnings.drain(..).take(room).map(|text| (site.config.state_dir.clone(), text)));
        let is_ending = state.is_ending;
        drop(state);
        let (pause, failed_tries) = match flushed.obstacle {
            None if !flushed.is_complete => (SHORTEST_PAUSE, 0),
            Some(error) if error.is_crowded() && due.failed_tries < CROWD_TRIES => (CROWD_PAUSE, due.failed_tries + 1),
            _ => return,
        };
        if !is_ending {
            self.add(Due { site: due.site, journals: Vec::new(), at: Instant::now() + pause, failed_tries });
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
