//! Reads a file of assets or locations, and says for each row what to write or what is wrong.
//! The caller tells it what WordPress holds, and does the writing.

mod dates;
mod decode;
mod delimited;
mod grid;
mod header;
mod json;
mod known;
mod rows;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod workbook;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::fields::Kind;
use crate::base::files;
use crate::base::limits::IMPORT_BYTES;
use grid::Row;
use header::{Column, Vocabulary};
use known::Known;

pub use rows::Verdict;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// The field that tells which record a row is. The title, unless given.
    key: Option<String>,
    /// A column's header or number to a field, or to `-` for none.
    map: BTreeMap<String, String>,
    encoding: Option<String>,
    delimiter: Option<String>,
    date_order: Option<dates::Order>,
    sheet: Option<String>,
    header_row: Option<u64>,
    clear_blanks: bool,
    /// What the site's language calls each field.
    labels: BTreeMap<String, String>,
}

pub struct Import {
    post_type: String,
    options: Options,
    key_kind: Option<Kind>,
    columns: Vec<Column>,
    rows: Vec<Row>,
    known: Known,
    /// For each row, once `match_rows` has run: its record, 0 for a new one, or why it has none.
    matches: Vec<std::result::Result<u64, String>>,
}

/// What the caller needs for the mapping step, and to know what to look up.
#[derive(Serialize)]
pub struct Outline {
    sha256: String,
    rows: usize,
    columns: Vec<Column>,
    /// How the file was read, where that was not the plainest way.
    notes: Vec<String>,
    key: String,
    /// The names in its user columns.
    users: BTreeSet<String>,
    /// What must be settled before any row can be judged.
    obstacle: Option<String>,
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::BadRequest(message.into()))
}

impl Import {
    pub fn open(path: &Path, post_type: &str, options: Options, settings: &Settings) -> Result<(Self, Outline)> {
        let mut bytes = Vec::new();
        files::open_data(path)
            .and_then(|file| file.take(IMPORT_BYTES + 1).read_to_end(&mut bytes))
            .or_else(|error| refuse(format!("cannot read {}: {error}", path.display())))?;
        Self::read(&bytes, post_type, options, settings)
    }

    pub fn read(bytes: &[u8], post_type: &str, options: Options, settings: &Settings) -> Result<(Self, Outline)> {
        if bytes.len() as u64 > IMPORT_BYTES {
            return refuse(format!("the file is larger than {} MiB; split it", IMPORT_BYTES >> 20));
        }
        let (vocabulary, mut notes) = (Vocabulary::new(post_type, &options, settings)?, Vec::new());
        let rows = match bytes {
            [b'P', b'K', 3, 4, ..] => workbook::read(bytes, &options, &vocabulary, &mut notes)?,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return refuse("this is an old or password-protected Excel file; save it as a plain .xlsx or as CSV");
            }
            _ => {
                let text = decode::text(bytes, options.encoding.as_deref(), &mut notes)?;
                json::read(&text)
                    .unwrap_or_else(|| delimited::read(&text, options.delimiter.as_deref(), &vocabulary))?
            }
        };
        let (mut columns, rows) = header::split(rows, &vocabulary, &mut notes)?;
        let key = vocabulary.key.clone();
        let kind = |column: &Column| {
            settings
                .fields(post_type)
                .iter()
                .find(|field| Some(&field.name) == column.field.as_ref())
                .map(|field| field.kind)
        };
        let (mut obstacle, mut users) = (vocabulary.obstacle(&columns), BTreeSet::new());
        for column in &mut columns {
            let cells =
                rows.iter().map(|row| (row.number, row.cell(column.number))).filter(|(_, cell)| !cell.is_empty());
            match kind(column) {
                Some(Kind::User) => {
                    users.extend(cells.flat_map(|(_, cell)| values::items(cell).chain([cell])).map(String::from))
                }
                Some(Kind::Date) => {
                    match options.date_order.map_or_else(|| dates::order_of(cells), |order| Ok(Some(order))) {
                        Ok(order) => column.date_order = order,
                        Err(cause) => drop(obstacle.get_or_insert(format!("column “{}”: {cause}", column.header))),
                    }
                }
                _ => {}
            }
        }
        let sha256 = hex::encode(Sha256::digest(bytes));
        let outline =
            Outline { sha256, rows: rows.len(), columns: columns.clone(), notes, key: key.clone(), users, obstacle };
        let key_kind = settings.fields(post_type).iter().find(|field| field.name == key).map(|field| field.kind);
        let options = Options { key: Some(key), ..options };
        Ok((
            Self {
                post_type: post_type.into(),
                options,
                key_kind,
                columns,
                rows,
                known: Known::default(),
                matches: Vec::new(),
            },
            outline,
        ))
    }

    /// `kind` is `key` (the records' values of the key), `login`, `user`, `term`, `post:<type>`, `vault` (the
    /// records that have credentials) or `owner` (the id of a record's or a location's client).
    pub fn learn(&mut self, kind: &str, mut names: Vec<(u64, String)>) {
        if kind == "key" {
            names.iter_mut().for_each(|(_, key)| *key = self.one_spelling(key));
        }
        self.known.learn(kind, names);
    }
}
