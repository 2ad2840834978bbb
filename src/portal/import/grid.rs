//! The rows of a file, whatever its format, held to the limits as they are read.

use super::{refuse, text};
use crate::base::error::Result;
use crate::base::limits::{IMPORT_CELL_BYTES, IMPORT_COLUMNS, IMPORT_ROWS, IMPORT_UNPACKED_BYTES};

/// How far down a header is looked for.
pub const HEADER_ROWS: usize = 30;

pub struct Row {
    /// As a spreadsheet shows it.
    pub number: u64,
    /// Tidied, and without empty ones at the end.
    pub cells: Vec<Box<str>>,
    /// The line has no separator at all.
    pub is_bare: bool,
    /// With the empty cells at the end.
    pub width: usize,
}

impl Row {
    /// Columns count from 1.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column - 1).map_or("", |cell| cell)
    }

    pub fn set(&mut self, column: usize, text: &str) {
        if self.cell(column) != text {
            self.cells.resize(self.cells.len().max(column), Box::default());
            self.cells[column - 1] = text.into();
        }
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }
}

#[derive(Default)]
pub struct Grid {
    pub rows: Vec<Row>,
    bytes: u64,
}

pub fn too_many_rows<T>() -> Result<T> {
    refuse(format!("the file has more than {IMPORT_ROWS} rows; split it"))
}

pub fn too_many_bytes<T>() -> Result<T> {
    refuse(format!("the file's cells take more than {} MiB; split it", IMPORT_UNPACKED_BYTES >> 20))
}

pub fn too_many_columns<T>(row: u64) -> Result<T> {
    refuse(format!("row {row} has more than {IMPORT_COLUMNS} columns"))
}

impl Grid {
    /// An empty row is dropped.
    pub fn push<'a>(&mut self, number: u64, cells: impl Iterator<Item = &'a str>, is_bare: bool) -> Result<()> {
        let (mut kept, mut width) = (Vec::new(), 0);
        for (index, cell) in cells.enumerate() {
            width = IMPORT_COLUMNS.min(index + 1);
            if cell.len() > IMPORT_CELL_BYTES {
                return refuse(format!(
                    "row {number}, column {}: a cell may have at most {IMPORT_CELL_BYTES} bytes",
                    index + 1
                ));
            }
            let cell = text::clean(cell);
            if cell.is_empty() {
                continue;
            }
            if index >= IMPORT_COLUMNS {
                return too_many_columns(number);
            }
            self.bytes += (cell.len() + (index + 1 - kept.len()) * size_of::<Box<str>>()) as u64;
            kept.resize(index, Box::default());
            kept.push(cell.into());
        }
        if self.bytes > IMPORT_UNPACKED_BYTES {
            return too_many_bytes();
        }
        if !kept.is_empty() {
            self.rows.push(Row { number, cells: kept, is_bare, width });
        }
        if self.rows.len() > IMPORT_ROWS + HEADER_ROWS { too_many_rows() } else { Ok(()) }
    }
}
