//! An xlsx workbook, read cell by cell: a sheet's stated size is not believed.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Grid, HEADER_ROWS, Row, too_many_columns};
use super::header::Vocabulary;
use super::{Options, refuse};
use crate::base::error::{Error, Result};
use crate::base::limits::{IMPORT_CELL_BYTES, IMPORT_COLUMNS, IMPORT_UNPACKED_BYTES};
use crate::base::table::xlsx;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

const MOST_SHEETS: usize = 200;

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::BadRequest(format!(
        "the file is not a readable xlsx workbook ({cause:.200}); save it again as .xlsx or as CSV"
    ))
}

pub fn read(bytes: &[u8], options: &Options, vocabulary: &Vocabulary, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    check_unpacked_size(bytes)?;
    let mut book = Book::new(Cursor::new(bytes)).map_err(|error| unreadable(error.to_string()))?;
    let sheets: Vec<_> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .take(MOST_SHEETS)
        .cloned()
        .collect();
    let listed = |names: &[&String]| names.iter().map(|name| super::text::quoted(name)).collect::<Vec<_>>().join(", ");
    let all: Vec<&String> = sheets.iter().map(|sheet| &sheet.name).collect();
    let mut candidates = Vec::new();
    for sheet in &sheets {
        let is_candidate = match &options.sheet {
            Some(chosen) => sheet.name.to_lowercase() == chosen.to_lowercase(),
            None if sheets.len() == 1 => true,
            None => {
                sheet.visible == SheetVisible::Visible
                    && rows(&mut book, &sheet.name, HEADER_ROWS)?.iter().any(|row| vocabulary.has_key(row))
            }
        };
        candidates.extend(is_candidate.then_some(&sheet.name));
    }
    match candidates[..] {
        [only] => {
            notes.extend(
                (sheets.len() > 1)
                    .then(|| format!("The sheet “{only}” was read. To read another sheet, give its name.")),
            );
            rows(&mut book, only, usize::MAX)
        }
        [] => refuse(format!("give the name of the sheet to import; the workbook has {}", listed(&all))),
        _ => refuse(format!(
            "the sheets {} could each be meant; give the name of the sheet to import",
            listed(&candidates)
        )),
    }
}

/// By what the parts claim, and then by what they yield.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let too_large = || {
        refuse(format!(
            "the workbook unpacks to more than {} MiB; split it, or save it as CSV",
            IMPORT_UNPACKED_BYTES >> 20
        ))
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(error.to_string()))?;
    if archive.decompressed_size().is_some_and(|size| size > IMPORT_UNPACKED_BYTES.into()) {
        return too_large();
    }
    let mut left = IMPORT_UNPACKED_BYTES + 1;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| unreadable(error.to_string()))?;
        left -= io::copy(&mut part.take(left), &mut io::sink()).map_err(|error| unreadable(error.to_string()))?;
        if left == 0 {
            return too_large();
        }
    }
    Ok(())
}

fn rows(book: &mut Book, sheet: &str, most_rows: usize) -> Result<Vec<Row>> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(|error| unreadable(error.to_string()))?;
    let (mut grid, mut cells, mut number) = (Grid::default(), Vec::<String>::new(), 0);
    let mut end_row = |cells: &mut Vec<String>, number| {
        xlsx::rejoin(cells);
        grid.push(number, cells.iter().map(String::as_str), false)?;
        cells.clear();
        Ok::<_, Error>(grid.rows.len() >= most_rows)
    };
    while let Some(cell) = reader.next_cell().map_err(|error| unreadable(error.to_string()))? {
        let (row, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if row != number && end_row(&mut cells, std::mem::replace(&mut number, row))? {
            break;
        }
        let text = text_of(cell.get_value());
        if text.is_empty() {
            continue;
        }
        if column >= IMPORT_COLUMNS {
            return too_many_columns(row);
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        // The grid refuses it now, before one shared string has been copied into every cell.
        if cells[column].len() > IMPORT_CELL_BYTES {
            break;
        }
    }
    end_row(&mut cells, number)?;
    Ok(grid.rows)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 digits, and so 0.1 + 0.2 as 0.3.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        DataRef::Bool(flag) => if *flag { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(time) if time.is_datetime() && (1.0..2_958_466.0).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let clock = Some(format!(" {hour:02}:{minute:02}:{second:02}")).filter(|clock| clock != " 00:00:00");
            format!("{year:04}-{month:02}-{day:02}{}", clock.unwrap_or_default())
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
