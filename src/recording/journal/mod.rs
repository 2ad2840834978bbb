//! Journals hold events from the moment they are recorded until they are sealed.
//!
//! A writer keeps its file locked. A file that can be locked has therefore been given up, by a
//! killed process or by one that could not reach the database, and is anyone's to replay.

pub mod codec;
mod folder;
pub mod held;
mod writer;

pub use codec::Flaw;
pub use folder::{Folder, Journal};
pub use writer::Writer;
