//! The core of Tallystick: it decides what counts as a change, journals it, seals it into a
//! signed hash chain in MySQL, and reads and verifies that chain.
//!
//! Three words name three guarantees. An event is *recorded* when the core has accepted it,
//! *journaled* when it would outlive this process, and *sealed* when it is an entry of the chain.
//!
//! The areas stand from top to bottom, and each uses only those below it: `scripts/check-layout`
//! holds them to that. Every module is internal. What other programs may rely on is the C interface.

pub mod bridge; // The way in: the C functions, the program, and the table of calls.

mod portal; // The asset register: access, edits, import and the vault.

mod alerts; // Alert rules, webhooks and forwarding.

mod retention; // Removing expired entries, and erasing a person's data.

mod reading; // Queries, statistics and exports.

mod evidence; // Verifying, checkpoints, bundles and past states.

mod recording; // From a fact to a sealed entry.

mod ledger; // The stored format.

mod base; // What all areas share.

pub use base::error::{Error, Status};
