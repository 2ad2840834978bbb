//! The vault table: one row for each set, so that edits of different sets never meet.

use sha2::{Digest, Sha256};
use uuid::Uuid;
use zeroize::Zeroizing;

use super::Set;
use super::cipher::Place;
use super::credentials::Credentials;
use crate::base::db::{Db, columns, literal};
use crate::base::error::{Error, Result};
use crate::ledger::Ledger;

columns!(StoredSet { id, set_id, record_id, site_id, key_id, ciphertext });

pub struct Store<'a> {
    pub db: &'a mut Db,
    pub ledger: Ledger<'a>,
    /// This site's, as its signed head has it. The copy in a row is never trusted for opening.
    pub site_id: [u8; 16],
    pub record_id: u64,
}

impl Store<'_> {
    /// Oldest first.
    pub fn open_all(&mut self) -> Result<Vec<Set>> {
        let rows = select(self.db, self.ledger, &format!("record_id = {} ORDER BY id", self.record_id))?;
        rows.iter().map(|row| Ok(Set { id: id_of(row), credentials: self.decrypt(row)? })).collect()
    }

    pub fn open(&mut self, id: Uuid) -> Result<Credentials> {
        let row = select(self.db, self.ledger, &self.this_set(id))?.pop();
        self.decrypt(&row.ok_or_else(|| Error::NotFound(format!("this record has no credential set {id}")))?)
    }

    /// This and `replace` give the digest of what they stored.
    pub fn insert(&mut self, id: Uuid, credentials: &Credentials) -> Result<String> {
        let ((sealed, digest), table) = (self.sealed_columns(id, credentials)?, &self.ledger.tables.vault);
        self.db.execute(&format!(
            "INSERT INTO {table} SET set_id = {}, record_id = {}, {sealed}",
            literal(id),
            self.record_id
        ))?;
        Ok(digest)
    }

    pub fn replace(&mut self, id: Uuid, credentials: &Credentials) -> Result<String> {
        let (sealed, digest) = self.sealed_columns(id, credentials)?;
        self.db.execute(&format!("UPDATE {} SET {sealed} WHERE {}", self.ledger.tables.vault, self.this_set(id)))?;
        Ok(digest)
    }

    pub fn delete(&mut self, id: Uuid) -> Result<()> {
        self.db.execute(&format!("DELETE FROM {} WHERE {}", self.ledger.tables.vault, self.this_set(id)))
    }

    pub fn decrypt(&self, row: &StoredSet) -> Result<Credentials> {
        let id = id_of(row);
        let key = self.ledger.keys.find(row.key_id.bytes()).ok_or_else(|| {
            let key_id = row.key_id.hex().unwrap_or_default();
            Error::Key(format!(
                "credential set {id} is encrypted with key {key_id}, which is not here. Add that key from your backup"
            ))
        })?;
        let plain = self.place(&id).open(key, row.ciphertext.bytes());
        plain.and_then(|plain| serde_json::from_slice(&plain).ok()).ok_or_else(|| {
            let why = if row.site_id.bytes() == self.site_id {
                "was altered, or moved here from another record"
            } else {
                "belongs to another site's log"
            };
            Error::Unreadable(format!("credential set {id} {why}, and is refused"))
        })
    }

    fn sealed_columns(&self, id: Uuid, credentials: &Credentials) -> Result<(String, String)> {
        let key = self.ledger.keys.current();
        let plain =
            Zeroizing::new(serde_json::to_vec(credentials).map_err(|error| Error::Internal(error.to_string()))?);
        let ciphertext = self.place(&id).seal(key, &plain)?;
        let (site_id, key_id) = (literal(self.site_id), literal(key.id));
        Ok((
            format!("site_id = {site_id}, key_id = {key_id}, ciphertext = {}", literal(&ciphertext)),
            digest(&ciphertext),
        ))
    }

    fn place<'a>(&'a self, id: &'a Uuid) -> Place<'a> {
        Place { site_id: &self.site_id, record_id: self.record_id, set_id: id.as_bytes() }
    }

    fn this_set(&self, id: Uuid) -> String {
        format!("record_id = {} AND set_id = {}", self.record_id, literal(id))
    }
}

pub fn select(db: &mut Db, ledger: Ledger, rest: &str) -> Result<Vec<StoredSet>> {
    Ok(db
        .rows(&format!("SELECT {} FROM {} v WHERE {rest}", StoredSet::select("v"), ledger.tables.vault))?
        .iter_mut()
        .map(StoredSet::read)
        .collect())
}

pub fn id_of(row: &StoredSet) -> Uuid {
    Uuid::from_slice(row.set_id.bytes()).unwrap_or_default()
}

pub fn digest(ciphertext: &[u8]) -> String {
    hex::encode(&Sha256::digest(ciphertext)[..16])
}
