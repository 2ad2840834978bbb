//! Whom our log has erased. An import must not bring them back.

use jiff::tz::TimeZone;

use crate::base::clock;
use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::schema::Tables;

/// The microsecond of a user's erasure. It blanked all that came before, so their first entries tell.
pub fn when(db: &mut Db, Tables { ledger, contexts, .. }: &Tables, user: u64) -> Result<Option<i64>> {
    let time = db.cell(&format!(
        "SELECT MAX(occurred_at) FROM {ledger} WHERE action = 'entries_erased' AND seq IN (\
         (SELECT c.actor_blanked_by FROM {ledger} l JOIN {contexts} c ON c.id = l.context_id WHERE l.user_id = {user} ORDER BY l.seq LIMIT 1) + 0, \
         (SELECT content_blanked_by FROM {ledger} WHERE object_id = '{user}' AND object_type = 'user' ORDER BY seq LIMIT 1) + 0)"
    ))?;
    Ok(time.text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC)).map(|time| time.as_microsecond()))
}
