//! Reads a file of assets, locations or clients, and says for each row what to write or what is wrong.
//! The caller tells it what WordPress holds, and does the writing.

mod asides;
mod columns;
mod dates;
mod decode;
mod delimited;
mod grid;
mod guesses;
mod header;
#[cfg(test)]
mod inventory_tests;
mod json;
mod known;
mod matching;
mod missing;
mod rewrite;
mod rows;
mod surprises;
#[cfg(test)]
mod tests;
mod text;
pub mod upload;
mod values;
mod workbook;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::fields::Kind;
use crate::base::limits::IMPORT_BYTES;
use columns::Column;
use grid::Row;
use header::Vocabulary;
use known::Known;
use missing::Missing;
use workbook::Layout;

pub use rows::Verdict;
pub use text::as_header;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// The field that tells which record a row is. Without it, that is the asset tag, the serial number or the title.
    key: Option<String>,
    /// A column's header or number to a field, to `-` for none, or to `+` for a new one. Columns of one field are joined.
    map: BTreeMap<String, String>,
    join_with: Option<String>,
    /// By a column's header, number or field: texts, each with the one to take in its place.
    values: BTreeMap<String, Vec<(String, String)>>,
    encoding: Option<String>,
    delimiter: Option<String>,
    date_order: Option<dates::Order>,
    sheet: Option<String>,
    header_row: Option<u64>,
    clear_blanks: bool,
    create_missing: bool,
    /// Also what is hidden, and what looks like a heading or a total.
    read_all: bool,
    /// A comma does not separate categories.
    whole_categories: bool,
    /// What the site calls each field.
    labels: BTreeMap<String, String>,
    /// The names of the fields that the owner can change, the removed ones included.
    own_fields: Vec<String>,
}

#[derive(Default)]
pub struct Import {
    post_type: String,
    options: Options,
    /// With the fields and choices that are to be created.
    settings: Settings,
    sha256: String,
    columns: Vec<Column>,
    rows: Vec<Row>,
    notes: Vec<String>,
    obstacle: Option<String>,
    known: Known,
    missing: Missing,
    /// For a field of users, the one that keeps the names of other people.
    keepers: BTreeMap<String, String>,
    /// For each row, once `match_rows` has run.
    matches: Vec<matching::Match>,
    /// The rows that only their order tells apart. They can make a record, and never change one.
    by_order: BTreeSet<u64>,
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
    /// The fields whose values tell records apart, besides the key.
    marks: Vec<&'static str>,
    /// The names in its user columns.
    users: BTreeSet<String>,
    missing: Missing,
    /// What must be settled before any row can be judged.
    obstacle: Option<String>,
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::BadRequest(message.into()))
}

fn check_size(file: &[u8]) -> Result<()> {
    if file.len() as u64 > IMPORT_BYTES {
        return refuse(format!("the file is larger than {} MiB; split it", IMPORT_BYTES >> 20));
    }
    Ok(())
}

impl Import {
    pub fn read(bytes: &[u8], post_type: &str, options: Options, settings: &Settings) -> Result<Self> {
        check_size(bytes)?;
        let (vocabulary, mut notes) = (Vocabulary::new(post_type, &options, settings)?, Vec::new());
        let (rows, layout) = match workbook::read(bytes, &options, &vocabulary, &mut notes)? {
            Some(sheet) => sheet,
            None => (text_rows(bytes, &options, &vocabulary, &mut notes)?, Layout::default()),
        };
        let (header, mut rows) = header::split(rows, &vocabulary, &mut notes)?;
        if !options.read_all {
            asides::remove(&mut rows, &header, &layout, &mut notes);
        }
        let mut import = Self {
            post_type: post_type.into(),
            options: Options { key: vocabulary.key.clone(), ..options },
            settings: settings.clone(),
            sha256: hex::encode(Sha256::digest(bytes)),
            rows,
            notes,
            ..Self::default()
        };
        import.lay_out_columns(&header, &vocabulary, &layout);
        import.rewrite(&layout);
        Ok(import)
    }

    pub fn outline(&self) -> Outline {
        let of_users =
            self.columns.iter().filter(|column| self.field_of(column).is_some_and(|field| field.kind == Kind::User));
        let cells = of_users.flat_map(|column| self.cells(column.number));
        Outline {
            sha256: self.sha256.clone(),
            rows: self.rows.len(),
            columns: self.columns.clone(),
            notes: self.notes.clone(),
            key: self.key().into(),
            marks: self.marks(),
            users: cells.flat_map(|(_, cell)| values::items(cell).chain([cell])).map(String::from).collect(),
            missing: self.missing.clone(),
            obstacle: self.obstacle.clone(),
        }
    }

    /// `kind` is `key` (the records' values of the key), `mark:<field>`, `login`, `user`, `term`, `post:<type>`, `vault`
    /// (the records that have credentials), `trash`, `trash:client` or `owner` (the id of a record's or a location's client).
    pub fn learn(&mut self, kind: &str, mut names: Vec<(u64, String)>) {
        if let Some(field) = kind.strip_prefix("mark:").or((kind == "key").then(|| self.key())) {
            names.iter_mut().for_each(|(_, name)| *name = self.one_spelling(field, name));
        }
        self.known.learn(kind, names);
    }

    /// Each row's record, or 0. Call it once everything has been learnt.
    pub fn match_rows(&mut self) -> Vec<u64> {
        if self.matches.is_empty() {
            self.settle_ids();
            self.note_near_names();
            self.survey_values();
            self.survey_categories();
            (self.matches, self.by_order) = self.find_records();
            self.note_surprises();
            self.survey_locations();
        }
        self.matches.iter().map(|found| *found.as_ref().unwrap_or(&0)).collect()
    }
}

fn text_rows(bytes: &[u8], options: &Options, vocabulary: &Vocabulary, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    let text = decode::text(bytes, options.encoding.as_deref(), notes)?;
    let start = format!("{:.9}", text.trim_start()).to_lowercase();
    if ["<html", "<!doctype", "<table", "<?xml"].iter().any(|markup| start.starts_with(markup)) {
        return refuse(
            "this file is a web page or XML, whatever its name says; open it in a spreadsheet, and save it as .xlsx",
        );
    }
    json::read(&text).unwrap_or_else(|| delimited::read(&text, options.delimiter.as_deref(), vocabulary))
}
