//! The rows that the log tables held when sealing began. Any other row that is adopted is late.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::event::Log;
use super::{Claims, Ledger, Pruned, settings};
use crate::base::db::Db;
use crate::base::error::Result;

/// The times of older rows may be in any zone.
const WIDEST_OFFSET_HOURS: u8 = 14;

/// For each log that had any, their number and the highest id.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OlderRows(BTreeMap<String, (u64, u64)>);

impl OlderRows {
    /// Its entry claims that none are left.
    pub const ADOPTED: &str = "rows_adopted";

    /// As the log has them. Release 1 made no such claim, so for its logs they are counted now.
    pub fn of(db: &mut Db, ledger: Ledger) -> Result<Self> {
        let mut claimed = None;
        let actions = format!("l.action IN ('{}', '{}', '{}')", Self::ADOPTED, settings::SEALED, Pruned::ACTION);
        for condition in ["l.seq = 1", &actions] {
            Claims::each(db, ledger, condition, |_, claims| claimed = claims.older_rows.or(claimed.take()))?;
        }
        claimed.map_or_else(|| Self::count(db, ledger), Ok)
    }

    /// The rows that come before the first sealed one, by id and by time.
    pub(super) fn count(db: &mut Db, Ledger { tables, .. }: Ledger) -> Result<Self> {
        let (ledger, mut older) = (&tables.ledger, Self::default());
        let [adoptions, mut began] = db.answers([
            &format!("SELECT 1 FROM {ledger} WHERE action = '{}' LIMIT 1", Self::ADOPTED),
            &format!("SELECT occurred_at FROM {ledger} WHERE adopted_time IS NULL ORDER BY seq LIMIT 1"),
        ])?;
        let in_time = began.first_mut().map_or("TRUE".into(), |row| {
            format!("(r.timestamp > {} + INTERVAL {WIDEST_OFFSET_HOURS} HOUR) IS NOT TRUE", row.take().sql())
        });
        for log in Log::ALL.into_iter().filter(|_| adoptions.is_empty()) {
            let (table, name) = (tables.log(log), log.name());
            let first_sealed = format!(
                "SELECT row_id FROM {ledger} WHERE log = '{name}' AND adopted_time IS NULL ORDER BY row_id LIMIT 1"
            );
            let below = db.cell(&first_sealed)?.number().unwrap_or(u64::MAX);
            let sql =
                format!("SELECT MAX(r.`{0}`) FROM {1} r WHERE r.`{0}` < {below} AND {in_time}", table.key, table.name);
            if let Some(highest) = db.cell(&sql)?.number() {
                older.0.insert(name.into(), (rows_up_to(db, tables.log(log), highest)?, highest));
            }
        }
        Ok(older)
    }

    /// The id up to which a log's rows are the older ones. There is none if rows have been slipped in among them.
    pub(super) fn highest(&self, db: &mut Db, ledger: Ledger, log: Log) -> Result<Option<u64>> {
        let Some(&(count, highest)) = self.0.get(log.name()) else { return Ok(None) };
        Ok((rows_up_to(db, ledger.tables.log(log), highest)? <= count).then_some(highest))
    }
}

fn rows_up_to(db: &mut Db, table: &super::schema::LogTable, id: u64) -> Result<u64> {
    Ok(db.cell(&format!("SELECT COUNT(*) FROM {} WHERE `{}` <= {id}", table.name, table.key))?.number().unwrap_or(0))
}
