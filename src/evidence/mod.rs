//! Evidence that holds away from the site: checkpoints over a Merkle tree of the entries' hashes,
//! and bundles of entries with their proofs.

pub mod bundle;
pub mod check;
mod frontier;
pub mod grow;
mod layout;
mod line;
mod note;
mod saved;
#[cfg(test)]
mod tests;
mod tiles;

pub use frontier::{Frontier, absent_leaf};
#[cfg(any(test, feature = "fuzzing"))]
pub use note::sign;
pub use note::{Checkpoint, Refusal, Trust, verifier_key};
pub use tiles::Tiles;

/// For serde: the tlog crate reads its hashes as Base64, and does not write them.
pub fn write_hashes<S: serde::Serializer>(hashes: &[tlog_tiles::Hash], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(hashes.iter().map(ToString::to_string))
}

fn write_hash<S: serde::Serializer>(hash: &tlog_tiles::Hash, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(hash)
}
