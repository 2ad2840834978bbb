//! The core of Tallystick: it decides what counts as a change, journals it, seals it into a
//! signed hash chain in MySQL, and reads and verifies that chain.
//!
//! Three words name three guarantees. An event is *recorded* when the core has accepted it,
//! *journaled* when it would outlive this process, and *sealed* when it is an entry of the chain.

mod access;
pub mod api;
pub mod audit;
mod capture;
mod clock;
mod config;
mod db;
mod diff;
mod error;
mod event;
mod evidence;
mod export;
#[allow(unsafe_code)]
pub mod ffi;
mod fields;
mod files;
mod flood;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod harden;
mod history;
mod import;
mod jobs;
mod journal;
mod keys;
mod ledger;
pub mod limits;
mod outbound;
pub mod pipe;
mod privacy;
mod process;
pub mod program;
mod query;
mod random;
mod recorder;
mod records;
mod remedy;
mod retention;
mod schema;
mod site;
mod status;
mod table;
#[cfg(test)]
mod testing;
mod trouble;
mod vault;
mod verify;

pub use error::{Error, Status};
