//! How the processes of a site keep their connections few, however many processes there are.
//!
//! A seat is a lock on a file, and a connection is opened only from a seat. Whoever waits for one holds the lock on the
//! queue's file. That keeps others from going first, and tells those in the seats that someone is waiting.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};
use crate::base::files::Files;
use crate::base::remedy::Remedy;

/// The first always exists. The others exist while the account's limit leaves room for them.
const SEATS: [&str; 3] = ["seat-1", "seat-2", "seat-3"];
const EXPORT_SEAT: &str = "export";
const QUEUE: &str = "queue";

/// Of an account's connections, Tallystick takes one in this many, and at least one.
const SHARE: u64 = 8;

const PAUSE: Duration = Duration::from_millis(1);

/// After this, the queue is passed by. The process at its head may have been stopped.
const LONGEST_QUEUE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub struct Seats {
    folder: PathBuf,
    files: Files,
    is_for_export: bool,
}

/// Empty where files cannot be locked. The connection is then opened all the same, or nothing could be sealed.
#[derive(Default)]
pub struct Seat {
    lock: Option<File>,
    queue: Option<File>,
}

impl Seats {
    pub fn in_folder(parent: &Path, files: Files) -> Self {
        Self { folder: parent.join("connections"), files, is_for_export: false }
    }

    /// An export holds its connection for as long as its reader takes, so it must not sit where others work.
    pub fn for_export(self) -> Self {
        Self { is_for_export: true, ..self }
    }

    pub fn take(&self, wait: Duration) -> Result<Seat> {
        let has_room_for_exports = || self.folder.join(SEATS[SEATS.len() - 1]).exists();
        // A site that has stored nothing yet must not get its first folder from here.
        if !self.folder.parent().is_some_and(Path::is_dir) || self.is_for_export && has_room_for_exports() {
            return Ok(Seat::default());
        }
        let queue = if self.is_for_export { None } else { self.open_or_make(QUEUE) };
        let mut seat = Seat { lock: None, queue };
        let started = Instant::now();
        let mut is_first = false;
        loop {
            is_first = is_first || !seat.queue.as_ref().is_some_and(|queue| is_taken(queue.try_lock()));
            if (is_first || started.elapsed() > LONGEST_QUEUE) && self.sit_down(&mut seat) {
                seat.queue.as_ref().map(File::unlock);
                return Ok(seat);
            }
            if started.elapsed() > wait {
                let cause = "the few connections that Tallystick allows itself are all in use. Try again in a moment";
                return Err(Error::Unreachable(Remedy::AllowConnections, cause.into()));
            }
            std::thread::sleep(PAUSE);
        }
    }

    /// `limit` is the account's `max_user_connections`, where 0 means none.
    pub fn fit(&self, limit: u64) {
        if !self.folder.is_dir() {
            return;
        }
        for (place, name) in SEATS.iter().enumerate().skip(1) {
            let path = self.folder.join(name);
            let is_allowed = limit == 0 || limit / SHARE > place as u64;
            match (is_allowed, path.exists()) {
                (true, false) => drop(self.files.create(&path)),
                (false, true) => drop(fs::remove_file(&path)),
                _ => {}
            }
        }
    }

    /// False where every seat is taken.
    fn sit_down(&self, seat: &mut Seat) -> bool {
        let names = if self.is_for_export { &[EXPORT_SEAT][..] } else { &SEATS[..] };
        let Some(first) = self.open_or_make(names[0]) else { return true };
        let others = names[1..].iter().filter_map(|name| self.open(name));
        seat.lock = std::iter::once(first).chain(others).find(|file| !is_taken(file.try_lock()));
        seat.lock.is_some()
    }

    fn open_or_make(&self, name: &str) -> Option<File> {
        self.open(name).or_else(|| self.files.open_or_create(&self.folder.join(name)).ok())
    }

    /// NFS locks only a file that is open for writing, and another system user may only be allowed to read it.
    fn open(&self, name: &str) -> Option<File> {
        let path = self.folder.join(name);
        let open = |write| OpenOptions::new().read(true).write(write).custom_flags(libc::O_NOFOLLOW).open(&path);
        open(true).or_else(|_| open(false)).ok()
    }
}

impl Seat {
    pub fn is_wanted(&self) -> bool {
        let Some(queue) = &self.queue else { return false };
        let is_wanted = is_taken(queue.try_lock());
        let _ = queue.unlock();
        is_wanted
    }
}

/// Closing would not do while a forked child has the files open too.
impl Drop for Seat {
    fn drop(&mut self) {
        for file in [&self.lock, &self.queue].into_iter().flatten() {
            let _ = file.unlock();
        }
    }
}

fn is_taken(attempt: std::result::Result<(), TryLockError>) -> bool {
    matches!(attempt, Err(TryLockError::WouldBlock))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_free(seats: &Seats) -> usize {
        Vec::from_iter(std::iter::from_fn(|| seats.take(Duration::ZERO).ok()).take(10)).len()
    }

    #[test]
    fn a_low_limit_leaves_fewer_seats() {
        let folder = tempfile::tempdir().unwrap();
        let seats = Seats::in_folder(folder.path(), Files::default());
        assert_eq!(count_free(&seats), 1);
        for (limit, expected, exports) in [(0, 3, 10), (5, 1, 1), (10, 1, 1), (16, 2, 1), (500, 3, 10)] {
            seats.fit(limit);
            assert_eq!((count_free(&seats), count_free(&seats.clone().for_export())), (expected, exports), "{limit}");
        }
    }

    #[test]
    fn whoever_sits_learns_of_one_who_waits() {
        let folder = tempfile::tempdir().unwrap();
        let seats = Seats::in_folder(folder.path(), Files::default());
        let seat = seats.take(Duration::ZERO).unwrap();
        assert!(!seat.is_wanted());
        let waiter = std::thread::spawn(move || seats.take(Duration::from_secs(60)).is_ok());
        while !seat.is_wanted() && !waiter.is_finished() {
            std::thread::sleep(PAUSE);
        }
        drop(seat);
        assert!(waiter.join().unwrap());
    }
}
