//! Shows that the log is whole, and what it proves.
//!
//! `verify` checks the log on the site, `history` replays one record from it, and `site_state` the users, roles
//! and plugins. For use away from the site, `grow` signs checkpoints over a Merkle tree, `timestamp` has them dated,
//! `bundle` writes entries with their proofs, and `check` reads them.

mod account;
pub mod auditor_report;
pub mod blind_spots;
pub mod bundle;
pub mod check;
mod frontier;
pub mod grow;
pub mod history;
mod line;
mod note;
mod pause;
mod reflow;
mod saved;
pub mod site_state;
#[cfg(test)]
mod tests;
mod tiles;
pub mod timestamp;
pub mod verify;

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
