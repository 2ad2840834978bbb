//! Finds the header among the first rows.

use std::collections::HashMap;

use super::grid::{HEADER_ROWS, Row, too_many_rows};
use super::matching::IDENTIFYING;
use super::text::{as_header, quoted, rows_named};
use super::{Options, guesses, refuse};
use crate::base::config::Settings;
use crate::base::error::Result;
use crate::base::fields::{self, Kind};
use crate::base::limits::IMPORT_ROWS;
use crate::portal::cells;

/// In a map, these leave a column out, and give it a field of its own.
pub const NO_FIELD: &str = "-";
pub const NEW_FIELD: &str = "+";

/// Every name that a column may have.
pub struct Vocabulary {
    pub post_type: String,
    fields: HashMap<String, String>,
    guessed: HashMap<&'static str, &'static str>,
    /// The caller's map, by header or number.
    pub mapped: HashMap<String, (String, String)>,
    /// Without one, rows are matched by whatever identifies them.
    pub key: Option<String>,
    header_row: Option<u64>,
}

impl Vocabulary {
    pub fn new(post_type: &str, options: &Options, settings: &Settings) -> Result<Self> {
        let (names, defined) = (cells::columns(post_type, settings), settings.fields(post_type));
        let keys = defined.iter().map(|field| (&*field.key, &*field.name));
        let labels = options.labels.iter().map(|(name, label)| (&**label, &**name));
        // Later ones win, so that a field's own name is never another's.
        let aliases =
            [("category", "categories"), ("description", "content")].into_iter().chain(fields::english_labels());
        let fields: HashMap<String, String> = aliases
            .chain(labels)
            .chain(keys)
            .filter(|(_, name)| names.iter().any(|known| known == name))
            .chain(names.iter().map(|name| (&**name, &**name)))
            .map(|(alias, name)| (as_header(alias), name.into()))
            .filter(|(alias, _)| !alias.is_empty())
            .collect();
        let field = |given: &str| match fields.get(&as_header(given)) {
            Some(name) => Ok(name.clone()),
            None => refuse(format!("{} is not a field; choose from {}", quoted(given), names.join(", "))),
        };
        let mut mapped = HashMap::new();
        for (column, target) in &options.map {
            let target = match &**target {
                "" | NO_FIELD => NO_FIELD.into(),
                NEW_FIELD => NEW_FIELD.into(),
                _ => field(target)?,
            };
            mapped.insert(as_header(column), (column.clone(), target));
        }
        let key = options.key.as_deref().map(field).transpose()?;
        let can_be_key = |kind| matches!(kind, Kind::Text | Kind::Number | Kind::Ip | Kind::Mac | Kind::Email);
        if let Some(key) = key.as_deref()
            && !["id", "title"].contains(&key)
            && !defined.iter().any(|field| field.name == key && can_be_key(field.kind))
        {
            return refuse(format!(
                "{key} cannot be the key; choose title, id, or a field that holds one line of text"
            ));
        }
        let mut guessed = HashMap::new();
        for (field, header) in guesses::of(post_type).filter(|(field, _)| names.iter().any(|name| name == field)) {
            guessed.entry(header).or_insert(field);
        }
        Ok(Self { post_type: post_type.into(), fields, guessed, mapped, key, header_row: options.header_row })
    }

    pub fn chosen(&self, number: usize, header: &str) -> Option<&str> {
        self.mapped.get(&as_header(header)).or_else(|| self.mapped.get(&number.to_string())).map(|(_, field)| &**field)
    }

    pub fn named(&self, header: &str) -> Option<&str> {
        self.fields.get(&as_header(header)).map(String::as_str)
    }

    fn likely(&self, header: &str) -> Option<&str> {
        let gist = guesses::gist(header);
        self.named(header).or_else(|| self.named(&gist)).or_else(|| self.guessed.get(&*gist).copied())
    }

    /// How much a row looks like the header: by the names in it, then by its width.
    pub fn score(&self, row: &Row) -> (usize, usize) {
        let is_name = |cell: &&str| {
            cell.len() < 200
                && (self.likely(cell).is_some()
                    || (self.mapped.contains_key(&as_header(cell)) && cell.parse::<u16>().is_err()))
        };
        let mut names = Vec::from_iter(row.filled().filter(is_name).map(as_header));
        names.sort_unstable();
        names.dedup();
        (names.len(), row.filled().count())
    }

    pub fn is_key(&self, field: &str) -> bool {
        self.key.as_ref().map_or(field == "title" || IDENTIFYING.contains(&field), |key| key == field)
    }

    pub fn has_key(&self, row: &Row) -> bool {
        let mut cells = (1..).zip(&row.cells).filter(|(_, cell)| cell.len() < 200);
        cells.any(|(number, cell)| {
            self.chosen(number, cell).or_else(|| self.likely(cell)).is_some_and(|field| self.is_key(field))
        })
    }
}

/// The header, and the rows below it.
pub fn split(mut rows: Vec<Row>, vocabulary: &Vocabulary, notes: &mut Vec<String>) -> Result<(Row, Vec<Row>)> {
    // A row of data may be wider than the header, and have a word such as "Client" in it.
    let widest = rows.iter().take(HEADER_ROWS).map(|row| row.filled().count()).max().unwrap_or(0);
    let rank = |row: &Row| {
        let (names, width) = vocabulary.score(row);
        (if 2 * names >= width || names > 1 || vocabulary.has_key(row) { names } else { 0 }, 2 * width > widest)
    };
    // Below a header that fills the first row, a row may well read "Computer, Office, Owner".
    let starts_with_it =
        rows.first().is_some_and(|row| row.filled().count() == widest && vocabulary.has_key(row) && widest > 2);
    let place = match vocabulary.header_row {
        Some(number) => rows.iter().position(|row| row.number == number),
        None if starts_with_it => Some(0),
        None => {
            rows.iter().take(HEADER_ROWS).enumerate().rev().max_by_key(|(_, row)| rank(row)).map(|(place, _)| place)
        }
    };
    let Some(header) = place.and_then(|place| rows.drain(..=place).next_back()) else {
        return refuse(
            vocabulary.header_row.map_or("the file is empty".into(), |number| {
                format!("row {number} is empty, and cannot be the header")
            }),
        );
    };
    if place > Some(0) && vocabulary.header_row.is_none() {
        notes.push(format!(
            "Row {} was taken for the header, and what is above it was left out. If that is wrong, give the number of the header row.",
            header.number
        ));
    }
    // Files that were joined, or printed page by page, repeat it.
    let repeats = rows.extract_if(.., |row| header.cells.len() > 1 && row.cells == header.cells);
    let repeats = Vec::from_iter(repeats.map(|row| row.number));
    notes.extend((!repeats.is_empty()).then(|| format!("Left out as a repeated header: {}.", rows_named(&repeats))));
    if rows.len() > IMPORT_ROWS { too_many_rows() } else { Ok((header, rows)) }
}
