//! The end of the chain as three witnesses tell it: the signed head, the ledger's last row, and
//! the note outside the database. The writer and the verifier judge it alike.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Ledger;
use super::damage::{Damage, Finding};
use super::encoding::Hash;
use super::head::{HeadRow, SignedHead};
use crate::base::clock;
use crate::base::db::{Cell, Db, Row};
use crate::base::error::{Error, Result};
use crate::ledger::schema;

pub struct Tip {
    /// `None` where the table has no row.
    row: Option<HeadRow>,
    /// Only if its signature holds.
    pub head: Option<SignedHead>,
    /// Only if its signature holds.
    pub noted: Option<SignedHead>,
    /// Number and hash of the ledger's last row; zeros for an empty ledger.
    pub last: (u64, Hash),
    /// The time that the last row bears.
    pub last_time: Option<Timestamp>,
    /// The ledger's hash at the noted number.
    hash_at_note: Cell,
    has_history: bool,
}

impl Tip {
    /// Opens a transaction and reads the tip in the same round trip as `also`, whose rows are
    /// returned. `for_update` takes the head's lock, which every writer needs.
    pub fn begin<const N: usize>(
        db: &mut Db,
        ledger: Ledger,
        for_update: bool,
        also: [&str; N],
    ) -> Result<(Self, [Vec<Row>; N])> {
        let noted = ledger.note.read(ledger.keys);
        let (table, lock) = (&ledger.tables.ledger, if for_update { "FOR UPDATE" } else { "" });
        // InnoDB takes its snapshot at the first plain read, which comes after the lock is granted.
        let own = [
            "START TRANSACTION",
            &format!("SELECT {} FROM {} h WHERE id = 1 {lock}", HeadRow::select("h"), ledger.tables.head),
            &format!("SELECT seq, hash, occurred_at FROM {table} ORDER BY seq DESC LIMIT 1"),
            &format!("SELECT hash FROM {table} WHERE seq = {}", noted.as_ref().map_or(0, |noted| noted.seq)),
        ];
        let mut tip = Self {
            row: None,
            head: None,
            noted,
            last: (0, [0; 32]),
            last_time: None,
            hash_at_note: Cell::NULL,
            has_history: ledger.has_history,
        };
        let mut answers = std::array::from_fn(|_| Vec::new());
        db.stream(&[&own[..], &also].concat().join(";"), |statement, mut row| match statement {
            1 => tip.row = Some(HeadRow::read(&mut row)),
            2 => {
                tip.last = (row.take().number().unwrap_or(0), row.take().bytes().try_into().unwrap_or_default());
                tip.last_time = row.take().text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC));
            }
            3 => tip.hash_at_note = row.take(),
            _ => answers[statement - own.len()].push(row),
        })?;
        tip.head = tip
            .row
            .as_ref()
            .and_then(SignedHead::from_row)
            .filter(|head| tip.noted.as_ref() == Some(head) || head.is_genuine(ledger.keys));
        schema::refuse_newer(tip.schema_version())?;
        tip.refuse_foreign_key(ledger)?;
        if tip.damage().is_some_and(|finding| matches!(finding.kind, Damage::RolledBack | Damage::Replaced)) {
            db.refuse_replica()?;
        }
        Ok((tip, answers))
    }

    pub fn schema_version(&self) -> u64 {
        self.row.as_ref().and_then(|row| row.schema_version.number()).unwrap_or(0)
    }

    /// A head under an unknown key is a forgery if our note shows that our key is this site's.
    /// Otherwise the likelier story is that we hold the wrong key, and nothing may be written.
    fn refuse_foreign_key(&self, ledger: Ledger) -> Result<()> {
        match self.row.as_ref().and_then(|row| row.key_id.get()).filter(|named| ledger.keys.find(named).is_none()) {
            // Another process has rotated the key since ours were read.
            Some(_) if ledger.keys.is_stale() => Err(Error::StaleKeys),
            Some(named) if self.noted.is_none() && !ledger.disowns_lost_key => Err(Error::KeyMissing {
                id: hex::encode(named),
                problem: format!(
                    "but the key here is {}. Add the log's key from your backup to the key file or to TALLYSTICK_KEY",
                    hex::encode(ledger.keys.current().id)
                ),
            }),
            _ => Ok(()),
        }
    }

    pub fn damage(&self) -> Option<Finding> {
        let (last, last_hash) = self.last;
        let signed = self.furthest_signed().map_or(0, |head| head.seq);
        if signed > last {
            let head_agrees = self.head.as_ref().is_some_and(|head| head.seq == last);
            return Some(if head_agrees { Damage::RolledBack } else { Damage::Truncated }.across(last + 1, signed));
        }
        let Some(head) = &self.head else {
            let was_signed = self.row.as_ref().is_some_and(|row| !row.signature.is_null());
            return match (was_signed, last) {
                (true, _) => Some(Damage::HeadForged.at(last.max(1))),
                (false, 0) => self.has_history.then(|| Damage::LogLost.at(1)),
                (false, _) => Some(Damage::HeadMissing.at(last)),
            };
        };
        let contradicts = |noted: &&SignedHead| {
            noted.chain_id != head.chain_id || self.hash_at_note.get().is_some_and(|hash| hash != noted.hash)
        };
        if head.seq < last {
            Some(Damage::EntryInserted.across(head.seq + 1, last))
        } else if head.hash != last_hash {
            Some(Damage::Rewritten.at(last))
        } else {
            self.noted.as_ref().filter(contradicts).map(|noted| Damage::Replaced.at(noted.seq))
        }
    }

    /// Where the next entry attaches. After a loss that is past the lost numbers: the gap stays
    /// visible, and the key never signs two entries under one number.
    pub fn end(&self) -> (u64, Hash) {
        self.furthest_signed().filter(|head| head.seq > self.last.0).map_or(self.last, |head| (head.seq, head.hash))
    }

    pub fn chain_id(&self) -> Option<[u8; 16]> {
        // Without a signed head, the row's word keeps the site's vaults within reach.
        let unsigned = || self.row.as_ref()?.chain_id.bytes().try_into().ok();
        self.noted.as_ref().or(self.head.as_ref()).map(|head| head.chain_id).or_else(unsigned)
    }

    fn furthest_signed(&self) -> Option<&SignedHead> {
        self.head.iter().chain(&self.noted).max_by_key(|head| head.seq)
    }
}
