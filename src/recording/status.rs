//! The state of a site's log at a glance. It seals nothing, and reports what it can when the key
//! or the database is not to be had.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use crate::base::config::Settings;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::base::files;
use crate::ledger::event::Log;
use crate::ledger::keys::{Keyring, PublicKey};
use crate::ledger::{self, Finding, Ledger, SignedHead, Tip};
use crate::recording::journal::{Folder, Journal};
use crate::recording::site::Site;
use crate::recording::trouble::{Concern, Report};

#[derive(Default, Serialize)]
pub struct SiteStatus {
    version: &'static str,
    key: Option<PublicKey>,
    ledger: Option<LedgerStatus>,
    journal: Option<FolderStatus>,
    set_aside: Option<FolderStatus>,
    /// The journals or the key file would be gone after a deployment or a restart.
    is_fleeting: bool,
    /// How many connections the database account may have at once, where that is limited.
    connection_limit: Option<u64>,
    troubles: Vec<Trouble>,
    /// Why a part above is missing.
    errors: Vec<String>,
}

#[derive(Serialize)]
struct LedgerStatus {
    schema_version: u64,
    last_seq: u64,
    head: Option<SignedHead>,
    noted_seq: Option<u64>,
    damage: Option<Finding>,
    /// For each log, the rows that no entry vouches for.
    unsealed_rows: BTreeMap<&'static str, u64>,
}

#[derive(Serialize)]
struct FolderStatus {
    path: PathBuf,
    files: usize,
    events: usize,
}

#[derive(Serialize)]
struct Trouble {
    concern: Concern,
    #[serde(flatten)]
    report: Report,
}

pub fn of(site: &mut Site, db: &mut Db, is_quick: bool) -> SiteStatus {
    let mut status = SiteStatus { version: env!("CARGO_PKG_VERSION"), ..SiteStatus::default() };
    let key_file = site.config.key_file.as_deref().filter(|_| site.config.key.is_none());
    status.is_fleeting = files::is_fleeting(&site.config.state_dir) || key_file.is_some_and(files::is_fleeting);
    if let Some(keys) = status.keep(site.keys(db)) {
        status.key = Some(keys.current().public());
        status.ledger = status.keep(site.with_ledger(db, |db, ledger| ledger_status(db, ledger, is_quick)));
        if status.ledger.is_some() {
            status.connection_limit = status.keep(db.connection_limit()).flatten();
        }
        status.journal = status.keep(folder_status(&site.journals, &keys, &site.config.settings));
        status.set_aside = status.keep(folder_status(&site.set_aside, &keys, &site.config.settings));
    }
    status.troubles = site.troubles.all().into_iter().map(|(concern, report)| Trouble { concern, report }).collect();
    status
}

impl SiteStatus {
    fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error.to_string())).ok()
    }
}

pub fn unsealed_rows(db: &mut Db, ledger: Ledger) -> Result<BTreeMap<&'static str, u64>> {
    let mut count = |log| db.cell(&format!("SELECT COUNT(*) {}", ledger::unvouched(ledger.tables, log)));
    Log::ALL.into_iter().map(|log| Ok((log.name(), count(log)?.number().unwrap_or(0)))).collect()
}

fn ledger_status(db: &mut Db, ledger: Ledger, is_quick: bool) -> Result<LedgerStatus> {
    let (tip, _) = Tip::begin(db, ledger, false, ["COMMIT"])?;
    Ok(LedgerStatus {
        schema_version: tip.schema_version(),
        last_seq: tip.last.0,
        damage: tip.damage(),
        head: tip.head,
        noted_seq: tip.noted.map(|noted| noted.seq),
        unsealed_rows: if is_quick { BTreeMap::new() } else { unsealed_rows(db, ledger)? },
    })
}

fn folder_status(folder: &Folder, keys: &Keyring, settings: &Settings) -> Result<FolderStatus> {
    let mut status = FolderStatus { path: folder.path().into(), files: 0, events: 0 };
    for path in folder.paths(None)? {
        if let Some(mut journal) = Journal::open(path)? {
            status.files += 1;
            status.events += folder.read(&mut journal, keys, settings)?.events.len();
        }
    }
    Ok(status)
}
