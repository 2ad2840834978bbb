//! The sealed settings, copied to the data folder. There the host reads them without SQL, and nobody
//! who has only the database can take a change back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::files::{self, Files};
use crate::ledger::event::Event;
use crate::ledger::settings::SealedSettings;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Copied {
    /// They are whole once the log has them.
    #[serde(flatten)]
    pub settings: SealedSettings,
    /// For each setting that the database has wrong, the host's digest of that value.
    pub disputed: BTreeMap<String, String>,
    /// The second at which it was last held against the log.
    pub checked: i64,
    pub state_key: String,
    pub hold_key: String,
}

impl Copied {
    /// What the log has wins over the values that were found before it had any.
    pub fn follow(&mut self, logged: SealedSettings) {
        if logged.is_whole && !self.settings.is_whole {
            self.settings.values.retain(|_, version| version.at > 0);
        }

        self.settings.take_in(logged);
    }
}

pub struct SettingsCopy {
    path: PathBuf,
    files: Files,
}

impl SettingsCopy {
    pub fn new(state_dir: &Path, files: Files) -> Self {
        Self { path: state_dir.join(".htsettings.php"), files }
    }

    pub fn read(&self) -> Option<Copied> {
        serde_json::from_str(&files::read_guarded(&self.path).ok()??).ok()
    }

    /// Gives the result also where it could not be stored. The host then has to ask again in each request.
    pub fn update(&self, change: impl FnOnce(Option<Copied>) -> Option<Copied>) -> Option<Copied> {
        let _lock =
            self.files.open_or_create(&self.path.with_file_name(".htsettings.lock")).inspect(|lock| drop(lock.lock()));
        let copy = change(self.read())?;
        let _ = self.files.replace_guarded(&self.path, &serde_json::to_string(&copy).ok()?);

        Some(copy)
    }

    /// A change counts from when it is recorded, even while the database is away. It is dated after the version that it replaces.
    pub fn note(&self, event: &mut Event) {
        let Some(change) = &mut event.settings else { return };
        self.update(|copy| {
            let mut copy = copy?;
            for (name, version) in &mut change.values {
                version.at = copy.settings.values.get(name).map_or(event.at, |known| event.at.max(known.at + 1));
                copy.disputed.remove(name);
            }
            copy.settings.take_in(change.clone());
            Some(copy)
        });
    }
}
