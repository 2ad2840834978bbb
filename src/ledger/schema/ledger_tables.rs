//! The three tables that seal the logs. `docs/developer/format.md` explains each column.

use super::Tables;

pub(super) const OPTIONS: &str = "ENGINE=InnoDB ROW_FORMAT=DYNAMIC DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin";

pub fn create(tables: &Tables) -> [String; 3] {
    let Tables { head, ledger, contexts, .. } = tables;
    [
        format!(
            "CREATE TABLE IF NOT EXISTS {ledger} (
                seq BIGINT UNSIGNED NOT NULL PRIMARY KEY,
                event_id BINARY(16) NOT NULL,
                occurred_at DATETIME(6) NOT NULL,
                log ENUM('asset','location','site') NOT NULL,
                row_id BIGINT UNSIGNED NOT NULL,
                context_id BIGINT UNSIGNED NOT NULL,
                user_id BIGINT UNSIGNED NULL,
                family VARCHAR(20) NOT NULL,
                action VARCHAR(191) NULL,
                object_type VARCHAR(191) NULL,
                object_id VARCHAR(191) NULL,
                outcome ENUM('success','failure') NOT NULL,
                scope VARCHAR(191) NULL,
                origin VARCHAR(255) NULL,
                adopted_time VARCHAR(32) NULL,
                claims MEDIUMTEXT NULL,
                object_name VARCHAR(255) NULL,
                metadata MEDIUMTEXT NULL,
                details MEDIUMTEXT NULL,
                content_salt BINARY(16) NULL,
                content_commitment BINARY(32) NOT NULL,
                content_blanked_by BIGINT UNSIGNED NULL,
                prev_hash BINARY(32) NOT NULL,
                hash BINARY(32) NOT NULL,
                tag BINARY(8) NOT NULL,
                UNIQUE KEY event_id (event_id),
                KEY log_row (log, row_id),
                KEY object_id (object_id),
                KEY user_id (user_id),
                KEY action (action),
                KEY occurred_at (occurred_at)
            ) {OPTIONS}"
        ),
        format!(
            "CREATE TABLE IF NOT EXISTS {contexts} (
                id BIGINT UNSIGNED NOT NULL PRIMARY KEY,
                format TINYINT UNSIGNED NOT NULL,
                key_id BINARY(8) NOT NULL,
                request_id BINARY(16) NULL,
                channel VARCHAR(20) NULL,
                method VARCHAR(255) NULL,
                route TEXT NULL,
                status SMALLINT UNSIGNED NULL,
                login VARCHAR(255) NULL,
                email VARCHAR(255) NULL,
                actor_salt BINARY(16) NULL,
                actor_commitment BINARY(32) NOT NULL,
                actor_blanked_by BIGINT UNSIGNED NULL,
                address VARCHAR(255) NULL,
                address_hash CHAR(16) NULL,
                user_agent TEXT NULL,
                client_salt BINARY(16) NULL,
                client_commitment BINARY(32) NOT NULL,
                client_blanked_by BIGINT UNSIGNED NULL
            ) {OPTIONS}"
        ),
        format!(
            "CREATE TABLE IF NOT EXISTS {head} (
                id TINYINT UNSIGNED NOT NULL PRIMARY KEY,
                schema_version INT UNSIGNED NOT NULL,
                chain_id BINARY(16) NULL,
                seq BIGINT UNSIGNED NULL,
                hash BINARY(32) NULL,
                key_id BINARY(8) NULL,
                signature BINARY(64) NULL
            ) {OPTIONS}"
        ),
    ]
}
