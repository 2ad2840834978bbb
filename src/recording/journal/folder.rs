//! A folder of journal files.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::Writer;
use super::codec::{self, Contents};
use super::held;
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::files::{self, Files};
use crate::ledger::event::Event;
use crate::ledger::keys::{Key, Keyring};

const EXTENSION: &str = "tsj";
const HELD_EXTENSION: &str = "tsh";
const DRAFT_EXTENSION: &str = "tsd";

pub struct Folder {
    path: PathBuf,
    files: Files,
    /// The table prefix.
    site: String,
}

/// A file opened for replay.
pub struct Journal {
    pub path: PathBuf,
    file: File,
    /// Its writer has let go of it, and this process now holds its lock.
    pub is_claimed: bool,
}

impl Folder {
    pub fn new(path: PathBuf, files: Files, site: &str) -> Self {
        Self { path, files, site: site.into() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn begin(&self, key: &Key) -> Result<Writer> {
        loop {
            let path = self.path.join(format!("{}.{EXTENSION}", clock::event_id(Timestamp::now())));
            let file = self.files.create(&path)?;
            // Before the lock is ours, a replay may take the empty file for an abandoned one.
            match file.try_lock() {
                Ok(()) if path.exists() => {
                    return Writer::new(file, path, key, &self.site);
                }
                Err(TryLockError::Error(error)) => {
                    let _ = fs::remove_file(&path);
                    return Err(Error::at(&path)(error));
                }
                _ => {}
            }
        }
    }

    /// Oldest first, without the file of `own`.
    pub fn paths(&self, own: Option<&Writer>) -> Result<Vec<PathBuf>> {
        let entries = match fs::read_dir(&self.path) {
            Err(error) if files::is_absent(&error) => return Ok(Vec::new()),
            entries => entries.map_err(Error::at(&self.path))?,
        };
        let mut paths: Vec<PathBuf> = entries
            .flatten()
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()))
            .map(|entry| entry.path())
            .filter(|path| {
                [EXTENSION, HELD_EXTENSION, DRAFT_EXTENSION].iter().any(|extension| has_extension(path, extension))
                    && !own.is_some_and(|writer| writer.is_at(path))
            })
            .collect();
        paths.sort();
        Ok(paths)
    }

    /// The lock by which one process at a time seals for those that wait. An error where the file system has none.
    pub fn try_commit_lock(&self) -> std::result::Result<File, TryLockError> {
        let folder = File::open(&self.path).map_err(TryLockError::Error)?;
        folder.try_lock().map(|()| folder)
    }

    /// Keeps requests that PHP has held elsewhere, durably, for replay.
    pub fn keep_held(&self, lines: &[u8]) -> Result<()> {
        let path = self.path.join(format!("{}.{HELD_EXTENSION}", clock::event_id(Timestamp::now())));
        self.files.save(&path, |file| file.write_all(lines).map_err(Error::at(&path)))
    }

    pub fn read(&self, journal: &mut Journal, keys: &Keyring, settings: &Settings) -> Result<Contents> {
        let mut bytes = Vec::new();
        journal.file.read_to_end(&mut bytes).map_err(Error::at(&journal.path))?;
        Ok(if has_extension(&journal.path, HELD_EXTENSION) {
            held::decode(&bytes, keys, settings)
        } else if journal.is_draft() {
            held::decode_drafts(&bytes, keys, settings)
        } else {
            codec::decode(&bytes, keys, &self.site)
        })
    }

    /// The events in the drafts that can be read.
    pub fn drafted(&self, keys: &Keyring, settings: &Settings) -> Vec<Event> {
        let mut events = Vec::new();
        for path in self.paths(None).unwrap_or_default() {
            if has_extension(&path, DRAFT_EXTENSION)
                && let Ok(bytes) = fs::read(&path)
            {
                events.extend(held::decode_drafts(&bytes, keys, settings).events.into_iter().map(|one| one.event));
            }
        }
        events
    }

    /// Moves a journal here from another folder, unless someone else has just done so.
    pub fn take_in(&self, path: &Path) -> Result<()> {
        self.files.make_folder(&self.path)?;
        match fs::rename(path, self.path.join(path.file_name().unwrap_or_default())) {
            Err(error) if !files::is_absent(&error) => Err(Error::at(path)(error)),
            _ => Ok(()),
        }
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

impl Journal {
    /// Its request may yet log something else in its place, so it counts only once that request is gone.
    pub fn is_draft(&self) -> bool {
        has_extension(&self.path, DRAFT_EXTENSION)
    }

    /// `None` where the file has gone since it was listed.
    pub fn open(path: PathBuf) -> Result<Option<Self>> {
        match File::open(&path) {
            Ok(file) => Ok(Some(Self { path, file, is_claimed: false })),
            Err(error) if files::is_absent(&error) => Ok(None),
            Err(error) => Err(Error::at(&path)(error)),
        }
    }

    /// As `open`, and takes the file's lock if it is free.
    pub fn claim(path: PathBuf) -> Result<Option<Self>> {
        // On NFS, a file that is open for reading takes only a shared lock. That too shows that its writer has gone.
        let is_free = |file: &File| match file.try_lock() {
            Err(TryLockError::Error(_)) => file.try_lock_shared().is_ok(),
            outcome => outcome.is_ok(),
        };
        let journal = Self::open(path)?.map(|journal| Self { is_claimed: is_free(&journal.file), ..journal });
        // By name, because NFS only renames a removed file for as long as it is open.
        Ok(journal.filter(|journal| journal.path.exists()))
    }

    pub fn remove(self) -> Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if !files::is_absent(&error) => Err(Error::at(&self.path)(error)),
            _ => Ok(()),
        }
    }
}
