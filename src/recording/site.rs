//! One site's log: its settings, tables, keys and folders.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use crate::base::config::SiteConfig;
use crate::base::db::{Db, Seats};
use crate::base::error::{Error, Result};
use crate::base::files::{self, Files};
use crate::base::random;
use crate::ledger::event::{Event, Outcome, Recorded};
use crate::ledger::keys::{KeySource, Keyring};
use crate::ledger::schema::{self, Tables};
use crate::ledger::{self, Ledger, Note, Sealed};
use crate::recording::floods::TallyFile;
use crate::recording::journal::Folder;
use crate::recording::settings_copy::SettingsCopy;
use crate::recording::trouble::{Concern, Troubles};

pub struct Site {
    pub config: SiteConfig,
    pub tables: Tables,
    pub journals: Folder,
    /// Journals that replay has given up on, kept for a person to look at.
    pub set_aside: Folder,
    pub troubles: Troubles,
    pub floods: TallyFile,
    pub settings_copy: SettingsCopy,
    /// Trouble met during the present call, for its reply.
    pub warnings: Vec<String>,
    /// Set only for the one call that replaces a lost key.
    pub disowns_lost_key: bool,
    note: Note,
    pub files: Files,
    key_source: KeySource,
}

impl Site {
    pub fn new(config: SiteConfig) -> Self {
        let files = Files::owned_like(config.owner_like.clone())
            .shared_with(config.shared_like.clone(), config.shared_with.clone());
        let folder = |name| Folder::new(config.state_dir.join(name), files.clone(), &config.prefix);
        Self {
            tables: Tables::of(&config),
            journals: folder("journal"),
            set_aside: folder("set-aside"),
            troubles: Troubles::new(&config.state_dir, files.clone()),
            floods: TallyFile::new(&config.state_dir, files.clone()),
            settings_copy: SettingsCopy::new(&config.state_dir, files.clone()),
            warnings: Vec::new(),
            disowns_lost_key: false,
            note: Note::new(&config.state_dir, files.clone()),
            key_source: KeySource::default(),
            files,
            config,
        }
    }

    /// Makes a key only for a database that names none.
    pub fn keys(&mut self, db: &mut Db) -> Result<Arc<Keyring>> {
        self.load_or_make_keys(db, !self.config.key_needs_consent)
    }

    pub fn load_or_make_keys(&mut self, db: &mut Db, may_make: bool) -> Result<Arc<Keyring>> {
        if let Some(keys) = self.key_source.load(&self.config)? {
            return Ok(keys);
        }
        for prefix in std::iter::once(&self.config.prefix).chain(&self.config.network_prefix) {
            let named = match db.attempt(|db| db.cell(&format!("SELECT key_id FROM {}", schema::head_table(prefix)))) {
                Err(error) if error.is_missing_table() => None,
                cell => cell?.hex(),
            };
            let Some(id) = named else { continue };
            // Another process may have made the key, and sealed with it, since we looked.
            return self.key_source.load(&self.config)?.ok_or_else(|| {
                let file =
                    self.config.key_file.as_ref().map_or("the key file".into(), |path| path.display().to_string());
                Error::KeyMissing { id, problem: format!("which is missing. Restore {file} from a backup") }
            });
        }
        self.make_key(may_make)
    }

    /// Makes a key if there is none, whatever the database names.
    pub fn ensure_key(&mut self, may_make: bool) -> Result<()> {
        match self.key_source.load(&self.config)? {
            Some(_) => Ok(()),
            None => self.make_key(may_make).map(drop),
        }
    }

    fn make_key(&mut self, may_make: bool) -> Result<Arc<Keyring>> {
        if let Some(path) = self.config.key_file.as_ref().filter(|_| !may_make) {
            return Err(Error::KeyNotMade(format!("the web server might hand out {}", path.display())));
        }
        self.key_source.create(&self.config, &self.files)
    }

    /// The sites of a network share one database account, and so share these.
    pub fn seats(&self) -> Seats {
        Seats::in_folder(self.config.data_dir.as_ref().unwrap_or(&self.config.state_dir), self.files.clone())
    }

    pub fn since_last_commit(&self) -> Duration {
        self.note.age().unwrap_or(Duration::MAX)
    }

    pub fn add_key(&mut self) -> Result<()> {
        KeySource::add(&self.config, &self.files)
    }

    /// Runs `work`, which must be safe to repeat, again where it finds a table missing or
    /// another writer was first.
    pub fn with_ledger<T>(&mut self, db: &mut Db, mut work: impl FnMut(&mut Db, Ledger) -> Result<T>) -> Result<T> {
        let (mut conflicts, mut has_migrated) = (0, false);
        loop {
            let keys = self.keys(db)?;
            match db.attempt(|db| work(db, self.ledger(&keys))) {
                Err(error) if error.is_misshapen_table() && !has_migrated => {
                    has_migrated = true;
                    self.migrate(db)?;
                }
                Err(error) if conflicts < error.retries() => {
                    conflicts += 1;
                    // Writers on two nodes of a cluster would otherwise meet again and again.
                    std::thread::sleep(Duration::from_micros(
                        u64::from(random::bytes::<1>()?[0]) * 8 * (conflicts - 1),
                    ));
                }
                Err(Error::StaleKeys) => {}
                outcome => return outcome,
            }
        }
    }

    pub fn migrate(&mut self, db: &mut Db) -> Result<()> {
        let keys = self.keys(db)?;
        let lost = db.attempt(|db| schema::ensure(db, &self.tables))?;
        if lost.is_empty() {
            return Ok(());
        }
        self.warn(
            Concern::Tables,
            &format!("these tables were gone and have been made anew, empty: {}", lost.join(", ")),
        );
        // The verdict takes this back if none of them held entries.
        self.troubles.raise(Concern::Damage, "tables were lost", 0);
        let event = [Recorded::by_the_system(Event::about_the_log(
            schema::RECREATED,
            Outcome::Failure,
            &json!({"tables": lost}),
        ))];
        let sealed = db.attempt(|db| ledger::seal(db, self.ledger(&keys), &event, true))?;
        self.report(sealed);
        Ok(())
    }

    /// Passes on what a transaction met, and returns how many events it sealed.
    pub fn report(&mut self, sealed: Sealed) -> usize {
        if let Some(finding) = sealed.found_break {
            let kind = json!(finding.kind);
            self.warn(
                Concern::Damage,
                &format!(
                    "damage to the log was recorded: {} at entry {}",
                    kind.as_str().unwrap_or_default().replace('_', " "),
                    finding.seq.unwrap_or(0)
                ),
            );
        }
        if let Some(error) = sealed.note_failure {
            self.warn(Concern::Storage, &format!("the newest entry could not be noted outside the database: {error}"));
        }
        sealed.events
    }

    /// Lets the site's other users into files that were made without them. False where the file system cannot.
    pub fn share_files(&self) -> bool {
        let SiteConfig { state_dir, data_dir, key_file, .. } = &self.config;
        self.files.share_tree(state_dir);
        // An owner who restores the key makes the folder by hand. Any other folder may have other uses.
        if let Some(data_dir) =
            data_dir.as_ref().filter(|folder| files::is_ours(folder) || folder.ends_with("tallystick-data"))
        {
            self.files.share_one(data_dir);
            self.files.share_tree(&data_dir.join("core"));
            self.files.share_tree(&data_dir.join("connections"));
            key_file.iter().filter(|file| file.starts_with(data_dir)).for_each(|file| self.files.share_one(file));
        }
        files::has_access_lists(state_dir)
    }

    /// Ends the trouble with the data folder once a journal can be written again.
    pub fn retest_storage(&mut self, db: &mut Db) {
        if self.troubles.get(Concern::Storage).is_some()
            && let Ok(mut journal) = self.keys(db).and_then(|keys| self.journals.begin(keys.current()))
        {
            if journal.append(&[]).is_ok() {
                self.troubles.clear(Concern::Storage);
            }
            journal.discard();
        }
    }

    pub fn warn(&mut self, concern: Concern, cause: &str) {
        if !self.warnings.iter().any(|known| known == cause) {
            self.troubles.raise(concern, cause, 0);
            self.warnings.push(cause.into());
        }
    }

    pub fn ledger<'a>(&'a self, keys: &'a Keyring) -> Ledger<'a> {
        Ledger {
            tables: &self.tables,
            keys,
            note: &self.note,
            has_history: self.config.has_history,
            disowns_lost_key: self.disowns_lost_key,
            first_settings: self.config.first_settings.as_ref(),
        }
    }
}
