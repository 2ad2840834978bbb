//! What an entry states about the chain itself. Only the core writes claims, and they are never
//! blanked, so no caller can fake one and no purge can drop one.

use serde::{Deserialize, Serialize};

use super::damage::Finding;
use super::entry::Entry;
use crate::db::Cell;
use crate::event::Log;

/// A part of an entry that can be blanked on its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// The content, and the log row with it.
    Row,
    /// The content, while the log row stays with NULL in its place.
    Content,
    /// Login and e-mail.
    Actor,
    /// Address, address hash and user agent.
    Client,
}

impl Part {
    /// The start of its seal's column names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Row | Self::Content => "content",
            Self::Actor => "actor",
            Self::Client => "client",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Claims {
    /// The writer found the chain damaged, and went on from there.
    #[serde(rename = "break", skip_serializing_if = "Option::is_none")]
    pub chain_break: Option<Finding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub blanks: Vec<Blank>,
}

/// Accounts for one part being blank in the earlier entries that `of` picks out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blank {
    pub part: Part,
    pub of: Selector,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Selector {
    Record {
        log: Log,
        id: String,
    },
    User(u64),
    /// First and last of each run.
    Entries(Vec<(u64, u64)>),
}

impl Claims {
    pub fn of(entry: &Entry) -> Self {
        entry.envelope.claims.get().and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default()
    }

    pub fn cell(&self) -> Cell {
        serde_json::to_string(self).ok().into()
    }

    pub fn account_for(&self, part: Part, entry: &Entry) -> bool {
        self.blanks.iter().filter(|blank| blank.part == part).any(|blank| match &blank.of {
            Selector::Record { log, id } => {
                entry.log() == Some(*log) && entry.envelope.object_id.bytes() == id.as_bytes()
            }
            Selector::User(id) => entry.envelope.user_id.number() == Some(*id),
            Selector::Entries(runs) => runs.iter().any(|(first, last)| (first..=last).contains(&&entry.number())),
        })
    }
}
