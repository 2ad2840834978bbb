//! The key file: reading it, making it, adding to it and copying it.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zeroize::Zeroizing;

use super::Keyring;
use crate::base::config::SiteConfig;
use crate::base::error::{Error, Result};
use crate::base::files::{self, Files};
use crate::base::random;

/// A key file, with its inode, size and change time if it existed.
#[derive(PartialEq)]
pub(super) struct KeyFile(PathBuf, Option<(u64, u64, i64, i64)>);

impl KeyFile {
    fn now(path: &Path) -> Self {
        Self(path.into(), path.metadata().ok().map(|meta| (meta.ino(), meta.len(), meta.ctime(), meta.ctime_nsec())))
    }

    pub(super) fn has_changed(&self) -> bool {
        *self != Self::now(&self.0)
    }
}

#[derive(Default)]
pub struct KeySource {
    loaded: Option<Arc<Keyring>>,
}

impl KeySource {
    /// The given keys, then those in the key file. `None` where neither holds any.
    pub fn load(&mut self, config: &SiteConfig) -> Result<Option<Arc<Keyring>>> {
        if let Some(keys) = self.loaded.as_ref().filter(|keys| !keys.is_stale()) {
            return Ok(Some(keys.clone()));
        }
        let file = config.key_file.as_deref();
        let stamp = file.map(KeyFile::now);
        let stored = match file.map(files::read_guarded).transpose() {
            Ok(text) => Zeroizing::new(text.flatten().unwrap_or_default()),
            Err(_) if config.key.is_some() && stamp.as_ref().is_some_and(|stamp| stamp.1.is_none()) => {
                Zeroizing::default()
            }
            Err(error) => {
                return Err(Error::Key(error.to_string()));
            }
        };
        let given = config.key.as_ref().map_or("", |key| key.as_str());
        let keys = Keyring::parse(&Zeroizing::new([given, &stored].join("\n")))?;
        if let Some(file) = file.filter(|file| files::lacks_guard(file)) {
            // The owner has restored it without its first line. Where this fails, Site Health tells.
            let _ = Files::owned_like(None).rewrite_guarded(file, &stored);
        }
        self.loaded = keys.map(|keys| Arc::new(Keyring { file: stamp, ..keys }));
        Ok(self.loaded.clone())
    }

    /// Puts a new key first in the key file, durably and in one step.
    pub fn add(config: &SiteConfig, files: &Files) -> Result<()> {
        let path = config
            .key_file
            .as_deref()
            .filter(|_| config.key.as_ref().is_none_or(|key| key.trim().is_empty()))
            .ok_or_else(|| {
            Error::BadRequest(
                "the key comes from TALLYSTICK_KEY: put a new one on a line before it there, and run this again".into(),
            )
        })?;
        // Of two rotations at once, the second must not write over the first one's key.
        // The lock is on a file of its own, since NFS locks only what is open for writing.
        let lock = files.open_or_create(&path.with_file_name(".htkey.lock"))?;
        lock.lock().map_err(Error::at(path))?;
        let older =
            Zeroizing::new(files::read_guarded(path)?.ok_or_else(|| Error::Key("the key file is gone".into()))?);
        files.rewrite_guarded(path, &Zeroizing::new([new_key_line()?.as_str(), &older].concat()))
    }

    /// Writes a new key file. Of several processes that do so at once, all end up with one key.
    pub fn create(&mut self, config: &SiteConfig, files: &Files) -> Result<Arc<Keyring>> {
        let path = config.key_file.as_deref().ok_or_else(|| Error::Key("the given key is empty".into()))?;
        files.publish_guarded(path, &new_key_line()?).map_err(|error| Error::KeyNotMade(error.to_string()))?;
        self.load(config)?.ok_or_else(|| {
            Error::Key(format!("the key file {} holds no key: restore it from a backup", path.display()))
        })
    }
}

impl Keyring {
    /// A key file with every key.
    pub fn to_file_text(&self) -> Zeroizing<String> {
        let lines = self.keys.iter().map(|key| String::from_utf8_lossy(&key.master) + "\n");
        Zeroizing::new(std::iter::once(files::GUARD.into()).chain(lines).collect())
    }

    /// Writes every key to a new file that only its owner can read, once `announce` has succeeded.
    pub fn back_up(&self, path: &Path, announce: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut file =
            OpenOptions::new().write(true).create_new(true).mode(0o600).open(path).map_err(Error::at(path))?;
        let mut write = || file.write_all(self.to_file_text().as_bytes()).and_then(|()| file.sync_all());
        announce().and_then(|()| write().map_err(Error::at(path))).inspect_err(|_| drop(fs::remove_file(path)))
    }
}

fn new_key_line() -> Result<Zeroizing<String>> {
    let master = Zeroizing::new(hex::encode(Zeroizing::new(random::bytes::<32>()?)));
    Ok(Zeroizing::new([&master, "\n"].concat()))
}
