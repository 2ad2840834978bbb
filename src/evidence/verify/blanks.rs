//! A blank is lawful only where a later, genuine entry claims it.

use std::collections::HashMap;

use crate::base::db::{Cell, Db};
use crate::base::error::Result;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Blanked, Claims, Entry, LogRow, Part, Selection};

/// Each blank part, with the number of the entry that is said to account for it.
pub fn blank_parts(entry: &Entry) -> impl Iterator<Item = (Part, &Cell)> {
    let content = if entry.row.id.is_null() { Part::Row } else { Part::Content };
    [
        (content, &entry.content_seal),
        (Part::Actor, &entry.context.actor_seal),
        (Part::Client, &entry.context.client_seal),
    ]
    .into_iter()
    .map(|(part, seal)| (part, &seal.blanked_by))
    .filter(|(_, by)| !by.is_null())
}

pub fn has_any(entry: &Entry) -> bool {
    blank_parts(entry).next().is_some()
}

/// Keeps a step's list of blanked entries small.
pub fn without_content(entry: Entry) -> Entry {
    Entry { row: LogRow { id: entry.row.id, ..LogRow::default() }, annex: Default::default(), ..entry }
}

/// The claims of the accounting entries met so far.
#[derive(Default)]
pub struct Accounts(HashMap<u64, Claims>);

impl Accounts {
    pub fn cover(&mut self, db: &mut Db, tables: &Tables, keys: &Keyring, entry: &Entry) -> Result<bool> {
        for seq in blank_parts(entry).filter_map(|(_, by)| by.number()) {
            if let std::collections::hash_map::Entry::Vacant(place) = self.0.entry(seq) {
                let accounting = Selection(tables).one(db, seq)?.filter(|accounting| accounting.is_genuine(keys));
                place.insert(accounting.as_ref().map(Claims::of).unwrap_or_default());
            }
        }
        Ok(are_claimed(entry, &self.0))
    }
}

pub fn are_claimed(entry: &Entry, claims: &HashMap<u64, Claims>) -> bool {
    blank_parts(entry).all(|(part, by)| {
        by.number()
            .filter(|seq| *seq > entry.number())
            .and_then(|seq| claims.get(&seq))
            .is_some_and(|claims| claims.account_for(part, &Blanked::of(entry)))
    })
}
