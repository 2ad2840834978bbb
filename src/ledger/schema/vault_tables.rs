//! The vault's two tables. `docs/developer/format.md` explains each column.

use super::Tables;
use super::ledger_tables::OPTIONS;

pub fn create(Tables { vault, unlocks, .. }: &Tables) -> [String; 2] {
    [
        format!(
            "CREATE TABLE IF NOT EXISTS {vault} (
                id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
                set_id BINARY(16) NOT NULL,
                record_id BIGINT UNSIGNED NOT NULL,
                site_id BINARY(16) NOT NULL,
                key_id BINARY(8) NOT NULL,
                ciphertext MEDIUMBLOB NOT NULL,
                UNIQUE KEY set_id (set_id),
                KEY record_id (record_id)
            ) {OPTIONS}"
        ),
        format!(
            "CREATE TABLE IF NOT EXISTS {unlocks} (
                record_id BIGINT UNSIGNED NOT NULL,
                user_id BIGINT UNSIGNED NOT NULL,
                pin_mac BINARY(32) NULL,
                pin_expires BIGINT UNSIGNED NULL,
                pin_tries TINYINT UNSIGNED NOT NULL DEFAULT 0,
                token_mac BINARY(32) NULL,
                token_expires BIGINT UNSIGNED NULL,
                PRIMARY KEY (record_id, user_id)
            ) {OPTIONS}"
        ),
    ]
}
