//! The newest head, noted outside the database. A database that is behind it was rolled back.

use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::SignedHead;
use crate::base::error::{Error, Result};
use crate::base::files::{self, Files, GUARD};
use crate::ledger::keys::Keyring;

/// Every note is padded to this length, so that one write in place replaces the last one whole.
const NOTE_BYTES: usize = 400;

pub struct Note {
    path: PathBuf,
    files: Files,
}

/// The empty file of a note that nobody had written yet. It goes again unless it is kept.
pub struct NewNote<'a>(&'a Path);

impl NewNote<'_> {
    pub fn keep(self) {
        std::mem::forget(self);
    }
}

impl Drop for NewNote<'_> {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(self.0);
    }
}

impl Note {
    pub fn new(state_dir: &Path, files: Files) -> Self {
        Self { path: state_dir.join("head.php"), files }
    }

    /// Read it before the database: it is written after each commit, so it is then never ahead of
    /// an honest one. A note that is not signed by one of `keys` counts for nothing.
    pub fn read(&self, keys: &Keyring) -> Option<SignedHead> {
        self.unchecked().filter(|head| head.is_genuine(keys))
    }

    /// Under the head's lock, exactly one writer finds that this data folder has no note.
    pub fn begin(&self) -> Option<NewNote<'_>> {
        self.files.create(&self.path).ok().map(|_| NewNote(&self.path))
    }

    /// Takes no lock. Losing a race leaves a slightly older head, which is still true.
    pub fn advance(&self, head: &SignedHead, keys: &Keyring) -> Result<()> {
        if self.unchecked().is_some_and(|noted| noted.seq > head.seq && noted.is_genuine(keys)) {
            return Ok(());
        }
        let json = serde_json::to_string(head).map_err(|error| Error::Internal(error.to_string()))?;
        let text = format!("{GUARD}{json:NOTE_BYTES$}\n");
        self.files.open_or_create(&self.path)?.write_all_at(text.as_bytes(), 0).map_err(Error::at(&self.path))
    }

    /// `None` without a note, or where the clock was set back.
    pub fn age(&self) -> Option<std::time::Duration> {
        self.path.metadata().ok()?.modified().ok()?.elapsed().ok()
    }

    fn unchecked(&self) -> Option<SignedHead> {
        serde_json::from_str(&files::read_guarded(&self.path).ok()??).ok()
    }
}
