//! The entries that match a filter, with their proofs.

use std::sync::Arc;

use super::{Export, Feed, Piece};
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::evidence::bundle::Writer;
use crate::evidence::verify::Accounts;
use crate::ledger::keys::Keyring;
use crate::reading::query::Walk;

pub struct Bundle {
    /// Must end where the writer's checkpoint does.
    pub walk: Walk,
    pub writer: Writer,
    pub keys: Arc<Keyring>,
}

impl Export for Bundle {
    fn step(&mut self, _: Feed, _: &Settings) -> Result<Piece> {
        let Self { walk, writer, keys } = self;
        let mut accounts = Accounts::default();
        for entry in walk.slice()? {
            if !accounts.cover(&mut walk.db, &walk.tables, keys, &entry)? {
                return Err(Error::Unsettled(format!(
                    "entry {} was blanked, and no entry accounts for that: verify the log to see what is affected",
                    entry.number()
                )));
            }
            writer.add(&mut walk.db, &walk.tables, &entry)?;
        }
        if walk.is_done() {
            writer.seal(keys)?;
        }
        Ok(Piece {
            position: walk.position,
            total: walk.last_seq,
            ..Piece::of(&writer.take(), writer.entries, walk.is_done())?
        })
    }
}
