//! Optional triggers that refuse UPDATE and DELETE from any connection but the core's.

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::base::db::{Db, literal, literals};
use crate::base::error::{Error, Result};
use crate::ledger::event::Log;
use crate::ledger::schema::{Tables, unquoted};

const NEEDS_PRIVILEGE: [u16; 2] = [1142, 1227];

/// A server with a binary log lets only a `SUPER` user change triggers, unless it is told otherwise.
const NEEDS_TRUST: u16 = 1419;
const TRUST: &str = "SET GLOBAL log_bin_trust_function_creators = 1;";

#[derive(Serialize)]
pub struct Hardening {
    pub triggers: usize,
    pub wanted: usize,
}

/// Each trigger's name, statement and table. The head has none: logging must not depend on them.
fn triggers(tables: &Tables) -> Vec<(String, &'static str, &str)> {
    let logs = Log::ALL.map(|log| &tables.log(log).name);
    let guarded = logs.into_iter().chain([&tables.ledger, &tables.contexts, &tables.vault]);
    let pairs = guarded.flat_map(|table| ["UPDATE", "DELETE"].map(|statement| (statement, table.as_str())));
    // A trigger's name has 64 characters at most, and so has its table's.
    let name = |statement: &str, table| {
        format!("tallystick_no_{}_{}", statement.to_lowercase(), hex::encode(&Sha256::digest(table)[..8]))
    };
    pairs.map(|(statement, table)| (name(statement, table), statement, table)).collect()
}

pub fn state(db: &mut Db, tables: &Tables) -> Result<Hardening> {
    let names: Vec<String> = triggers(tables).into_iter().map(|(name, ..)| name).collect();
    let count = db.cell(&format!(
        "SELECT COUNT(*) FROM information_schema.triggers WHERE trigger_schema = DATABASE() AND trigger_name IN ({})",
        literals(&names)
    ))?;
    Ok(Hardening { triggers: count.number().unwrap_or(0) as usize, wanted: names.len() })
}

/// The core marks its sessions, which anyone could do. So where it has a `user` of its own, the
/// triggers ask for that too.
pub fn install(db: &mut Db, tables: &Tables, user: Option<&str>) -> Result<()> {
    let stranger = user.map(|user| format!(" OR LOCATE({}, CAST(USER() AS BINARY)) <> 1", literal(format!("{user}@"))));
    for (name, statement, table) in triggers(tables) {
        run(db, &format!("DROP TRIGGER IF EXISTS `{name}`"))?;
        let create = format!(
            "CREATE TRIGGER `{name}` BEFORE {statement} ON {table} FOR EACH ROW BEGIN IF @tallystick_core IS NULL{} THEN \
             SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Tallystick refuses {statement} on {} from outside the plugin'; END IF; END",
            stranger.as_deref().unwrap_or_default(),
            unquoted(table)
        );
        run(db, &create)?;
    }
    Ok(())
}

pub fn remove(db: &mut Db, tables: &Tables) -> Result<()> {
    triggers(tables).iter().try_for_each(|(name, ..)| run(db, &format!("DROP TRIGGER IF EXISTS `{name}`")))
}

fn run(db: &mut Db, sql: &str) -> Result<()> {
    db.execute(sql).map_err(|error| match error {
        Error::Refused { code, message, .. } if NEEDS_PRIVILEGE.contains(&code) => Error::Forbidden(format!(
            "the database user may not change the triggers that database protection uses. It needs the TRIGGER privilege and, where the server keeps a binary log, log_bin_trust_function_creators=1 ({message})"
        )),
        Error::Refused { code: NEEDS_TRUST, .. } => Error::Forbidden(format!(
            "the database server keeps a binary log, and so lets only its administrator change the triggers that database protection uses. Ask them to run this, and try again: {TRUST}"
        )),
        other => other,
    })
}

/// What a database administrator runs to give the core a user of its own. `wordpress` is that
/// account as `CURRENT_USER()` gives it.
pub fn grants(tables: &Tables, database: &str, wordpress: &str, user: &str, has_binary_log: bool) -> Vec<String> {
    let (wordpress, host) = wordpress.rsplit_once('@').unwrap_or((wordpress, "localhost"));
    let quoted = |name: &str| format!("`{}`", name.replace('`', "``"));
    let (account, database) = (|user| format!("{}@{}", quoted(user), quoted(host)), quoted(database));
    let grant = |table| {
        format!(
            "GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, INDEX, TRIGGER ON {database}.`{table}` TO {};",
            account(user)
        )
    };
    let mut statements =
        vec![format!("CREATE USER IF NOT EXISTS {} IDENTIFIED BY 'choose-a-password';", account(user))];
    statements.extend(tables.all().into_iter().map(grant));
    statements.extend(has_binary_log.then(|| TRUST.into()));
    statements.push(format!("REVOKE TRIGGER ON {database}.* FROM {};", account(wordpress)));
    statements
}
