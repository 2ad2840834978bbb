//! Writers on one host share their commits. A chain takes one transaction at a time, so a writer
//! that finds another at work offers its journal, and whoever comes next replays all that are offered.

use std::fs::{File, TryLockError};
use std::time::Duration;

use crate::recording::journal::Folder;

const PAUSE: Duration = Duration::from_millis(1);

/// After these, a writer goes to the database by itself. The slot only saves work: the head's lock keeps order.
const MOST_PAUSES: u32 = 200;

/// How a writer came by its place at the database.
pub enum CommitSlot {
    AtOnce {
        _lock: Option<File>,
    },
    /// Another process may have sealed the journal's events, or be about to.
    Waited {
        _lock: Option<File>,
    },
    /// Another process has sealed them.
    Served,
}

impl CommitSlot {
    pub fn wait(journals: &Folder, offer: impl FnOnce(), is_replayed: impl Fn() -> bool) -> Self {
        match journals.try_commit_lock() {
            Err(TryLockError::WouldBlock) => offer(),
            lock => return Self::AtOnce { _lock: lock.ok() },
        }
        for _ in 0..MOST_PAUSES {
            std::thread::sleep(PAUSE);
            if is_replayed() {
                return Self::Served;
            }
            if let _lock @ Some(_) = journals.try_commit_lock().ok() {
                return Self::Waited { _lock };
            }
        }
        Self::Waited { _lock: None }
    }
}
