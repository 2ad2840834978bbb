//! The entries that match a filter, with their proofs.

use std::sync::Arc;

use super::{Export, Feed, Piece};
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::evidence::bundle::Writer;
use crate::evidence::verify::Checker;
use crate::ledger::keys::Keyring;
use crate::ledger::{Damage, Runs};
use crate::reading::query::Walk;

pub struct Bundle {
    /// Must end where the writer's checkpoint does.
    pub walk: Walk,
    pub writer: Writer,
    pub keys: Arc<Keyring>,
    pub checker: Checker,
    /// An altered entry cannot be proven. It is left out where that is told, by an acknowledgement or in a pack's table.
    pub is_in_pack: bool,
    /// For a bundle of the whole log, which also notices entries that are gone.
    pub sequence: Option<Sequence>,
}

pub struct Sequence {
    pub last_seq: u64,
    pub expired: Runs,
}

impl Bundle {
    pub(super) fn next_bytes(&mut self) -> Result<Vec<u8>> {
        let Self { walk, writer, keys, checker, is_in_pack, sequence } = self;
        for entry in walk.slice()? {
            if let Some(Sequence { last_seq, expired }) = sequence {
                for (first, last) in expired.missing(last_seq.saturating_add(1), entry.number().saturating_sub(1)) {
                    checker.suspect(&mut walk.db, &Damage::EntryRemoved.across(first, last))?;
                }
                *last_seq = entry.number();
            }
            match checker.check(&mut walk.db, &entry)?.damage {
                Some(damage) if *is_in_pack || checker.excused(&mut walk.db)?.covers(&damage.at(entry.number())) => {}
                Some(Damage::BlankUnaccounted) => {
                    return Err(Error::Unsettled(format!(
                        "entry {} was blanked, and no entry accounts for that: verify the log to see what is affected",
                        entry.number()
                    )));
                }
                _ => writer.add(&mut walk.db, &walk.tables, &entry)?,
            }
        }
        if walk.is_done() {
            writer.seal(keys)?;
        }
        Ok(writer.take())
    }
}

impl Export for Bundle {
    fn step(&mut self, _: Feed, _: &Settings) -> Result<Piece> {
        let piece = Piece::of(&self.next_bytes()?, self.writer.entries, self.walk.is_done())?;
        Ok(Piece { position: self.walk.position, total: self.walk.last_seq, ..piece })
    }
}
