//! Gathers one sheet, whatever its format, and lays it out as it is shown. Rows and columns count from 0 here.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::super::grid::{Grid, HEADER_ROWS, Row, too_many_bytes, too_many_columns, too_many_rows};
use super::super::refuse;
use crate::base::error::Result;
use crate::base::limits::{IMPORT_COLUMNS, IMPORT_ROWS, IMPORT_UNPACKED_BYTES};
use crate::base::table::xlsx;

/// Stands for a formula whose result the file does not have.
pub const UNCALCULATED: &str = "#FORMULA!";

/// Merged areas may overlap in a damaged file, and each would be filled anew.
const MOST_STEPS: u64 = 20_000_000;

pub struct Area {
    pub rows: Range<u32>,
    pub columns: Range<u32>,
}

impl Area {
    /// From the first and the last row and column.
    pub fn new((top, left): (u32, u32), (bottom, right): (u32, u32)) -> Self {
        Self { rows: top..bottom.saturating_add(1).max(top), columns: left..right.saturating_add(1).max(left) }
    }
}

/// What a workbook says of its cells besides their text. Rows and columns count from 1, as in a `Row`.
#[derive(Default)]
pub struct Layout {
    pub is_workbook: bool,
    pub hidden_rows: BTreeSet<u64>,
    pub hidden_columns: BTreeSet<usize>,
    /// Those that start in bold, or with a cell that is merged across.
    pub emphasized_rows: BTreeSet<u64>,
    /// By column and row.
    pub links: BTreeMap<(usize, u64), String>,
}

#[derive(Default)]
pub struct Sheet {
    rows: BTreeMap<u32, Vec<String>>,
    most_rows: usize,
    bytes: u64,
    layout: Layout,
    pub merged: Vec<Area>,
    pub links: Vec<(Area, String)>,
}

impl Sheet {
    pub fn new(most_rows: usize) -> Self {
        Self { most_rows, ..Self::default() }
    }

    pub fn has_enough(&self) -> bool {
        self.rows.len() > self.most_rows
    }

    pub fn set(&mut self, (row, column): (u32, u32), text: String, is_bold: bool) -> Result<()> {
        let (number, column) = (u64::from(row) + 1, column as usize);
        if text.is_empty() {
            return Ok(());
        }
        if column >= IMPORT_COLUMNS {
            return too_many_columns(number);
        }
        let cells = self.rows.entry(row).or_default();
        if cells.is_empty() && is_bold {
            self.layout.emphasized_rows.insert(number);
        }
        // One shared string may be copied into every cell.
        self.bytes += (text.len() + (column + 1).saturating_sub(cells.len()) * size_of::<String>()) as u64;
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        match self.rows.len() {
            _ if self.bytes > IMPORT_UNPACKED_BYTES => too_many_bytes(),
            rows if rows > IMPORT_ROWS + HEADER_ROWS => too_many_rows(),
            _ => Ok(()),
        }
    }

    /// After its cells have been set.
    pub fn hide_row(&mut self, row: u32) {
        if self.rows.contains_key(&row) {
            self.layout.hidden_rows.insert(u64::from(row) + 1);
        }
    }

    pub fn hide_columns(&mut self, columns: Range<u32>) {
        let shown = columns.take_while(|column| (*column as usize) < IMPORT_COLUMNS);
        self.layout.hidden_columns.extend(shown.map(|column| column as usize + 1));
    }

    pub fn finish(mut self) -> Result<(Vec<Row>, Layout)> {
        let mut steps = 0;
        for area in std::mem::take(&mut self.merged) {
            let (top, left) = (area.rows.start, area.columns.start);
            let Some(text) = self.rows.get(&top).and_then(|cells| cells.get(left as usize)).cloned() else { continue };
            if area.columns.len() > 1 {
                self.layout.emphasized_rows.insert(u64::from(top) + 1);
            }
            // A row that has nothing else is only the lower half of a tall one.
            for row in self.rows_in(&area, &mut steps)?.into_iter().skip(1) {
                self.set((row, left), text.clone(), false)?;
            }
        }
        for (area, target) in std::mem::take(&mut self.links) {
            for row in self.rows_in(&area, &mut steps)? {
                self.bytes += target.len() as u64 + 64;
                if self.bytes > IMPORT_UNPACKED_BYTES {
                    return too_many_bytes();
                }
                self.layout.links.insert((area.columns.start as usize + 1, u64::from(row) + 1), target.clone());
            }
        }
        let mut grid = Grid::default();
        for (row, mut cells) in self.rows {
            xlsx::rejoin(&mut cells);
            grid.push(u64::from(row) + 1, cells.iter().map(String::as_str), false)?;
        }
        Ok((grid.rows, Layout { is_workbook: true, ..self.layout }))
    }

    fn rows_in(&self, area: &Area, steps: &mut u64) -> Result<Vec<u32>> {
        let rows = Vec::from_iter(self.rows.range(area.rows.clone()).map(|(row, _)| *row));
        *steps += rows.len() as u64;
        if *steps > MOST_STEPS { refuse("the sheet's merged cells or links overlap; save it as CSV") } else { Ok(rows) }
    }
}
