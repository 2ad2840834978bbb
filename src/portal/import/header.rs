//! Finds the header, and the field of each column.

use std::collections::HashMap;

use serde::Serialize;

use super::grid::{HEADER_ROWS, Row, too_many_rows};
use super::text::{as_header, quoted};
use super::{Options, dates, refuse};
use crate::base::config::Settings;
use crate::base::error::Result;
use crate::base::fields::{self, Kind};
use crate::base::limits::IMPORT_ROWS;
use crate::portal::cells;

const NO_FIELD: &str = "-";

#[derive(Clone, Serialize)]
pub struct Column {
    /// From 1.
    pub number: usize,
    pub header: String,
    pub field: Option<String>,
    /// It has values, and neither its header nor the map says what they are.
    is_unknown: bool,
    sample: String,
    #[serde(skip)]
    pub date_order: Option<dates::Order>,
}

/// Every name that a column may have.
pub struct Vocabulary {
    fields: HashMap<String, String>,
    /// The caller's map, by header or number.
    mapped: HashMap<String, (String, String)>,
    pub key: String,
    header_row: Option<u64>,
}

impl Vocabulary {
    pub fn new(post_type: &str, options: &Options, settings: &Settings) -> Result<Self> {
        let (names, defined) = (cells::columns(post_type, settings), settings.fields(post_type));
        let keys = defined.iter().map(|field| (&*field.key, &*field.name));
        let labels = options.labels.iter().map(|(name, label)| (&**label, &**name)).chain(fields::english_labels());
        // Later ones win, so that a field's own name is never another's.
        let aliases = [("category", "categories"), ("description", "content")].into_iter().chain(labels).chain(keys);
        let fields: HashMap<String, String> = aliases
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
            let target = if target == NO_FIELD || target.is_empty() { NO_FIELD.into() } else { field(target)? };
            mapped.insert(as_header(column), (column.clone(), target));
        }
        let key = field(options.key.as_deref().unwrap_or("title"))?;
        let can_be_key = |kind| matches!(kind, Kind::Text | Kind::Ip | Kind::Mac | Kind::Email);
        if !["id", "title"].contains(&&*key) && !defined.iter().any(|field| field.name == key && can_be_key(field.kind))
        {
            return refuse(format!(
                "{key} cannot be the key; choose title, id, or a field that holds one line of text"
            ));
        }
        Ok(Self { fields, mapped, key, header_row: options.header_row })
    }

    fn field_of(&self, number: usize, header: &str) -> Option<&str> {
        let header = as_header(header);
        let mapped = self.mapped.get(&header).or_else(|| self.mapped.get(&number.to_string()));
        mapped.map(|(_, field)| field).or_else(|| self.fields.get(&header)).map(String::as_str)
    }

    /// How much a row looks like the header: by the names in it, then by its width.
    pub fn score(&self, row: &Row) -> (usize, usize) {
        let mut names: Vec<String> =
            row.cells.iter().filter(|cell| cell.len() < 200).map(|cell| as_header(cell)).collect();
        names.retain(|name| {
            self.fields.contains_key(name) || (self.mapped.contains_key(name) && name.parse::<u16>().is_err())
        });
        names.sort_unstable();
        names.dedup();
        (names.len(), row.cells.iter().filter(|cell| !cell.is_empty()).count())
    }

    pub fn has_key(&self, row: &Row) -> bool {
        (1..).zip(&row.cells).any(|(number, cell)| self.field_of(number, cell) == Some(&self.key))
    }

    pub fn obstacle(&self, columns: &[Column]) -> Option<String> {
        let has = |name: &String| {
            columns.iter().any(|column| as_header(&column.header) == *name || column.number.to_string() == *name)
        };
        if let Some((_, (column, _))) = self.mapped.iter().find(|(name, _)| !has(name)) {
            return Some(format!("a field was chosen for the column {}, which the file does not have", quoted(column)));
        }
        for (index, column) in columns.iter().enumerate().filter(|(_, column)| column.field.is_some()) {
            if let Some(twin) = columns[..index].iter().find(|earlier| earlier.field == column.field) {
                return Some(format!(
                    "columns {} and {} are both {}; leave one of them out, such as column {}",
                    twin.number,
                    column.number,
                    column.field.as_deref().unwrap_or_default(),
                    column.number
                ));
            }
        }
        let headers: Vec<String> = columns.iter().take(20).map(|column| quoted(&column.header)).collect();
        (!columns.iter().any(|column| column.field.as_ref() == Some(&self.key))).then(|| {
            format!(
                "no column is the key, {key}. The header has {}: choose the field {key} for one of these columns, or choose another key",
                headers.join(", "),
                key = self.key
            )
        })
    }
}

/// The columns, and the rows below the header.
pub fn split(mut rows: Vec<Row>, vocabulary: &Vocabulary, notes: &mut Vec<String>) -> Result<(Vec<Column>, Vec<Row>)> {
    // A row of data may be wider than the header, and have a word such as "Client" in it.
    let widest = rows.iter().take(HEADER_ROWS).map(|row| vocabulary.score(row).1).max().unwrap_or(0);
    let rank = |row: &Row| {
        let (names, width) = vocabulary.score(row);
        (if 2 * names >= width || names > 1 || vocabulary.has_key(row) { names } else { 0 }, 2 * width > widest)
    };
    let place = match vocabulary.header_row {
        Some(number) => rows.iter().position(|row| row.number == number),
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
    rows.retain(|row| header.cells.len() < 2 || row.cells != header.cells);
    if rows.len() > IMPORT_ROWS {
        return too_many_rows();
    }
    let column = |(number, header): (usize, &str)| {
        let (field, sample) = (
            vocabulary.field_of(number, header),
            rows.iter().map(|row| row.cell(number)).find(|cell| !cell.is_empty()),
        );
        Column {
            number,
            header: format!("{header:.100}"),
            field: field.filter(|field| *field != NO_FIELD).map(Into::into),
            is_unknown: field.is_none() && sample.is_some(),
            sample: format!("{:.60}", sample.unwrap_or_default()),
            date_order: None,
        }
    };
    let columns = (1..).zip(header.cells.iter().map(|cell| &**cell)).map(column).collect();
    Ok((columns, rows))
}
