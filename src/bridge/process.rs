//! What outlives a call: connections, and each site's unsealed events. A PHP worker serves many
//! requests and perhaps many sites, so all of it is keyed by site, and none of it names an actor.

use std::sync::{Mutex, MutexGuard, PoisonError};

use once_cell::sync::Lazy;
use zeroize::Zeroizing;

use crate::base::config::SiteConfig;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::bridge::background::Background;
use crate::bridge::connections::Connections;
use crate::bridge::jobs::Jobs;
use crate::recording::sealing::{self, Effort, Outbox};
use crate::recording::site::Site;

/// Past this number, the site that was used longest ago and has nothing waiting is let go.
const MOST_SITES: usize = 32;

/// The state's owner, and the state. This lock is held only to copy the two.
static CURRENT: Lazy<Mutex<(u32, &'static Process)>> =
    Lazy::new(|| Mutex::new((std::process::id(), Box::leak(Box::default()))));

#[derive(Default)]
pub struct Process {
    of_calls: Mutex<OfCalls>,
    connections: Connections,
    background: Background,
}

#[derive(Default)]
struct OfCalls {
    /// In order of last use.
    sites: Vec<OpenSite>,
    jobs: Jobs,
}

struct OpenSite {
    /// The JSON that `site` was made from: comparing it is far cheaper than parsing it.
    json: Zeroizing<String>,
    site: Site,
    outbox: Outbox,
}

/// All that one call works with.
pub struct Session<'a> {
    pub site: &'a mut Site,
    pub outbox: &'a mut Outbox,
    pub db: &'a mut Db,
    pub jobs: &'a mut Jobs,
    pub process: &'static Process,
}

impl Process {
    /// `None` where it cannot be started.
    pub fn background(&'static self) -> Option<&'static Background> {
        self.background.start(&self.connections).then_some(&self.background)
    }

    fn of_calls(&self) -> MutexGuard<'_, OfCalls> {
        self.of_calls.lock().unwrap_or_else(|poisoned| {
            // Outboxes are safe to go on with after a panic.
            let mut state = poisoned.into_inner();
            state.jobs = Jobs::default();
            self.of_calls.clear_poison();
            state
        })
    }
}

/// Calls from several threads take turns.
pub fn with_site<T>(json: &str, work: impl FnOnce(Session) -> Result<T>) -> Result<T> {
    super::system::at_exit(disconnect);
    let process = own_state();
    let OfCalls { sites, jobs } = &mut *process.of_calls();
    jobs.end_idle();
    let OpenSite { site, outbox, .. } = open(sites, json)?;
    site.warnings = process.background.take_warnings(&site.config.state_dir);
    let database = site.config.database.clone();
    process.connections.with(&database, |db| work(Session { site, outbox, db, jobs, process }))
}

/// Whether it holds nothing that a later call could miss.
pub fn may_end() -> bool {
    let OfCalls { sites, jobs } = &mut *own_state().of_calls();
    jobs.end_idle();
    jobs.is_empty() && sites.iter().all(|open| open.outbox.is_safe())
}

/// For a process that is about to exit: seals what it can, and says goodbye to the database.
pub fn end() {
    let process = own_state();
    process.background.finish();
    let OfCalls { sites, .. } = std::mem::take(&mut *process.of_calls());
    for OpenSite { mut site, mut outbox, .. } in sites.into_iter().filter(|open| !open.outbox.is_empty()) {
        let database = site.config.database.clone();
        process.connections.with(&database, |db| sealing::flush(&mut site, &mut outbox, db, Effort::Prompt));
    }
    process.connections.close();
}

/// Or the server would log an aborted connection for each command and each worker that ends.
extern "C" fn disconnect() {
    // Another thread may be in a call. Nothing here may wait for it, or touch a parent's state.
    let Ok((owner, process)) = CURRENT.try_lock().map(|current| *current) else { return };
    if owner != std::process::id() {
        return;
    }
    process.background.finish();
    let jobs = process.of_calls.try_lock().map(|mut state| std::mem::take(&mut state.jobs)).ok();
    // The runtime needs thread-local storage, which this thread has given up by now.
    let goodbye = std::thread::Builder::new().spawn(move || {
        drop(jobs);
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

fn open<'a>(sites: &'a mut Vec<OpenSite>, json: &str) -> Result<&'a mut OpenSite> {
    if let Some(place) = sites.iter().rposition(|open| *open.json == json) {
        sites[place..].rotate_left(1);
    } else {
        let config = SiteConfig::parse(json)?;
        let same = sites.iter().position(|open| open.site.config.is_same_site(&config));
        let outbox = same.map(|place| sites.remove(place).outbox).unwrap_or_default();
        if let Some(idle) = sites.iter().position(|open| open.outbox.is_empty()).filter(|_| sites.len() >= MOST_SITES) {
            sites.remove(idle);
        }
        sites.push(OpenSite { json: Zeroizing::new(json.into()), site: Site::new(config), outbox });
    }
    Ok(sites.last_mut().expect("the site was just put last"))
}
