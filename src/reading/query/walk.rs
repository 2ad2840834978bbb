//! Reads the entries that match a condition, oldest first and a slice at a time, all from one snapshot.

use crate::base::db::Db;
use crate::base::error::Result;
use crate::base::limits::BATCH_BYTES;
use crate::ledger::schema::Tables;
use crate::ledger::{self, Entry, Selection};
use crate::recording::site::Site;

/// The buffers of a larger slice would be mapped afresh each time, here and in PHP.
const SLICE_ENTRIES: u64 = 500;
const WIDEST_WINDOW: u64 = 100_000;

/// The server ends the snapshot of a caller that has been gone for this long.
const IDLE_SECONDS: u64 = 900;

/// It has a connection of its own, so that the process can go on logging. After an error the
/// snapshot is lost, and the walk must be dropped.
pub struct Walk {
    pub db: Db,
    pub tables: Tables,
    condition: String,
    start: u64,
    pub position: u64,
    pub last_seq: u64,
    /// Slices are cut by number, so that no plan of the server's can make one cost the whole log.
    window: u64,
}

impl Walk {
    pub fn open(site: &Site, condition: String) -> Result<Self> {
        let tables = &site.tables;
        let mut db = Db::new(site.config.database.clone(), site.seats().for_export());
        db.execute(&format!("SET SESSION wait_timeout = {IDLE_SECONDS}; START TRANSACTION WITH CONSISTENT SNAPSHOT"))?;
        let first = db.cell(&format!("SELECT MIN(seq) FROM {}", tables.ledger))?.number().unwrap_or(0);
        let last_seq = ledger::last_seq(&mut db, tables)?;
        Ok(Self {
            db,
            tables: tables.clone(),
            condition,
            start: first.saturating_sub(1),
            position: first.saturating_sub(1),
            last_seq,
            window: SLICE_ENTRIES,
        })
    }

    /// The same entries come again.
    pub fn rewind(&mut self) {
        self.position = self.start;
    }

    pub fn is_done(&self) -> bool {
        self.position >= self.last_seq
    }

    /// May be empty before the end.
    pub fn slice(&mut self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let to = self.position.saturating_add(self.window).min(self.last_seq);
        let rest = format!(
            "l.seq > {} AND l.seq <= {to} AND {} ORDER BY l.seq LIMIT {SLICE_ENTRIES}",
            self.position, self.condition
        );
        let (mut count, mut bytes, mut last) = (0, 0, to);
        Selection(&self.tables).each(&mut self.db, &rest, |entry| {
            if bytes < BATCH_BYTES {
                (count, bytes, last) = (count + 1, bytes + entry.weight(), entry.number());
                entries.push(entry);
            }
        })?;
        let is_full = bytes >= BATCH_BYTES || count == SLICE_ENTRIES;
        let reached = if is_full { last } else { to };
        self.window = if is_full { reached - self.position } else { self.window * 2 }.clamp(1, WIDEST_WINDOW);
        self.position = reached;
        Ok(entries)
    }
}

impl Drop for Walk {
    fn drop(&mut self) {
        self.db.close();
    }
}
