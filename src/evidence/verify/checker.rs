//! Checks entries as they are read, and leaves word for administrators of one that was altered.

use std::sync::Arc;

use serde::Serialize;

use super::{Accounts, Excused, damage};
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Answers, Claims, Damage, Entry, Finding, Pruned, Runs};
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
    answers: Answers,
    pruned: Runs,
    /// Worked out when the first damage is met.
    excused: Option<Excused>,
    has_told: bool,
}

impl Checker {
    pub fn of(site: &mut Site, db: &mut Db) -> Result<Self> {
        let answers = site.with_ledger(db, Answers::of)?;
        let has_any = !answers.acknowledged.is_empty();
        let pruned = if has_any { site.with_ledger(db, Pruned::so_far)?.entries } else { Runs::default() };
        Ok(Self {
            keys: site.keys(db)?,
            tables: site.tables.clone(),
            troubles: site.troubles.clone(),
            accounts: Accounts::default(),
            answers,
            pruned,
            excused: None,
            has_told: false,
        })
    }

    pub fn check(&mut self, db: &mut Db, entry: &Entry) -> Result<Checked> {
        let is_accounted_for = self.accounts.cover(db, &self.tables, &self.keys, entry)?;
        let damage = damage(entry, &self.keys).or((!is_accounted_for).then_some(Damage::BlankUnaccounted));
        if let Some(damage) = damage {
            self.suspect(db, &damage.at(entry.number()))?;
        }
        let integrity = match damage {
            Some(_) => Integrity::Altered,
            None if !entry.envelope.adopted_time.is_null() && Claims::of(entry).late => Integrity::Late,
            None => Integrity::Intact,
        };
        Ok(Checked { integrity, damage })
    }

    pub fn excused(&mut self, db: &mut Db) -> Result<&Excused> {
        let excused = match self.excused.take() {
            Some(excused) => excused,
            None => Excused::of(db, &self.tables, &self.keys, &self.answers, &self.pruned)?,
        };
        Ok(self.excused.insert(excused))
    }

    /// A reader tells of the first damage that nobody has answered for.
    pub fn suspect(&mut self, db: &mut Db, finding: &Finding) -> Result<()> {
        if !self.has_told && !self.excused(db)?.covers(finding) {
            self.has_told = true;
            let (first, last) = finding.faulty_entries().unwrap_or_default();
            let unanswered = self.answers.entries().missing(first, last);
            self.troubles.raise_altered(unanswered.first().map_or(first, |run| run.0));
        }
        Ok(())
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
