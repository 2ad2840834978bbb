//! Work that takes many calls. Threaded PHP runs many requests in one process, so each job belongs
//! to the site, the user and the handle that it was opened with.

use std::path::PathBuf;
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

/// In order of last use.
#[derive(Default)]
pub struct Jobs(Vec<(Owner, Instant, Job)>);

impl Jobs {
    /// In place of the owner's earlier job.
    pub fn open(&mut self, owner: Owner, job: Job) {
        self.end(&owner);
        if self.0.len() >= MOST_JOBS {
            self.0.remove(0);
        }
        self.0.push((owner, Instant::now(), job));
    }

    pub fn find(&mut self, owner: &Owner) -> Option<&mut Job> {
        let place = self.place_of(owner)?;
        self.0[place..].rotate_left(1);
        let (_, used, job) = self.0.last_mut()?;
        *used = Instant::now();
        Some(job)
    }

    pub fn end(&mut self, owner: &Owner) {
        if let Some(place) = self.place_of(owner) {
            self.0.remove(place);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn end_idle(&mut self) {
        self.0.retain(|(_, used, _)| used.elapsed() < LONGEST_IDLE);
    }

    fn place_of(&self, owner: &Owner) -> Option<usize> {
        self.0.iter().rposition(|(opener, ..)| opener.is(owner))
    }
}
