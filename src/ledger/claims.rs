//! What an entry states about the chain itself, and what else must outlast its content. Only the core writes claims, and they are never
//! blanked, so no caller can fake one and no purge can drop one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Entry, Finding, Ledger, OlderRows, Runs, Selection};
use crate::base::db::{Cell, Db};
use crate::base::error::Result;
use crate::ledger::event::{Log, SiteState, Via};

/// Forged claims that a search for the newest genuine one steps over.
const MOST_IMPOSTORS: usize = 20;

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
    /// For each change among those blanks, by its number, a fingerprint of the field's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub blanked_fields: BTreeMap<u64, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pruned: Option<Pruned>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
    /// Encrypted: see `settings`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub older_rows: Option<OlderRows>,
    /// This entry is an adopted row that was not among the older rows.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub late: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub site_state: SiteState,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub acknowledged: Vec<Acknowledged>,
    /// Who acted must outlast a redaction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<Via>,
    /// The log that this entry was taken over from. The seal vouches only that it has not changed since.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imported: Option<String>,
}

/// Damage that someone has given a reason for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Acknowledged {
    #[serde(flatten)]
    pub finding: Finding,
    /// A digest of the damaged entries as they were then, so that a further change to them is new damage.
    pub mark: String,
}

/// Every entry that retention has ever removed, so that the newest such claim replaces the others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pruned {
    pub entries: Runs,
    /// All of them are from before this second.
    pub before: i64,
}

/// The name that checkpoints bear from this entry on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub name: String,
    /// The site's address, database and prefix, by which a copy knows that it is one.
    pub place: String,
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
    Record { log: Log, id: String },
    User(u64),
    Entries(Runs),
}

impl Claims {
    /// The action of an entry that puts a break on record.
    pub const BREAK: &str = "chain_break";

    /// A condition for the entries that were sealed as things happened: neither adopted nor imported.
    pub const FIRST_HAND: &str = r#"l.adopted_time IS NULL AND (l.claims LIKE '%"imported":"%') IS NOT TRUE"#;

    pub fn of(entry: &Entry) -> Self {
        entry.envelope.claims.get().and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default()
    }

    /// The newest genuine entry with this action that makes a claim, and its number.
    pub fn newest(db: &mut Db, ledger: Ledger, action: &str) -> Result<Option<(u64, Self)>> {
        let mut newest = None;
        let rest = format!("l.action = '{action}' AND l.claims IS NOT NULL ORDER BY l.seq DESC LIMIT {MOST_IMPOSTORS}");
        Selection(ledger.tables).each(db, &rest, |entry| {
            if newest.is_none() && entry.is_genuine(ledger.keys) {
                newest = Some((entry.number(), Self::of(&entry)));
            }
        })?;
        Ok(newest)
    }

    /// The genuine entries that meet `condition` and make a claim, oldest first.
    pub fn each(db: &mut Db, ledger: Ledger, condition: &str, mut visit: impl FnMut(Entry, Self)) -> Result<()> {
        Selection(ledger.tables).each(db, &format!("{condition} AND l.claims IS NOT NULL ORDER BY l.seq"), |entry| {
            if entry.is_genuine(ledger.keys) {
                let claims = Self::of(&entry);
                visit(entry, claims);
            }
        })
    }

    pub fn cell(&self) -> Cell {
        (*self != Self::default()).then(|| serde_json::to_string(self).ok()).flatten().into()
    }

    pub fn account_for(&self, part: Part, entry: &Blanked) -> bool {
        self.blanks.iter().filter(|blank| blank.part == part).any(|blank| match &blank.of {
            Selector::Record { log, id } => entry.log == Some(*log) && entry.object_id.bytes() == id.as_bytes(),
            Selector::User(id) => entry.user_id == Some(*id),
            Selector::Entries(runs) => runs.contains(entry.seq),
        })
    }
}

/// As much of an entry as a `Selector` looks at.
pub struct Blanked {
    pub seq: u64,
    log: Option<Log>,
    object_id: Cell,
    user_id: Option<u64>,
}

impl Blanked {
    pub fn of(entry: &Entry) -> Self {
        Self {
            seq: entry.number(),
            log: entry.log(),
            object_id: entry.envelope.object_id.clone(),
            user_id: entry.envelope.user_id.number(),
        }
    }
}

impl Pruned {
    pub const ACTION: &str = "log_pruned";

    pub fn so_far(db: &mut Db, ledger: Ledger) -> Result<Self> {
        Ok(Claims::newest(db, ledger, Self::ACTION)?.and_then(|(_, claims)| claims.pruned).unwrap_or_default())
    }
}

impl Origin {
    pub const ACTION: &str = "origin_started";

    /// With the number of the entry that started it.
    pub fn current(db: &mut Db, ledger: Ledger) -> Result<Option<(u64, Self)>> {
        Ok(Claims::newest(db, ledger, Self::ACTION)?.and_then(|(seq, claims)| Some((seq, claims.origin?))))
    }
}

impl Acknowledged {
    pub const ACTION: &str = "damage_acknowledged";
}
