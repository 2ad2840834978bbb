//! The Merkle tree's tiles, and the few values that outlive pruning. `docs/developer/format.md` explains both.

use super::Tables;
use super::ledger_tables::OPTIONS;

pub fn create(Tables { tree, state, .. }: &Tables) -> [String; 3] {
    [
        format!(
            "CREATE TABLE IF NOT EXISTS {tree} (
                level TINYINT UNSIGNED NOT NULL,
                tile BIGINT UNSIGNED NOT NULL,
                hashes BLOB NOT NULL,
                PRIMARY KEY (level, tile)
            ) {OPTIONS}"
        ),
        format!(
            "CREATE TABLE IF NOT EXISTS {state} (name VARCHAR(32) NOT NULL PRIMARY KEY, value TEXT NOT NULL) {OPTIONS}"
        ),
        // Whoever extends the tree locks this row.
        format!("INSERT IGNORE INTO {state} VALUES ('checkpoint', '')"),
    ]
}
