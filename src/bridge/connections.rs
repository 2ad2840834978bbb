//! The one connection that a process may keep between calls. It is kept only for the calls that follow at once.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::base::db::Db;
use crate::recording::site::Site;

/// A connection that has been idle for this long is closed.
const LINGER: Duration = Duration::from_millis(50);

/// An older one is replaced, so that a busy process follows a failover too.
const OLDEST: Duration = Duration::from_secs(2);

/// A connection that is in use is taken out, so that no call waits for another's.
#[derive(Default)]
pub struct Connections(Mutex<Option<Db>>);

impl Connections {
    /// The kept connection, or one that is opened when it is first used.
    pub fn take(&self, site: &Site) -> Db {
        let kept = self.kept().take();
        if let Some(mut db) = kept {
            if db.serves(&site.config.database) && db.times().is_some_and(|(opened, _)| opened.elapsed() < OLDEST) {
                return db;
            }
            db.close();
        }
        Db::new(site.config.database.clone(), site.seats())
    }

    /// Gives the one that it replaces. The caller must see to it that `close_if_idle` is called at `closes_at`.
    pub fn keep(&self, db: Db) -> Option<Db> {
        self.kept().replace(db)
    }

    pub fn closes_at(&self) -> Option<Instant> {
        self.kept().as_ref().and_then(closes_at)
    }

    pub fn close_if_idle(&self) {
        let idle = self.kept().take_if(|db| closes_at(db).is_none_or(|time| time <= Instant::now()));
        idle.into_iter().for_each(|mut db| db.close());
    }

    pub fn close(&self) {
        let kept = self.kept().take();
        kept.into_iter().for_each(|mut db| db.close());
    }

    fn kept(&self) -> MutexGuard<'_, Option<Db>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn closes_at(db: &Db) -> Option<Instant> {
    db.times().map(|(_, last_used)| last_used + LINGER)
}
