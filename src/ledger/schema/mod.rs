//! The plugin's tables, and the migrations that bring them to the current version.

mod conform;
mod definition;
mod evidence_tables;
mod existing;
mod ledger_tables;
mod log_tables;
mod vault_tables;

use sha1::{Digest, Sha1};

use crate::base::config::SiteConfig;
use crate::base::db::{Db, Patience, literal, literals};
use crate::base::error::{Error, Result};
use crate::ledger::event::Log;

pub use log_tables::LogTable;

/// Step *n* takes the tables from version *n* − 1 to *n*. MySQL cannot undo DDL, so each step must
/// be safe to run again; running all of them also restores a dropped table.
const MIGRATIONS: &[fn(&mut Db, &Tables) -> Result<()>] = &[create_format_1, create_vault, create_evidence];

pub const VERSION: u64 = MIGRATIONS.len() as u64;

/// One site's table names, quoted for SQL.
#[derive(Clone)]
pub struct Tables {
    lock: String,
    collation: String,
    pub head: String,
    pub ledger: String,
    pub contexts: String,
    pub vault: String,
    pub unlocks: String,
    pub tree: String,
    pub state: String,
    logs: [LogTable; 3],
}

impl Tables {
    pub fn of(config: &SiteConfig) -> Self {
        let prefix = &config.prefix;
        Self {
            lock: migration_lock(&config.database.name, prefix),
            collation: config
                .collation
                .clone()
                .filter(|name| name.starts_with("utf8mb4_"))
                .unwrap_or_else(|| "utf8mb4_unicode_ci".into()),
            head: head_table(prefix),
            ledger: format!("`{prefix}tallystick_ledger`"),
            contexts: format!("`{prefix}tallystick_contexts`"),
            vault: format!("`{prefix}tallystick_vault`"),
            unlocks: format!("`{prefix}tallystick_unlocks`"),
            tree: format!("`{prefix}tallystick_tree`"),
            state: format!("`{prefix}tallystick_state`"),
            logs: Log::ALL.map(|log| LogTable::new(prefix, log)),
        }
    }

    pub fn log(&self, log: Log) -> &LogTable {
        &self.logs[log as usize]
    }

    /// The tables of a schema version whose loss loses something.
    fn names(&self, version: u64) -> Vec<&str> {
        let first = [&self.head, &self.ledger, &self.contexts].into_iter().chain(self.logs.iter().map(|log| &log.name));
        let later = [(2, &self.vault), (3, &self.tree), (3, &self.state)];
        first
            .chain(later.into_iter().filter(|(since, _)| version >= *since).map(|(_, name)| name))
            .map(|name| unquoted(name))
            .collect()
    }

    pub fn all(&self) -> Vec<&str> {
        [self.names(VERSION), vec![unquoted(&self.unlocks)]].concat()
    }
}

/// A lock's name is server-wide and at most 64 characters long. Every release must arrive at the same
/// one, as workers of two may run side by side. MySQL 9.7 has no `SHA1()` to do it with.
fn migration_lock(database: &str, prefix: &str) -> String {
    hex::encode(Sha1::digest(format!("tallystick.{database}{prefix}")))
}

pub fn head_table(prefix: &str) -> String {
    format!("`{prefix}tallystick_head`")
}

pub fn unquoted(table: &str) -> &str {
    table.trim_matches('`')
}

/// The action of the entry that tells of lost tables.
pub const RECREATED: &str = "tables_recreated";

/// Creates what is missing and migrates what is old. Returns the tables that an earlier
/// installation must have had and that were gone.
pub fn ensure(db: &mut Db, tables: &Tables) -> Result<Vec<String>> {
    let usual = db.patience;
    if matches!(usual, Patience::PerTrip(_)) {
        db.patience = Patience::MIGRATION;
    }
    let lock = literal(&tables.lock);
    let outcome =
        db.cell(&format!("SELECT GET_LOCK({lock}, {})", db.patience.left().as_secs() + 1)).and_then(|granted| {
            if granted.number() != Some(1) {
                return Err(Error::Timeout);
            }
            let lost = migrate(db, tables);
            if db.execute(&format!("DO RELEASE_LOCK({lock})")).is_err() {
                db.close();
            }
            lost
        });
    db.patience = usual;
    outcome
}

pub fn refuse_newer(found: u64) -> Result<()> {
    if found > VERSION { Err(Error::NewerSchema { found, known: VERSION }) } else { Ok(()) }
}

fn migrate(db: &mut Db, tables: &Tables) -> Result<Vec<String>> {
    let names = tables.names(VERSION);
    let sql = format!(
        "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name IN ({})",
        literals(&names)
    );
    let present: Vec<String> = db.rows(&sql)?.iter_mut().filter_map(|row| row.take().string()).collect();
    let is_present = |name: &str| present.iter().any(|found| found.eq_ignore_ascii_case(unquoted(name)));

    let version = if is_present(&tables.head) {
        db.cell(&format!("SELECT schema_version FROM {}", tables.head))?.number()
    } else {
        None
    };
    refuse_newer(version.unwrap_or(0))?;
    for step in MIGRATIONS {
        step(db, tables)?;
    }
    // Written last, so that an interrupted migration runs again.
    db.execute(&format!(
        "INSERT INTO {} (id, schema_version) VALUES (1, {VERSION}) ON DUPLICATE KEY UPDATE schema_version = {VERSION}",
        tables.head
    ))?;
    Ok(version
        .iter()
        .flat_map(|version| tables.names(*version))
        .filter(|name| !is_present(name))
        .map(Into::into)
        .collect())
}

fn create_format_1(db: &mut Db, tables: &Tables) -> Result<()> {
    for table in &tables.logs {
        db.execute(&table.create(&tables.collation))?;
        conform::log_table(db, table, &tables.collation)?;
    }
    ledger_tables::create(tables).iter().try_for_each(|sql| db.execute(sql))
}

fn create_vault(db: &mut Db, tables: &Tables) -> Result<()> {
    vault_tables::create(tables).iter().try_for_each(|sql| db.execute(sql))
}

fn create_evidence(db: &mut Db, tables: &Tables) -> Result<()> {
    evidence_tables::create(tables).iter().try_for_each(|sql| db.execute(sql))
}
