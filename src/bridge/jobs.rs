//! Work that takes many calls. Threaded PHP runs many requests in one process, so each job belongs
//! to the site, the user and the handle that it was opened with.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::portal::import::Import;
use crate::reading::export::Export;

/// An export holds a connection and an import a whole file, and a caller that dies ends neither.
const MOST_JOBS: usize = 32;
const LONGEST_IDLE: Duration = Duration::from_secs(900);

pub enum Job {
    Export(Box<dyn Export>),
    Import(Box<Import>),
}

#[derive(Clone)]
pub struct Owner {
    pub state_dir: PathBuf,
    /// The caller's own name for the job. Callers that give none share one.
    pub handle: Option<String>,
    pub user_id: Option<u64>,
}

impl Owner {
    /// A caller may name its user in one call and not in the next.
    fn is(&self, other: &Self) -> bool {
        self.state_dir == other.state_dir
            && self.handle == other.handle
            && self.user_id.zip(other.user_id).is_none_or(|(own, other)| own == other)
    }
}

/// In order of last use. A job that a call is working on is out of the list, so that no other call waits for it.
#[derive(Default)]
pub struct Jobs(Mutex<Vec<(Owner, Instant, Job)>>);

impl Jobs {
    /// In place of the owner's earlier job.
    pub fn open(&self, owner: Owner, job: Job) {
        self.end(&owner);
        let mut jobs = self.list();
        let oldest = (jobs.len() >= MOST_JOBS).then(|| jobs.remove(0));
        jobs.push((owner, Instant::now(), job));
        drop(jobs);
        drop(oldest);
    }

    /// `None` where the owner has no job. A panic in `work` ends the job.
    pub fn with<T>(&self, owner: &Owner, work: impl FnOnce(&mut Job) -> Option<T>) -> Option<T> {
        let (opener, mut job) = self.take(owner)?;
        let outcome = work(&mut job);
        self.list().push((opener, Instant::now(), job));
        outcome
    }

    pub fn end(&self, owner: &Owner) {
        drop(self.take(owner));
    }

    pub fn is_empty(&self) -> bool {
        self.list().is_empty()
    }

    pub fn end_idle(&self) {
        let idle = Vec::from_iter(self.list().extract_if(.., |(_, used, _)| used.elapsed() >= LONGEST_IDLE));
        drop(idle);
    }

    pub fn end_all(&self) {
        let all = std::mem::take(&mut *self.list());
        drop(all);
    }

    fn take(&self, owner: &Owner) -> Option<(Owner, Job)> {
        let mut jobs = self.list();
        let place = jobs.iter().rposition(|(opener, ..)| opener.is(owner))?;
        let (opener, _, job) = jobs.remove(place);
        Some((opener, job))
    }

    /// Ending an export talks to the database, so no job is dropped under this lock.
    fn list(&self) -> MutexGuard<'_, Vec<(Owner, Instant, Job)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
