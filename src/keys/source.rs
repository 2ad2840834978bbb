//! Finds a site's keys, and makes the first one.

use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::Keyring;
use crate::config::SiteConfig;
use crate::error::{Error, Result};
use crate::files::{self, Files};
use crate::random;

/// Inode, size and change time of the key file: a worker notices when it is replaced or removed.
type FileStamp = Option<(u64, u64, i64, i64)>;

#[derive(Default)]
pub struct KeySource {
    loaded: Option<(FileStamp, Arc<Keyring>)>,
}

impl KeySource {
    /// The given keys, then those in the key file. `None` where neither holds any.
    pub fn load(&mut self, config: &SiteConfig) -> Result<Option<Arc<Keyring>>> {
        let file = config.key_file.as_deref();
        let stamp = file
            .and_then(|path| path.metadata().ok())
            .map(|meta| (meta.ino(), meta.len(), meta.ctime(), meta.ctime_nsec()));
        if let Some((_, keys)) = self.loaded.as_ref().filter(|(known, _)| *known == stamp) {
            return Ok(Some(keys.clone()));
        }
        let stored = match file.map(files::read_guarded).transpose() {
            Ok(text) => Zeroizing::new(text.flatten().unwrap_or_default()),
            Err(_) if config.key.is_some() && stamp.is_none() => Zeroizing::default(),
            Err(error) => {
                return Err(Error::Key(format!(
                    "{error}. The web server's user and WP-CLI's user must both be able to read the key file"
                )));
            }
        };
        let given = config.key.as_ref().map_or("", |key| key.as_str());
        let keys = Keyring::parse(&Zeroizing::new([given, &stored].join("\n")))?.map(Arc::new);
        self.loaded = keys.clone().map(|keys| (stamp, keys));
        Ok(keys)
    }

    /// Writes a new key file. Of several processes that do so at once, all end up with one key.
    pub fn create(&mut self, config: &SiteConfig, files: &Files) -> Result<Arc<Keyring>> {
        let path = config.key_file.as_deref().ok_or_else(|| Error::Key("the given key is empty".into()))?;
        let master = Zeroizing::new(hex::encode(Zeroizing::new(random::bytes::<32>()?)));
        files.publish_guarded(path, &Zeroizing::new([&master, "\n"].concat())).map_err(|error| {
            Error::Key(format!("no key could be made: {error}. Make that folder writable, or define TALLYSTICK_KEY"))
        })?;
        self.load(config)?.ok_or_else(|| {
            Error::Key(format!("the key file {} holds no key: restore it from a backup", path.display()))
        })
    }
}
