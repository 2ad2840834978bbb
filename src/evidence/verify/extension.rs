//! Whether the log begins with the entries that a checkpoint was signed for.

use serde::{Deserialize, Serialize};
use tlog_tiles::record_hash;

use crate::base::db::Db;
use crate::base::error::Result;
use crate::evidence::{Checkpoint, Frontier, Tiles, absent_leaf};
use crate::ledger::schema::Tables;
use crate::ledger::{Damage, Finding, Runs};

#[derive(Clone, Serialize, Deserialize)]
pub struct Extension {
    #[serde(flatten)]
    pub checkpoint: Checkpoint,
    /// Known once the verification is done.
    pub is_extended: Option<bool>,
    frontier: Frontier,
}

impl Extension {
    pub fn of(checkpoint: Checkpoint) -> Self {
        Self { checkpoint, is_extended: None, frontier: Frontier::default() }
    }

    /// Takes the hashes of the genuine entries up to `through`. Only a pruned entry's leaf comes from
    /// the stored tree: that of a lost one would hide the loss.
    pub(super) fn advance(
        &mut self,
        db: &mut Db,
        tables: &Tables,
        pruned: &Runs,
        hashes: Vec<(u64, Vec<u8>)>,
        through: u64,
    ) -> Result<()> {
        let (mut tiles, mut hashes) = (Tiles::default(), hashes.into_iter().peekable());
        for seq in self.frontier.size + 1..=through.min(self.checkpoint.size) {
            while hashes.next_if(|(number, _)| *number < seq).is_some() {}
            let leaf = match hashes.next_if(|(number, _)| *number == seq) {
                Some((_, hash)) => Some(record_hash(&hash)),
                None if pruned.contains(seq) => tiles.node(db, tables, 0, seq - 1)?,
                None => None,
            };
            self.frontier.push(0, leaf.unwrap_or_else(absent_leaf));
        }
        Ok(())
    }

    pub(super) fn conclude(&mut self) -> Option<Finding> {
        let Checkpoint { size, root, .. } = self.checkpoint;
        let finding = if self.frontier.size < size {
            Some(Damage::RolledBack.across(self.frontier.size + 1, size))
        } else {
            (self.frontier.root() != root).then(|| Damage::Diverged.across(1, size))
        };
        self.is_extended = Some(finding.is_none());
        finding
    }
}
