//! The core of Tallystick: it decides what counts as a change, journals it, seals it into a
//! signed hash chain in MySQL, and reads and verifies that chain.
//!
//! Three words name three guarantees. An event is *recorded* when the core has accepted it,
//! *journaled* when it would outlive this process, and *sealed* when it is an entry of the chain.

mod access;
pub mod api;
mod capture;
mod clock;
mod config;
mod db;
mod diff;
mod error;
mod event;
#[allow(unsafe_code)]
pub mod ffi;
mod fields;
mod files;
mod flood;
mod journal;
mod keys;
mod ledger;
pub mod limits;
mod outbound;
mod process;
mod query;
mod random;
mod recorder;
mod records;
mod schema;
mod site;
mod status;
#[cfg(test)]
mod testing;
mod trouble;
mod vault;
mod verify;

pub use error::{Error, Status};
