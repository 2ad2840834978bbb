//! Files that are handed out a piece at a time: the log, a directory, a bundle.

pub mod bundle;
pub mod entries;
pub mod records;

use base64::prelude::*;
use serde::{Deserialize, Serialize};

use crate::config::Settings;
use crate::error::Result;
use crate::records::{Names, Record};

/// What only WordPress knows, and the export has asked for or is made of.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Feed {
    names: Names,
    records: Vec<Record>,
    is_last: bool,
}

#[derive(Default, Serialize)]
pub struct Piece {
    base64: String,
    pub done: bool,
    rows: u64,
    /// Of the log's numbers, how many have been passed, and how many there are.
    position: u64,
    total: u64,
    /// `user:3`, `login:3` and `post:12`: names to feed to the next step, where they exist.
    wanted: Vec<String>,
}

impl Piece {
    fn of(bytes: &[u8], rows: u64, done: bool) -> Self {
        Self { base64: BASE64_STANDARD.encode(bytes), rows, done, ..Self::default() }
    }
}

/// After an error the file cannot be finished.
pub trait Export: Send {
    fn step(&mut self, feed: Feed, settings: &Settings) -> Result<Piece>;
}
