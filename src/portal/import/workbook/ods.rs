//! OpenDocument, which stores each cell's text as it is shown. calamine gives only the value behind that text.

use std::collections::HashSet;

use super::sheet::{Area, Sheet, UNCALCULATED};
use super::shown::{link_in, plain};
use super::xml::{Attributes, Step, walk};
use super::{Archive, Book, MOST_SHEETS};
use crate::base::error::Result;
use crate::base::limits::IMPORT_CELL_BYTES;

const CONTENT: &str = "content.xml";

pub struct Ods<'a> {
    archive: Archive<'a>,
    sheets: Vec<(String, bool)>,
    bold_styles: HashSet<String>,
}

#[derive(Default)]
struct Cell {
    columns: u32,
    /// The rows and the columns that it is merged over.
    span: (u32, u32),
    text: Option<String>,
    date: Option<String>,
    number: Option<f64>,
    formula: Option<String>,
    link: Option<String>,
    is_bold: bool,
}

impl Cell {
    fn push(&mut self, text: &str) {
        // The grid refuses it for its length.
        if self.text.as_ref().is_none_or(|known| known.len() <= IMPORT_CELL_BYTES) {
            self.text.get_or_insert_default().push_str(text);
        }
    }

    fn shown(&self) -> String {
        match (&self.date, &self.text, self.number) {
            (Some(date), ..) => date.trim_end_matches("T00:00:00").replace('T', " "),
            (_, Some(text), number) if number.is_none() || !text.contains("E+") => text.clone(),
            (_, _, Some(number)) => plain(number),
            _ if self.formula.is_some() => self.link.clone().unwrap_or(UNCALCULATED.into()),
            _ => String::new(),
        }
    }
}

impl<'a> Ods<'a> {
    pub fn open(mut archive: Archive<'a>) -> Result<Self> {
        let (mut sheets, mut bold_styles, mut hidden_styles) = (Vec::new(), HashSet::new(), HashSet::new());
        let mut style = String::new();
        walk(&mut archive, CONTENT, |step| {
            match step {
                Step::Open("style", item) => style = item.text("name").unwrap_or_default(),
                Step::Open("text-properties", item) if item.text("font-weight").as_deref() == Some("bold") => {
                    bold_styles.insert(style.clone());
                }
                Step::Open("table-properties", item) if item.text("display").as_deref() == Some("false") => {
                    hidden_styles.insert(style.clone());
                }
                Step::Open("table", table) => {
                    let is_visible = table.text("style-name").is_none_or(|style| !hidden_styles.contains(&style));
                    sheets.push((table.text("name").unwrap_or_default(), is_visible));
                }
                _ => {}
            }
            Ok(sheets.len() < MOST_SHEETS)
        })?;
        Ok(Self { archive, sheets, bold_styles })
    }
}

fn is_hidden(item: Attributes) -> bool {
    matches!(item.text("visibility").as_deref(), Some("collapse" | "filter"))
}

/// One element stands for several equal rows, and one for several equal cells.
fn place(cells: &[(u32, Cell)], rows: std::ops::Range<u32>, is_hidden: bool, sheet: &mut Sheet) -> Result<()> {
    for row in rows.take_while(|_| !cells.is_empty()) {
        for (first, cell) in cells {
            for column in *first..first.saturating_add(cell.columns) {
                sheet.set((row, column), cell.shown(), cell.is_bold)?;
                let area = Area {
                    rows: row..row.saturating_add(cell.span.0),
                    columns: column..column.saturating_add(cell.span.1),
                };
                sheet.merged.extend((cell.span != (1, 1)).then_some(area));
                sheet.links.extend(
                    cell.link.clone().map(|link| (Area::new((row, column), (row, column)), format!("{link:.2000}"))),
                );
            }
        }
        if is_hidden {
            sheet.hide_row(row);
        }
    }
    Ok(())
}

impl Book for Ods<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.sheets.clone()
    }

    fn fill(&mut self, name: &str, sheet: &mut Sheet) -> Result<()> {
        let (mut is_within, mut is_in_comment, mut is_in_line, mut is_row_hidden) = (false, false, false, false);
        let (mut rows, mut column) = (0..0u32, 0u32);
        let (mut cells, mut cell) = (Vec::new(), Cell::default());
        walk(&mut self.archive, CONTENT, |step| {
            let times = |item: Attributes, name| item.number(name).unwrap_or(1).max(1);
            match step {
                Step::Open("table", table) => is_within = table.text("name").as_deref() == Some(name),
                _ if !is_within => {}
                Step::Close("table") => return Ok(false),
                Step::Open("annotation", _) => is_in_comment = true,
                Step::Close("annotation") => is_in_comment = false,
                _ if is_in_comment => {}
                Step::Open("table-column", item) => {
                    let columns = column..column.saturating_add(times(item, "number-columns-repeated"));
                    column = columns.end;
                    sheet.hide_columns(if is_hidden(item) { columns } else { 0..0 });
                }
                Step::Open("table-row", row) => {
                    rows = rows.end..rows.end.saturating_add(times(row, "number-rows-repeated"));
                    (column, is_row_hidden) = (0, is_hidden(row));
                }
                Step::Close("table-row") => place(&std::mem::take(&mut cells), rows.clone(), is_row_hidden, sheet)?,
                Step::Open("table-cell", item) => {
                    let formula = item.text("formula");
                    cell = Cell {
                        columns: times(item, "number-columns-repeated"),
                        span: (times(item, "number-rows-spanned"), times(item, "number-columns-spanned")),
                        text: item.text("string-value").filter(String::is_empty),
                        date: item.text("date-value"),
                        number: item.text("value").and_then(|number| number.parse().ok()),
                        link: formula.as_deref().and_then(link_in),
                        is_bold: item.text("style-name").is_some_and(|style| self.bold_styles.contains(&style)),
                        formula,
                    };
                }
                Step::Close("table-cell") => {
                    let (first, cell) = (column, std::mem::take(&mut cell));
                    column = column.saturating_add(cell.columns);
                    cells.extend((!cell.shown().is_empty()).then_some((first, cell)));
                }
                Step::Open("covered-table-cell", item) => {
                    column = column.saturating_add(times(item, "number-columns-repeated"))
                }
                Step::Open("p", _) => {
                    cell.push(if cell.text.is_some() { "\n" } else { "" });
                    is_in_line = true;
                }
                Step::Close("p") => is_in_line = false,
                Step::Open("s", spaces) => cell.push(&" ".repeat(times(spaces, "c").min(1000) as usize)),
                Step::Open("tab", _) => cell.push("\t"),
                Step::Open("line-break", _) => cell.push("\n"),
                Step::Open("a", link) => cell.link = link.text("href").filter(|target| !target.starts_with('#')),
                Step::Text(text) if is_in_line => cell.push(text),
                _ => {}
            }
            Ok(!sheet.has_enough())
        })
    }
}
