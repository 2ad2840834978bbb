//! Appends to one journal file.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::Arc;

use uuid::Uuid;

use super::codec::{Cipher, Record};
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::ledger::event::{Context, Recorded};
use crate::ledger::keys::Key;

/// After a failed write the file is whole up to the write before, and must not be appended to.
pub struct Writer {
    file: File,
    path: PathBuf,
    cipher: Cipher,
    unwritten: Vec<u8>,
    written: u64,
    context: Option<Arc<Context>>,
}

impl Writer {
    /// `file` is new and locked.
    pub(super) fn new(file: File, path: PathBuf, key: &Key, site: &str) -> Result<Self> {
        let (cipher, header) = Cipher::begin(key, site)?;
        Ok(Self { file, path, cipher, unwritten: header, written: 0, context: None })
    }

    /// On return the events are with the kernel, and outlive this process.
    pub fn append(&mut self, events: &[Recorded]) -> Result<()> {
        for recorded in events {
            if !self.context.as_ref().is_some_and(|context| Arc::ptr_eq(context, &recorded.context)) {
                self.cipher.seal(&Record::Context(&recorded.context), &mut self.unwritten)?;
                self.context = Some(recorded.context.clone());
            }
            self.cipher.seal(&Record::Event(&recorded.event), &mut self.unwritten)?;
        }
        self.write()
    }

    pub fn end_request(&mut self, request_id: Uuid, status: u16) -> Result<()> {
        self.cipher.seal(&Record::End { request_id, status }, &mut self.unwritten)?;
        self.write()
    }

    /// Makes the file survive a power loss, and leaves it for whoever replays next.
    pub fn hand_over(self) -> Result<()> {
        let synced =
            self.file.sync_all().map_err(Error::at(&self.path)).and_then(|()| files::sync_folder_of(&self.path));
        // Closing would not do: a forked child may hold the same open file.
        self.file.unlock().map_err(Error::at(&self.path)).and(synced)
    }

    /// Lets another process replay it. Nothing may be appended afterwards.
    pub fn offer(&self) {
        let _ = self.file.unlock();
    }

    /// The same, for good. Unlike `hand_over`, it does not wait for the disk.
    pub fn release(self) -> PathBuf {
        self.offer();
        self.path
    }

    /// Replay removes a journal once all of it is sealed.
    pub fn is_replayed(&self) -> bool {
        self.file.metadata().is_ok_and(|meta| meta.nlink() == 0)
    }

    /// For when every event in it is sealed. Should the file stay, replaying it does no harm.
    pub fn discard(self) {
        let _ = fs::remove_file(&self.path);
    }

    pub(super) fn is_at(&self, path: &std::path::Path) -> bool {
        self.path == path
    }

    fn write(&mut self) -> Result<()> {
        let bytes = std::mem::take(&mut self.unwritten);
        if let Err(error) = self.file.write_all(&bytes) {
            let _ = self.file.set_len(self.written);
            return Err(Error::at(&self.path)(error));
        }
        self.written += bytes.len() as u64;
        Ok(())
    }
}
