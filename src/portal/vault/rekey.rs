//! Encrypts sets afresh, a batch to a transaction, so that it can be stopped and taken up again.

use serde::{Deserialize, Serialize};

use super::store::{self, Store};
use crate::base::db::literal;
use crate::base::error::{Error, Result};
use crate::ledger::Transaction;

const SETS_PER_BATCH: usize = 200;
const MOST_PROBLEMS: usize = 20;

/// The caller hands it back until `done`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub done: bool,
    pub sets: usize,
    /// Sets that could not be opened and were left as they are, and why, for the first of them.
    pub skipped: usize,
    problems: Vec<String>,
    after: u64,
    /// Also take sets that were sealed for another site, trusting the site id in their rows.
    pub reclaim: bool,
}

pub fn next_batch(tx: &mut Transaction, mut progress: Progress) -> Result<Progress> {
    let stale = if progress.reclaim { format!("site_id <> {}", literal(tx.chain_id)) } else { under_older_keys(tx) };
    let rows = store::select(
        tx.db,
        tx.ledger,
        &format!("id > {} AND {stale} ORDER BY id LIMIT {SETS_PER_BATCH}", progress.after),
    )?;
    progress.done = rows.len() < SETS_PER_BATCH;
    for row in rows {
        progress.after = row.id.number().unwrap_or(u64::MAX);
        let site_id = row.site_id.bytes().try_into().ok().filter(|_| progress.reclaim).unwrap_or(tx.chain_id);
        let mut store = Store { db: tx.db, ledger: tx.ledger, site_id, record_id: row.record_id.number().unwrap_or(0) };
        match store.decrypt(&row) {
            Ok(credentials) => {
                store.site_id = tx.chain_id;
                store.replace(store::id_of(&row), &credentials)?;
                progress.sets += 1;
            }
            Err(error @ (Error::Key(_) | Error::Unreadable(_))) => {
                progress.skipped += 1;
                progress.problems.extend(
                    (progress.skipped <= MOST_PROBLEMS).then(|| format!("record {}: {error}", store.record_id)),
                );
            }
            Err(error) => return Err(error),
        }
    }
    Ok(progress)
}

fn under_older_keys(tx: &Transaction) -> String {
    format!("key_id <> {}", literal(tx.ledger.keys.current().id))
}
