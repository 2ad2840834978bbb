//! Seals rows that other code wrote into the log tables. The rows themselves are not touched.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::draft::Draft;
use super::entry::{Annex, Envelope, LogRow};
use super::seal::{Sealed, finish};
use super::{Claims, Ledger, OlderRows, Selection, unvouched};
use crate::base::clock;
use crate::base::db::{Cell, Db, literal};
use crate::base::error::Result;
use crate::base::limits::{BATCH_BYTES, BATCH_EVENTS};
use crate::ledger::event::{self, Context, Log};
use crate::ledger::schema::unquoted;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Cursor {
    /// For each log, the id up to which its rows have been adopted.
    after: [Option<u64>; 3],
    /// And the id past which they are late. It is worked out once.
    older: Option<[Option<u64>; 3]>,
    pub late: u64,
}

/// Adopts one batch and moves the cursor on. It is done when it seals nothing. Each table's rows
/// keep their order, and the three are interleaved by time.
pub fn next_batch(db: &mut Db, ledger: Ledger, zone: &TimeZone, cursor: &mut Cursor) -> Result<Sealed> {
    let (mut batch, _) = Batch::begin(db, ledger, "DO 0")?;
    let mut moved = *cursor;
    let older = *moved.older.insert(cursor.older.map_or_else(|| highest_older_ids(db, ledger), Ok)?);
    let mut queues = Vec::new();
    for log in Log::ALL {
        let (rows, has_more) = waiting_rows(db, ledger, log, cursor.after[log as usize])?;
        queues.push((log, rows.into_iter().peekable(), has_more));
    }
    let mut contexts = HashMap::new();
    let mut count = 0;
    // Past the end of what was read from one table, its next row might be the earliest.
    while count < BATCH_EVENTS && queues.iter_mut().all(|(_, rows, has_more)| rows.peek().is_some() || !*has_more) {
        let fronts = queues.iter_mut().filter_map(|(log, rows, _)| Some((rows.peek()?.1.bytes().to_vec(), *log, rows)));
        let Some((log, (row, wall_time))) =
            fronts.min_by(|a, b| a.0.cmp(&b.0)).and_then(|(_, log, rows)| Some((log, rows.next()?)))
        else {
            break;
        };
        moved.after[log as usize] = row.id.number();
        let context = contexts
            .entry([row.user_id.clone(), row.username.clone(), row.ip_address.clone()])
            .or_insert_with(|| context_of(&row, ledger));
        let is_late = row.id.number().zip(older[log as usize]).is_none_or(|(id, highest)| id > highest);
        let mut draft = draft(log, row, &wall_time, context.clone(), zone);
        draft.claims.late = is_late;
        moved.late += u64::from(is_late);
        batch.push(draft)?;
        count += 1;
    }
    let sealed = finish(db, ledger, batch, count)?;
    *cursor = moved;
    Ok(sealed)
}

fn highest_older_ids(db: &mut Db, ledger: Ledger) -> Result<[Option<u64>; 3]> {
    let (older, mut ids) = (OlderRows::of(db, ledger)?, [None; 3]);
    for log in Log::ALL {
        ids[log as usize] = older.highest(db, ledger, log)?;
    }
    Ok(ids)
}

/// The next rows of a log, each with its time as the portal saw it, and whether more may follow.
fn waiting_rows(db: &mut Db, ledger: Ledger, log: Log, after: Option<u64>) -> Result<(Vec<(LogRow, Cell)>, bool)> {
    let key = ledger.tables.log(log).key;
    // A TIMESTAMP column shows us UTC, and showed the portal the server's zone.
    let wall_time = format!(
        "IF((SELECT data_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = {} AND column_name = 'timestamp') \
         = 'timestamp', CONVERT_TZ(r.timestamp, '+00:00', @@global.time_zone), r.timestamp)",
        literal(unquoted(&ledger.tables.log(log).name)),
    );
    let columns = format!("{wall_time},{}", Selection(ledger.tables).row_columns(log, "r"));
    let after = after.map(|id| format!("AND r.`{key}` > {id}")).unwrap_or_default();
    let (mut rows, mut bytes) = (Vec::new(), 0);
    db.stream(
        &format!("SELECT {columns} {} {after} ORDER BY r.`{key}` LIMIT {BATCH_EVENTS}", unvouched(ledger.tables, log)),
        |_, mut row| {
            if bytes < BATCH_BYTES {
                let (wall_time, row) = (row.take(), LogRow::read(&mut row));
                bytes += row.cells().map(|cell| cell.bytes().len()).sum::<usize>();
                rows.push((row, wall_time));
            }
        },
    )?;
    let has_more = rows.len() == BATCH_EVENTS || bytes >= BATCH_BYTES;
    Ok((rows, has_more))
}

fn context_of(row: &LogRow, ledger: Ledger) -> Arc<Context> {
    let address_hash =
        row.ip_address.get().filter(|address| !address.is_empty()).map(|address| ledger.keys.address_hash(address));
    Arc::new(Context {
        login: row.username.string(),
        address: row.ip_address.string(),
        address_hash,
        ..Context::default()
    })
}

fn draft(log: Log, row: LogRow, wall_time: &Cell, context: Arc<Context>, zone: &TimeZone) -> Draft {
    // A row without a usable time is dated to its adoption; `adopted_time` keeps what it had.
    let time = wall_time.text().and_then(|text| clock::from_sql(&text, zone)).unwrap_or_else(Timestamp::now);
    let envelope = Envelope {
        event_id: clock::event_id(time).into_bytes().into(),
        occurred_at: clock::to_sql(time).into(),
        log: log.name().into(),
        user_id: row.user_id.clone(),
        family: event::family_of(&row.action.text().unwrap_or_default()).into(),
        action: row.action.clone(),
        object_type: if log == Log::Site { row.object_type.clone() } else { log.name().into() },
        object_id: row.object_id.clone(),
        outcome: event::Outcome::Success.name().into(),
        adopted_time: row.timestamp.bytes().into(),
        ..Envelope::default()
    };
    Draft {
        log,
        envelope,
        annex: Annex::default(),
        row,
        context,
        status: None,
        claims: Claims::default(),
        settings: None,
    }
}
