//! The right edge of an RFC 6962 tree: all that it takes to add leaves and to know the root.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tlog_tiles::{Hash, node_hash, record_hash};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Frontier {
    pub size: u64,
    /// The roots of the complete subtrees, the largest first.
    #[serde(serialize_with = "super::write_hashes")]
    roots: Vec<Hash>,
}

impl Frontier {
    /// Adds a complete subtree of 2^`level` leaves. The size so far must be a multiple of that.
    pub fn push(&mut self, level: u32, mut root: Hash) {
        for _ in 0..(self.size >> level).trailing_ones() {
            root = node_hash(self.roots.pop().unwrap_or_default(), root);
        }
        self.roots.push(root);
        self.size += 1 << level;
    }

    pub fn root(&self) -> Hash {
        let joined = self.roots.iter().rev().copied().reduce(|right, left| node_hash(left, right));
        joined.unwrap_or_else(|| Hash(Sha256::digest([]).into()))
    }

    pub fn root_of(hashes: &[Hash]) -> Hash {
        let mut frontier = Self::default();
        hashes.iter().for_each(|hash| frontier.push(0, *hash));
        frontier.root()
    }
}

/// Stands where an entry was lost or forged before its origin began, so that entry *n* stays leaf *n* − 1.
pub fn absent_leaf() -> Hash {
    record_hash(&[0; 32])
}
