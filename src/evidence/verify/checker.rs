//! Checks entries as they are read, and leaves word for administrators of one that was altered.

use std::sync::Arc;

use serde::Serialize;

use super::{Accounts, damage};
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Acknowledged, Claims, Damage, Entry};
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
pub struct Verdict {
    pub integrity: Integrity,
    /// What is wrong with an altered entry.
    pub damage: Option<Damage>,
}

pub struct Checker {
    tables: Tables,
    keys: Arc<Keyring>,
    troubles: Troubles,
    accounts: Accounts,
    /// The first and last entry of each acknowledged finding.
    acknowledged: Vec<(u64, u64)>,
    has_told: bool,
}

impl Checker {
    pub fn of(site: &mut Site, db: &mut Db) -> Result<Self> {
        let all = site.with_ledger(db, Acknowledged::all)?;
        Ok(Self {
            keys: site.keys(db)?,
            tables: site.tables.clone(),
            troubles: site.troubles.clone(),
            accounts: Accounts::default(),
            acknowledged: all.iter().filter_map(|(_, known)| known.finding.seq.zip(known.finding.last())).collect(),
            has_told: false,
        })
    }

    pub fn check(&mut self, db: &mut Db, entry: &Entry) -> Result<Verdict> {
        let is_accounted_for = self.accounts.cover(db, &self.tables, &self.keys, entry)?;
        Ok(self.verdict(entry, is_accounted_for))
    }

    pub fn is_acknowledged(&self, seq: u64) -> bool {
        self.acknowledged.iter().any(|(first, last)| (first..=last).contains(&&seq))
    }

    fn verdict(&mut self, entry: &Entry, is_accounted_for: bool) -> Verdict {
        let damage = damage(entry, &self.keys).or((!is_accounted_for).then_some(Damage::BlankUnaccounted));
        if damage.is_some() && !self.has_told && !self.is_acknowledged(entry.number()) {
            self.has_told = true;
            self.troubles.raise_altered(entry.number());
        }
        let integrity = match damage {
            Some(_) => Integrity::Altered,
            None if !entry.envelope.adopted_time.is_null() && Claims::of(entry).late => Integrity::Late,
            None => Integrity::Intact,
        };
        Verdict { integrity, damage }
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
