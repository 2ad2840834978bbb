//! Holds the vault's table against the entries that tell of its sets. No set is opened for that.

use std::collections::BTreeMap;

use serde_json::Value;

use super::store::{self, StoredSet};
use crate::base::db::{Cell, Db, literals, numbers};
use crate::base::error::Result;
use crate::evidence::history::{ACKNOWLEDGED, Comparison, Fact};
use crate::ledger::{Ledger, Selection, soundness};

/// Among an entry's fingerprints, the digest of the set as it was stored.
pub(super) const CIPHERTEXT: &str = "ciphertext";

/// What a finding calls the vault, among a record's fields.
const FIELD: &str = "(vault)";

struct LoggedSet {
    label: Fact,
    is_removed: bool,
    /// Release 1 logged none.
    digest: Option<String>,
    key_id: Cell,
}

/// For each of these records, the sets that are gone, are back, or are not the ones that were last stored.
pub fn differences(db: &mut Db, ledger: Ledger, records: &[u64]) -> Result<BTreeMap<u64, Vec<Comparison>>> {
    let mut logged = BTreeMap::<u64, BTreeMap<String, LoggedSet>>::new();
    let rest = format!(
        "l.object_id IN ({}) AND l.log <> 'site' AND l.adopted_time IS NULL \
         AND l.action IN ('vault_credential_added', 'vault_credential_edited', 'vault_credential_removed', '{ACKNOWLEDGED}') ORDER BY l.seq",
        literals(records.iter().chain([&0]).map(u64::to_string))
    );
    Selection(ledger.tables).each(db, &rest, |entry| {
        let sets = logged.entry(entry.envelope.object_id.number().unwrap_or(0)).or_default();
        let metadata: Value = serde_json::from_slice(entry.annex.metadata.bytes()).unwrap_or_default();
        let is_sound = soundness::damage(&entry, ledger.keys).is_none();
        if !entry.content_seal.blanked_by.is_null() || entry.row.field_name.bytes() == FIELD.as_bytes() || !is_sound {
            sets.clear();
        } else if let Some(id) = metadata["set"].as_str() {
            let set = LoggedSet {
                label: Fact::of_rows(vec![entry.row.field_name.string().into()]),
                is_removed: entry.envelope.action.bytes() == b"vault_credential_removed",
                digest: entry.details().fingerprints.remove(CIPHERTEXT),
                key_id: entry.context.request.key_id.clone(),
            };
            sets.insert(id.into(), set);
        }
    })?;
    logged.retain(|_, sets| !sets.is_empty());
    let rows = store::select(db, ledger, &format!("record_id IN ({})", numbers(logged.keys().copied())))?;
    let compare = |record: u64, (id, set): (String, LoggedSet)| {
        let row = rows.iter().find(|row| row.record_id.number() == Some(record) && store::id_of(row).to_string() == id);
        let (logged, actual) = match (row, set.is_removed) {
            (None, false) => (set.label, Fact::Empty),
            (Some(_), true) => (Fact::Empty, set.label),
            (Some(row), false) if !set.may_be(row, ledger) => (set.label.clone(), set.label),
            _ => return None,
        };
        Some(Comparison { field_name: FIELD.into(), source: None, logged, actual, differs: Some(true) })
    };
    Ok(logged
        .into_iter()
        .map(|(record, sets)| (record, sets.into_iter().filter_map(|set| compare(record, set)).collect()))
        .collect())
}

impl LoggedSet {
    /// A change of key encrypts sets afresh without an entry for each.
    fn may_be(&self, row: &StoredSet, ledger: Ledger) -> bool {
        let age = |id: &Cell| ledger.keys.all().iter().position(|key| key.id == id.bytes());
        let is_rekeyed = age(&row.key_id).zip(age(&self.key_id)).is_some_and(|(now, then)| now < then);
        is_rekeyed || self.digest.as_ref().is_none_or(|digest| *digest == store::digest(row.ciphertext.bytes()))
    }
}
