//! What outlives a call: connections, and each site's unsealed events. A PHP worker serves many
//! requests and perhaps many sites, so all of it is keyed by site, and none of it names an actor.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use once_cell::sync::Lazy;

use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::bridge::background::Background;
use crate::bridge::connections::Connections;
use crate::bridge::jobs::Jobs;
use crate::bridge::open_sites::{OpenSite, OpenSites};
use crate::recording::sealing::{self, Effort, Outbox};
use crate::recording::site::Site;

thread_local! {
    static IS_IN_CALL: Cell<bool> = const { Cell::new(false) };
}

/// The state's owner, and the state. This lock is held only to copy the two.
static CURRENT: Lazy<Mutex<(u32, &'static Process)>> =
    Lazy::new(|| Mutex::new((std::process::id(), Box::leak(Box::default()))));

#[derive(Default)]
pub struct Process {
    sites: OpenSites,
    jobs: Jobs,
    connections: Connections,
    background: Background,
}

/// All that one call works with.
pub struct Session<'a> {
    pub site: &'a mut Site,
    pub outbox: &'a mut Outbox,
    pub db: &'a mut Db,
    pub jobs: &'a Jobs,
    pub process: &'static Process,
}

impl Process {
    /// `None` where it cannot be started.
    pub fn background(&'static self) -> Option<&'static Background> {
        self.background.start(&self.connections).then_some(&self.background)
    }

    fn serve<T>(&'static self, json: &str, work: impl FnOnce(Session) -> Result<T>) -> Result<T> {
        self.jobs.end_idle();
        let (mut open, turn) = self.sites.take(json)?;
        let OpenSite { site, outbox, .. } = &mut open;
        site.warnings = self.background.take_warnings(&site.config.state_dir);
        // A panic drops the connection, which may be in mid-transaction. The outbox is safe to go on with.
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            let mut db = self.connections.take(site);
            let outcome = work(Session { site, outbox, db: &mut db, jobs: &self.jobs, process: self });
            self.keep_or_close(db);
            outcome
        }));
        if let Some(spare) = self.sites.put_back(open, turn) {
            self.seal_and_close(spare);
        }
        outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
    }

    /// Without the thread, nobody would be there to close it later.
    fn keep_or_close(&'static self, db: Db) {
        let background = if db.is_open() && !db.is_wanted() { self.background() } else { None };
        let spare = match background {
            Some(background) => background.watch_over(db, &self.connections),
            None => Some(db),
        };
        if let Some(mut db) = spare {
            db.close();
        }
    }

    fn seal_and_close(&self, OpenSite { mut site, mut outbox, .. }: OpenSite) {
        if !outbox.is_empty() {
            let mut db = self.connections.take(&site);
            sealing::flush(&mut site, &mut outbox, &mut db, Effort::Prompt);
            db.close();
        }
    }
}

/// A host may end its request from a signal handler, as LiteSpeed does, and so call again in the middle of a call.
/// That second call is refused, since the first may hold a lock and will never go on.
pub fn with_site<T>(json: &str, work: impl FnOnce(Session) -> Result<T>) -> Result<T> {
    struct InCall;
    impl Drop for InCall {
        fn drop(&mut self) {
            IS_IN_CALL.set(false);
        }
    }
    if IS_IN_CALL.replace(true) {
        return Err(Error::Internal("the process was interrupted in the middle of a call".into()));
    }
    let _in_call = InCall;
    super::system::at_exit(disconnect);
    own_state().serve(json, work)
}

/// Whether it holds nothing that a later call could miss.
pub fn may_end() -> bool {
    let process = own_state();
    process.jobs.end_idle();
    process.jobs.is_empty() && process.sites.are_safe()
}

/// For a process that is about to exit: seals what it can, and says goodbye to the database.
pub fn end() {
    let process = own_state();
    process.background.finish();
    process.jobs.end_all();
    process.sites.take_all().into_iter().for_each(|open| process.seal_and_close(open));
    process.connections.close();
}

/// Or the server would log an aborted connection for each command and each worker that ends.
extern "C" fn disconnect() {
    // Nothing here may wait for a call, which may be one that this thread was in, or touch a parent's state.
    let Ok((owner, process)) = CURRENT.try_lock().map(|current| *current) else { return };
    if owner != std::process::id() || IS_IN_CALL.get() {
        return;
    }
    process.background.finish();
    if process.jobs.is_empty() && process.connections.closes_at().is_none() {
        return;
    }
    // The runtime needs thread-local storage, which this thread has given up by now.
    let goodbye = std::thread::Builder::new().spawn(move || {
        process.jobs.end_all();
        process.connections.close();
    });
    if let Ok(goodbye) = goodbye {
        let _ = goodbye.join();
    }
}

/// A forked child must not speak on its parent's connection, seal its events, or run its runtime.
/// Even dropping those could hang, so the child leaves them be and starts afresh.
fn own_state() -> &'static Process {
    let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
    let pid = std::process::id();
    if current.0 != pid {
        *current = (pid, Box::leak(Box::default()));
    }
    current.1
}
