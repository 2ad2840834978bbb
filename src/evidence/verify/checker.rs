//! Checks entries as they are read, and leaves word for administrators of one that was altered.

use std::sync::Arc;

use serde::Serialize;

use super::{Accounts, damage};
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Answers, Claims, Damage, Entry, Runs};
use crate::recording::site::Site;
use crate::recording::trouble::Troubles;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Integrity {
    Intact,
    Altered,
    /// Unchanged since it was adopted, but other code wrote its row after sealing had begun.
    Late,
}

#[derive(Clone, Copy, Serialize)]
pub struct Checked {
    pub integrity: Integrity,
    /// What is wrong with an altered entry.
    pub damage: Option<Damage>,
}

pub struct Checker {
    tables: Tables,
    keys: Arc<Keyring>,
    troubles: Troubles,
    accounts: Accounts,
    acknowledged: Runs,
    has_told: bool,
}

impl Checker {
    pub fn of(site: &mut Site, db: &mut Db) -> Result<Self> {
        let acknowledged = site.with_ledger(db, Answers::of)?.entries();
        Ok(Self {
            keys: site.keys(db)?,
            tables: site.tables.clone(),
            troubles: site.troubles.clone(),
            accounts: Accounts::default(),
            acknowledged,
            has_told: false,
        })
    }

    pub fn check(&mut self, db: &mut Db, entry: &Entry) -> Result<Checked> {
        let is_accounted_for = self.accounts.cover(db, &self.tables, &self.keys, entry)?;
        Ok(self.verdict(entry, is_accounted_for))
    }

    pub fn is_acknowledged(&self, seq: u64) -> bool {
        self.acknowledged.contains(seq)
    }

    /// For entries that are damaged or gone. A reader tells of the first that nobody has answered for.
    pub fn suspect(&mut self, first: u64, last: u64) {
        if !self.has_told
            && let Some((seq, _)) = self.acknowledged.missing(first, last).first()
        {
            self.has_told = true;
            self.troubles.raise_altered(*seq);
        }
    }

    fn verdict(&mut self, entry: &Entry, is_accounted_for: bool) -> Checked {
        let damage = damage(entry, &self.keys).or((!is_accounted_for).then_some(Damage::BlankUnaccounted));
        if damage.is_some() {
            self.suspect(entry.number(), entry.number());
        }
        let integrity = match damage {
            Some(_) => Integrity::Altered,
            None if !entry.envelope.adopted_time.is_null() && Claims::of(entry).late => Integrity::Late,
            None => Integrity::Intact,
        };
        Checked { integrity, damage }
    }
}

impl Integrity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Intact => "intact",
            Self::Altered => "altered",
            Self::Late => "late",
        }
    }
}
