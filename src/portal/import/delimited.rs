//! CSV and its relatives.

use super::grid::{Grid, HEADER_ROWS, Row};
use super::header::Vocabulary;
use super::refuse;
use crate::base::error::Result;
use crate::base::limits::IMPORT_COLUMNS;
use crate::base::table::formula;

const DELIMITERS: [u8; 4] = *b",;\t|";
const SAMPLE_BYTES: usize = 1 << 16;

pub fn read(text: &str, chosen: Option<&str>, vocabulary: &Vocabulary) -> Result<Vec<Row>> {
    // Excel reads a first line such as `sep=;`, and does not count it as a row.
    let first_line = text.split(['\r', '\n']).next().unwrap_or_default();
    let declared = first_line.trim_matches('"').strip_prefix("sep=").filter(|rest| rest.len() == 1);
    let text = declared.map_or(text, |_| text[first_line.len()..].trim_start_matches(['\r', '\n']));
    let delimiter = match chosen.or(declared).map(str::as_bytes) {
        Some(b"tab" | b"\\t") => b'\t',
        Some([single]) if *single != b'"' && !b"\r\n".contains(single) => *single,
        Some(_) => return refuse("the delimiter must be one character, or the word tab"),
        None => likeliest(&text[..text.floor_char_boundary(SAMPLE_BYTES)], vocabulary),
    };
    match tidy(text, delimiter) {
        (_, Some(fault)) => refuse(format!("{fault}; a quote inside a quoted cell is written twice")),
        (tidied, None) => parse(&tidied, delimiter, (usize::MAX, usize::MAX)),
    }
}

/// The one that makes the most of a header.
fn likeliest(sample: &str, vocabulary: &Vocabulary) -> u8 {
    let score = |delimiter: &u8| {
        let rows = parse(&tidy(sample, *delimiter).0, *delimiter, (HEADER_ROWS, IMPORT_COLUMNS)).unwrap_or_default();
        rows.iter().map(|row| vocabulary.score(row)).max()
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// Does what the csv crate does not: drops spaces before an opening quote, keeps empty lines as
/// rows, so that numbers stay true, and tells of a stray quote, which would swallow rows.
fn tidy(text: &str, delimiter: u8) -> (Vec<u8>, Option<String>) {
    let (mut out, mut row, mut cell_start, mut is_quoted, mut previous) =
        (Vec::with_capacity(text.len()), 1, 0, false, b'\n');
    let (mut is_blank, mut fault) = (true, None);
    for byte in text.bytes() {
        let follows = std::mem::replace(&mut previous, byte);
        if is_quoted {
            is_quoted = byte != b'"';
        } else if byte == b'"' && is_blank {
            out.truncate(cell_start);
            (is_quoted, is_blank) = (true, false);
        } else if byte == b'"' {
            is_quoted = follows == b'"' && out.get(cell_start) == Some(&b'"');
        } else if byte == b'\n' && follows == b'\r' {
            continue;
        } else if byte == b'\n' || byte == b'\r' {
            out.extend(if out.last().is_none_or(|last| *last == b'\n') { &b" \n"[..] } else { b"\n" });
            (row, cell_start, is_blank) = (row + 1, out.len(), true);
            continue;
        } else if byte == delimiter {
            (cell_start, is_blank) = (out.len() + 1, true);
        } else {
            is_blank &= byte == b' ';
            if byte > b' ' && fault.is_none() && out.get(cell_start) == Some(&b'"') {
                fault = Some(format!("row {row} has text after the quote that ends a cell"));
            }
        }
        out.push(byte);
    }
    (out, fault.or_else(|| is_quoted.then(|| format!("row {row} opens a quote that is never closed"))))
}

fn parse(tidied: &[u8], delimiter: u8, (most_rows, most_cells): (usize, usize)) -> Result<Vec<Row>> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(tidied);
    let (mut grid, mut record, mut number) = (Grid::default(), csv::StringRecord::new(), 0);
    while grid.rows.len() < most_rows
        && reader.read_record(&mut record).or_else(|error| refuse(format!("row {}: {error}", number + 1)))?
    {
        number += 1;
        // As copied from a chat or a README.
        if record.len() > 1 || !record[0].starts_with("```") {
            grid.push(number, record.iter().take(most_cells).map(formula::unguard), record.len() == 1)?;
        }
    }
    Ok(grid.rows)
}
