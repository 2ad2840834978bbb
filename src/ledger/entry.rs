//! An entry as it is stored, and the hashes over it. This is format 1: see `docs/developer/format.md`.

use std::iter::once;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::claims::Part;
use super::encoding::{self, Hash};
use crate::base::clock::{self, WHOLE_SECONDS};
use crate::base::db::{Cell, columns};
use crate::base::php_serialized;
use crate::ledger::event::{Details, Log};
use crate::ledger::keys::Keyring;

pub const FORMAT: u64 = 1;

columns!(
    /// What happened, in the ledger columns that are never blanked.
    Envelope {
        event_id, occurred_at, log, row_id, context_id, user_id, family, action, object_type, object_id, outcome, scope, origin,
        /// Only for an adopted row: its `timestamp` as found, in whatever zone that was.
        adopted_time,
        claims,
    }
);
columns!(
    /// Content that has no column in the log tables.
    Annex { object_name, metadata, details }
);
columns!(Link { prev_hash, hash, tag });
columns!(Request { format, key_id, request_id, channel, method, route, status });
columns!(Actor { login, email });
columns!(Client { address, address_hash, user_agent });
columns!(
    /// Stands in for a part of an entry in its digest, so that the part can be blanked. Without
    /// the salt, the commitment confirms no guess at what was there.
    Seal { salt, commitment, blanked_by }
);
columns!(
    /// A row of any of the three log tables. A column that its table lacks is NULL.
    LogRow { id, user_id, username, ip_address, timestamp, action, object_type, object_id, field_name, old_value, new_value, file_name }
);

impl Seal {
    pub fn names(part: Part) -> impl Iterator<Item = String> {
        Self::COLUMNS.iter().map(move |column| format!("{}_{column}", part.name()))
    }

    pub fn new(salt: &[u8], commit: impl FnOnce(&Cell) -> Hash) -> Self {
        let salt = Cell::from(salt);
        Self { commitment: commit(&salt).into(), salt, blanked_by: Cell::NULL }
    }
}

impl LogRow {
    pub fn content(&self) -> [&Cell; 4] {
        [&self.field_name, &self.old_value, &self.new_value, &self.file_name]
    }
}

/// A row of the contexts table, shared by the entries of one actor in one request.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ContextRow {
    /// NULL where the row is missing.
    pub id: Cell,
    pub request: Request,
    pub actor: Actor,
    pub actor_seal: Seal,
    pub client: Client,
    pub client_seal: Seal,
}

impl ContextRow {
    /// Includes the user's id, so that a changed id is reported as a changed actor.
    pub fn actor_commitment(&self, salt: &Cell, user_id: &Cell) -> Hash {
        let user_id = user_id.get().filter(|id| *id != b"0");
        encoding::hash("tallystick/1/actor", [salt.get(), user_id].into_iter().chain(self.actor.cells().map(Cell::get)))
    }

    pub fn client_commitment(&self, salt: &Cell) -> Hash {
        encoding::hash("tallystick/1/client", once(salt).chain(self.client.cells()).map(Cell::get))
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        let actor = self.actor.cells().chain(self.actor_seal.cells());
        once(&self.id)
            .chain(self.request.cells())
            .chain(actor)
            .chain(self.client.cells())
            .chain(self.client_seal.cells())
    }

    pub fn columns() -> Vec<String> {
        let actor = owned(Actor::COLUMNS).chain(Seal::names(Part::Actor));
        owned(&["id"])
            .chain(owned(Request::COLUMNS))
            .chain(actor)
            .chain(owned(Client::COLUMNS))
            .chain(Seal::names(Part::Client))
            .collect()
    }
}

/// A ledger row with its context and its log row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    pub seq: Cell,
    pub envelope: Envelope,
    pub annex: Annex,
    pub content_seal: Seal,
    pub link: Link,
    pub context: std::sync::Arc<ContextRow>,
    /// Its `id` is NULL where the row is missing.
    pub row: LogRow,
}

impl Entry {
    pub fn number(&self) -> u64 {
        self.seq.number().unwrap_or(0)
    }

    pub fn log(&self) -> Option<Log> {
        Log::named(self.envelope.log.bytes())
    }

    pub fn time(&self) -> Option<Timestamp> {
        clock::from_sql(&self.envelope.occurred_at.text()?, &TimeZone::UTC)
    }

    pub fn details(&self) -> Details {
        self.annex.details.get().and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default()
    }

    /// A portal's own code stored an array as PHP serializes it.
    pub fn adopted_array(&self, value: &Cell) -> Option<serde_json::Value> {
        php_serialized::parse_array(value.get().filter(|_| !self.envelope.adopted_time.is_null())?)
    }

    /// Roughly the bytes of its content.
    pub fn weight(&self) -> usize {
        self.row.content().into_iter().chain(self.annex.cells()).map(|cell| cell.bytes().len()).sum()
    }

    /// Whether a key holder wrote this ledger row under this number.
    pub fn is_genuine(&self, keys: &Keyring) -> bool {
        let (key, Link { hash, tag, .. }) = (keys.find(self.context.request.key_id.bytes()), &self.link);
        self.hashes_as(&self.seq) && key.is_some_and(|key| key.has_tagged(hash.bytes(), tag.bytes()))
    }

    pub fn hashes_as(&self, seq: &Cell) -> bool {
        self.link.hash.bytes() == self.hash_as(seq)
    }

    pub fn ledger_cells(&self) -> impl Iterator<Item = &Cell> {
        once(&self.seq)
            .chain(self.envelope.cells())
            .chain(self.annex.cells())
            .chain(self.content_seal.cells())
            .chain(self.link.cells())
    }

    pub fn ledger_columns() -> Vec<String> {
        let content = owned(Annex::COLUMNS).chain(Seal::names(Part::Content));
        owned(&["seq"]).chain(owned(Envelope::COLUMNS)).chain(content).chain(owned(Link::COLUMNS)).collect()
    }

    pub fn content_commitment(&self, salt: &Cell, row: &LogRow) -> Hash {
        encoding::hash("tallystick/1/content", once(salt).chain(row.content()).chain(self.annex.cells()).map(Cell::get))
    }

    /// The hash that this entry would have under the number `seq`.
    pub fn hash_as(&self, seq: &Cell) -> Hash {
        let commitments =
            [&self.content_seal, &self.context.actor_seal, &self.context.client_seal].map(|seal| &seal.commitment);
        let fields = self.envelope.cells().chain(self.context.request.cells()).chain(commitments);
        let digest = encoding::hash("tallystick/1/entry", fields.map(Cell::get));
        encoding::hash("tallystick/1/chain", [self.link.prev_hash.get(), seq.get(), Some(&digest)])
    }

    /// The log row's columns other than its content. They repeat what the digest covers, and are
    /// covered by having to equal this.
    pub fn mirror(&self) -> LogRow {
        let Envelope { row_id, user_id, action, object_type, object_id, occurred_at, adopted_time, .. } =
            &self.envelope;
        let site_only = |cell: &Cell| if self.log() == Some(Log::Site) { cell.clone() } else { Cell::NULL };
        let fits_column = !adopted_time.is_null() || object_id.number().is_some();
        LogRow {
            id: row_id.clone(),
            user_id: user_id.clone(),
            username: site_only(&self.context.actor.login),
            ip_address: site_only(&self.context.client.address),
            timestamp: match adopted_time.get() {
                Some(found) => Some(found).filter(|found| !found.is_empty()).into(),
                None => occurred_at.bytes().get(..WHOLE_SECONDS).into(),
            },
            action: action.clone(),
            object_type: site_only(object_type),
            object_id: if fits_column { object_id.clone() } else { Cell::NULL },
            ..LogRow::default()
        }
    }
}

fn owned(names: &'static [&str]) -> impl Iterator<Item = String> {
    names.iter().map(ToString::to_string)
}
