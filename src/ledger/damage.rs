//! The kinds of damage that can be told apart. Their names are stored in break claims and printed
//! for programs, so none is ever renamed.

use serde::{Deserialize, Serialize};

use crate::ledger::event::Log;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Damage {
    ValueChanged,
    ActorChanged,
    TimeChanged,
    AddressChanged,
    /// Its action, record, outcome, scope or request.
    EntryChanged,
    RowRemoved,
    RowInserted,
    RowSwapped,
    ContextRemoved,
    EntryRemoved,
    EntryInserted,
    EntryMoved,
    /// Its hash was computed by someone without the key.
    Rewritten,
    /// It does not follow from the entry before it.
    LinkBroken,
    /// Part of it is blank, and no later entry accounts for that.
    BlankUnaccounted,
    UnknownKey,
    UnknownFormat,
    Truncated,
    RolledBack,
    /// The database holds another history than the one noted outside it.
    Replaced,
    HeadMissing,
    HeadForged,
    /// A site that had entries has none, and no trace of how many there were.
    LogLost,
    /// The log does not begin with the entries that a checkpoint was signed for.
    Diverged,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: Damage,
    /// The first entry affected. Absent for rows that belong to no entry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seq: Option<u64>,
    /// The last entry of a run with the same damage.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub through: Option<u64>,
    /// The entry that this one was swapped with or moved from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other: Option<u64>,
    /// The entry in which a writer put this on record.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recorded_in: Option<u64>,
    /// The entry in which someone gave a reason for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acknowledged_in: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rows: Option<StrayRows>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrayRows {
    pub log: Log,
    pub table: String,
    pub first_id: String,
    pub count: u64,
}

impl Damage {
    pub fn at(self, seq: u64) -> Finding {
        Finding {
            kind: self,
            seq: Some(seq),
            through: None,
            other: None,
            recorded_in: None,
            acknowledged_in: None,
            rows: None,
        }
    }

    pub fn across(self, first: u64, last: u64) -> Finding {
        Finding { through: Some(last).filter(|last| *last > first), ..self.at(first) }
    }
}

impl Finding {
    pub fn stray_rows(log: Log, table: &str, first_id: String, count: u64) -> Self {
        Self {
            seq: None,
            rows: Some(StrayRows { log, table: table.into(), first_id, count }),
            ..Damage::RowInserted.at(0)
        }
    }

    pub fn last(&self) -> Option<u64> {
        self.through.or(self.seq)
    }

    /// The first and the last of the entries that it finds fault with. A divergence names none, since it
    /// shows only that some of the entries up to a checkpoint differ.
    pub fn faulty_entries(&self) -> Option<(u64, u64)> {
        self.seq.zip(self.last()).filter(|_| self.kind != Damage::Diverged)
    }

    /// Whether it says that its entries are gone.
    pub fn is_a_loss(&self) -> bool {
        matches!(self.kind, Damage::EntryRemoved | Damage::Truncated | Damage::RolledBack | Damage::LogLost)
    }

    /// Whether restoring a backup leaves this kind of damage.
    pub fn may_be_a_restore(&self) -> bool {
        matches!(self.kind, Damage::RolledBack | Damage::Replaced | Damage::Diverged | Damage::LogLost)
    }
}
