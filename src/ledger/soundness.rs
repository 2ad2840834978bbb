//! What can be told of one entry by itself.

use uuid::Uuid;

use super::{Damage, Entry, FORMAT, LogRow};
use crate::base::db::Cell;
use crate::ledger::keys::Keyring;

/// The most specific damage first. Whether a blank part is lawful takes other entries to tell.
pub fn damage(entry: &Entry, keys: &Keyring) -> Option<Damage> {
    if let Some(damage) = hash_damage(entry) {
        return Some(damage);
    }
    match keys.find(entry.context.request.key_id.bytes()) {
        Some(key) if !key.has_tagged(entry.link.hash.bytes(), entry.link.tag.bytes()) => Some(Damage::Rewritten),
        Some(_) => row_damage(entry, &entry.row),
        None => Some(Damage::UnknownKey),
    }
}

/// What shows without a key, and without the content.
pub fn hash_damage(entry: &Entry) -> Option<Damage> {
    let context = &entry.context;
    if context.id.is_null() {
        return Some(Damage::ContextRemoved);
    }
    if context.request.format.number() != Some(FORMAT) {
        return Some(Damage::UnknownFormat);
    }
    let (actor, client) = (&context.actor_seal, &context.client_seal);
    if !holds(&actor.blanked_by, context.actor.cells().chain([&actor.salt]), || {
        actor.commitment.bytes() == context.actor_commitment(&actor.salt, &entry.envelope.user_id)
    }) {
        return Some(Damage::ActorChanged);
    }
    if !holds(&client.blanked_by, context.client.cells().chain([&client.salt]), || {
        client.commitment.bytes() == context.client_commitment(&client.salt)
    }) {
        return Some(Damage::AddressChanged);
    }
    (!entry.hashes_as(&entry.seq))
        .then(|| if has_foreign_time(entry) { Damage::TimeChanged } else { Damage::EntryChanged })
}

pub fn has_content(entry: &Entry, row: &LogRow) -> bool {
    let seal = &entry.content_seal;
    let blank_cells = entry.annex.cells().chain(row.content()).chain([&seal.salt]);
    holds(&seal.blanked_by, blank_cells, || seal.commitment.bytes() == entry.content_commitment(&seal.salt, row))
}

fn row_damage(entry: &Entry, row: &LogRow) -> Option<Damage> {
    if row.id.is_null() && entry.content_seal.blanked_by.is_null() {
        return Some(Damage::RowRemoved);
    }
    if !has_content(entry, row) {
        return Some(Damage::ValueChanged);
    }
    if row.id.is_null() {
        return None;
    }
    let expected = entry.mirror();
    // A table made by other code may have a time column with fractions, which pads ours with zeros.
    let padding = row.timestamp.bytes().strip_prefix(expected.timestamp.bytes());
    let is_padded =
        padding.and_then(|rest| rest.strip_prefix(b".")).is_some_and(|zeros| zeros.iter().all(|digit| *digit == b'0'));
    if (&row.user_id, &row.username) != (&expected.user_id, &expected.username) {
        Some(Damage::ActorChanged)
    } else if row.timestamp != expected.timestamp && !is_padded {
        Some(Damage::TimeChanged)
    } else if row.ip_address != expected.ip_address {
        Some(Damage::AddressChanged)
    } else if (&row.action, &row.object_type, &row.object_id)
        != (&expected.action, &expected.object_type, &expected.object_id)
    {
        Some(Damage::EntryChanged)
    } else {
        None
    }
}

/// A part either matches its commitment, or is marked as blanked and has nothing left in it.
fn holds<'a>(blanked_by: &Cell, mut cells: impl Iterator<Item = &'a Cell>, matches: impl FnOnce() -> bool) -> bool {
    if blanked_by.is_null() { matches() } else { cells.all(Cell::is_null) }
}

/// An event's id begins with its time, which tells a changed time from other changes.
fn has_foreign_time(entry: &Entry) -> bool {
    let from_id = Uuid::from_slice(entry.envelope.event_id.bytes())
        .ok()
        .and_then(|id| id.get_timestamp())
        .map(|time| time.to_unix().0);
    from_id.is_some_and(|seconds| entry.time().and_then(|time| u64::try_from(time.as_second()).ok()) != Some(seconds))
}

/// Whether an entry's hash follows from all that it shows.
pub fn is_whole(entry: &Entry) -> bool {
    hash_damage(entry).is_none() && has_content(entry, &entry.row)
}
