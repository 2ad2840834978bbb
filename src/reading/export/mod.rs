//! Files that are handed out a piece at a time: the log as a table, a bundle, and the auditor's pack.

pub mod bundle;
pub mod entries;
pub mod pack;

use std::collections::BTreeMap;

use base64::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::base::config::Settings;
use crate::base::error::Result;
use crate::base::fields::Names;
use crate::reading::query::View;

/// What only WordPress knows, and the export has asked for or is made of.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Feed {
    pub names: Names,
    /// For an export whose rows come from the caller, and which knows their shape.
    pub records: Option<Box<RawValue>>,
    pub is_last: bool,
    /// For a pack: files that can be written only once its entries have been read, by name. They come with the last rows.
    pub files: BTreeMap<String, String>,
}

#[derive(Default, Serialize)]
pub struct Piece {
    /// Quoted already, since looking for characters to escape would cost more than the encoding.
    base64: Box<RawValue>,
    pub done: bool,
    rows: u64,
    /// Of the log's numbers, how many have been passed, and how many there are.
    position: u64,
    total: u64,
    /// `user:3`, `login:3` and `post:12`: names to feed to the next step, where they exist. `files`: a pack's last files.
    wanted: Vec<String>,
    /// For the caller to word, and feed to the next step as `records`.
    entries: Vec<View>,
}

impl Piece {
    pub fn of(bytes: &[u8], rows: u64, done: bool) -> Result<Self> {
        let mut quoted = String::with_capacity(bytes.len().div_ceil(3) * 4 + 2);
        quoted.push('"');
        BASE64_STANDARD.encode_string(bytes, &mut quoted);
        quoted.push('"');
        Ok(Self { base64: RawValue::from_string(quoted)?, rows, done, ..Self::default() })
    }
}

/// After an error the file cannot be finished.
pub trait Export: Send {
    fn step(&mut self, feed: Feed, settings: &Settings) -> Result<Piece>;
}
