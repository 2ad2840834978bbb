//! What outlives a call: connections, and each site's unsealed events. A PHP worker serves many
//! requests and perhaps many sites, so all of it is keyed by site, and none of it names an actor.

use std::sync::{Mutex, PoisonError};

use once_cell::sync::Lazy;
use zeroize::Zeroizing;

use crate::base::config::SiteConfig;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::bridge::jobs::Jobs;
use crate::recording::sealing::{self, Effort, Outbox};
use crate::recording::site::Site;

/// Past these numbers, what was used longest ago and has nothing waiting is let go.
const MOST_SITES: usize = 32;
const MOST_CONNECTIONS: usize = 2;

/// The state's owner, and the state. This lock is held only to copy the two.
static CURRENT: Lazy<Mutex<(u32, &'static Mutex<Process>)>> =
    Lazy::new(|| Mutex::new((std::process::id(), Box::leak(Box::default()))));

#[derive(Default)]
struct Process {
    /// Both in order of last use.
    sites: Vec<OpenSite>,
    connections: Vec<Db>,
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
}

/// Calls from several threads take turns.
pub fn with_site<T>(json: &str, work: impl FnOnce(Session) -> Result<T>) -> Result<T> {
    super::exit::at_exit(disconnect);
    let state = own_state();
    let mut process = state.lock().unwrap_or_else(|poisoned| {
        // A panic may have left a connection in mid-transaction. Outboxes are safe to go on with.
        let mut process = poisoned.into_inner();
        process.connections.clear();
        process.jobs = Jobs::default();
        state.clear_poison();
        process
    });
    let Process { sites, connections, jobs } = &mut *process;
    jobs.end_idle();
    let OpenSite { site, outbox, .. } = open(sites, json)?;
    let db = connect(connections, site);
    site.warnings.clear();
    work(Session { site, outbox, db, jobs })
}

/// For a process that is about to exit: seals what it can, and says goodbye to the database.
pub fn end() {
    let Process { sites, mut connections, .. } =
        std::mem::take(&mut *own_state().lock().unwrap_or_else(PoisonError::into_inner));
    for OpenSite { mut site, mut outbox, .. } in sites.into_iter().filter(|open| !open.outbox.is_empty()) {
        let db = connect(&mut connections, &site);
        sealing::flush(&mut site, &mut outbox, db, Effort::Prompt);
    }
    connections.iter_mut().for_each(Db::close);
}

/// Or the server would log an aborted connection for each command and each worker that ends.
extern "C" fn disconnect() {
    // Another thread may be in a call. Nothing here may wait for it, or touch a parent's state.
    let Ok(current) = CURRENT.try_lock() else { return };
    let Some(Ok(mut process)) = (current.0 == std::process::id()).then(|| current.1.try_lock()) else { return };
    let (mut connections, jobs) = (std::mem::take(&mut process.connections), std::mem::take(&mut process.jobs));
    // The runtime needs thread-local storage, which this thread has given up by now.
    let goodbye = std::thread::Builder::new().spawn(move || {
        drop(jobs);
        connections.iter_mut().for_each(Db::close);
    });
    if let Ok(goodbye) = goodbye {
        let _ = goodbye.join();
    }
}

/// A forked child must not speak on its parent's connection, seal its events, or run its runtime.
/// Even dropping those could hang, so the child leaves them be and starts afresh.
fn own_state() -> &'static Mutex<Process> {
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

fn connect<'a>(connections: &'a mut Vec<Db>, site: &Site) -> &'a mut Db {
    if let Some(place) = connections.iter().position(|db| db.serves(&site.config.database)) {
        connections[place..].rotate_left(1);
    } else {
        if connections.len() >= MOST_CONNECTIONS {
            connections.remove(0).close();
        }
        connections.push(Db::new(site.config.database.clone()));
    }
    connections.last_mut().expect("the connection was just put last")
}
