//! Trouble that an administrator must hear of. It is kept in files, because the database may be
//! the trouble, and PHP reads those files without loading the core.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::base::files::{self, Files};

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Concern {
    /// Events are waiting and could not be sealed. Clears when they are.
    Stalled,
    /// Events are sealed without the safety of a journal or of a head note.
    Storage,
    /// Events or journals were set aside.
    SetAside,
    /// The log is damaged. This and the next are there for as long as that is the verdict.
    Damage,
    /// An entry has failed its check.
    Altered,
    /// Tables were gone, and have been made anew. Stays until someone has read it.
    Tables,
    /// The clock has leapt ahead. Stays until someone has read it.
    Clock,
}

impl Concern {
    const ALL: [Self; 7] =
        [Self::Stalled, Self::Storage, Self::SetAside, Self::Damage, Self::Altered, Self::Tables, Self::Clock];

    fn file_name(self) -> &'static str {
        match self {
            Self::Stalled => "trouble-stalled.php",
            Self::Storage => "trouble-storage.php",
            Self::SetAside => "trouble-set_aside.php",
            Self::Damage => "trouble-damage.php",
            Self::Altered => "trouble-altered.php",
            Self::Tables => "trouble-tables.php",
            Self::Clock => "trouble-clock.php",
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Report {
    /// Seconds since 1970.
    pub since: i64,
    pub cause: String,
    /// Until this second, requests leave their events in the journal without trying the database.
    pub rest_until: i64,
}

#[derive(Clone)]
pub struct Troubles {
    folder: PathBuf,
    files: Files,
}

impl Troubles {
    pub fn new(state_dir: &Path, files: Files) -> Self {
        Self { folder: state_dir.into(), files }
    }

    pub fn get(&self, concern: Concern) -> Option<Report> {
        serde_json::from_str(&files::read_guarded(&self.path(concern)).ok()??).ok()
    }

    pub fn all(&self) -> Vec<(Concern, Report)> {
        Concern::ALL.into_iter().filter_map(|concern| Some((concern, self.get(concern)?))).collect()
    }

    /// False where the file could not be written, as on a full disk. The cause is in the reply too.
    pub fn raise(&self, concern: Concern, cause: &str, rest_until: i64) -> bool {
        let since = self.get(concern).map_or_else(|| Timestamp::now().as_second(), |report| report.since);
        serde_json::to_string(&Report { since, cause: cause.into(), rest_until })
            .is_ok_and(|json| self.files.replace_guarded(&self.path(concern), &json).is_ok())
    }

    pub fn raise_altered(&self, seq: u64) {
        self.raise(Concern::Altered, &format!("entry {seq} is not as it was sealed"), 0);
    }

    /// The entry that `raise_altered` was last given.
    pub fn altered_entry(&self) -> Option<u64> {
        self.get(Concern::Altered)?.cause.split(' ').find_map(|word| word.parse().ok())
    }

    pub fn clear(&self, concern: Concern) {
        let _ = fs::remove_file(self.path(concern));
    }

    fn path(&self, concern: Concern) -> PathBuf {
        self.folder.join(concern.file_name())
    }
}
