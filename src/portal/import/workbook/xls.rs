//! Excel's format up to 2003. calamine gives the values. Their formats, what is hidden, and links are read from the
//! records that [MS-XLS] describes, for Excel 97 and later.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Reader, XlsOptions};

use super::sheet::{Area, Sheet};
use super::shown::{Style, link_in};
use super::xlsx::worksheets;
use super::{Book, unreadable};
use crate::base::error::Result;
use crate::base::limits::{IMPORT_BYTES, IMPORT_UNPACKED_BYTES};

const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const FONT: u16 = 0x31;
const COLUMNS: u16 = 0x7d;
const SHEET: u16 = 0x85;
const NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const SHARED_TEXT: u16 = 0xfd;
const LINK: u16 = 0x1b8;
const NUMBER: u16 = 0x203;
const TEXT: u16 = 0x204;
const ROW: u16 = 0x208;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;

/// In a link's record, this comes before the length and the text of a URL.
const URL_MONIKER: [u8; 16] = *b"\xe0\xc9\xea\x79\xf9\xba\xce\x11\x8c\x82\x00\xaa\x00\x4b\xa9\x0b";

pub struct Xls<'a> {
    book: calamine::Xls<Cursor<&'a [u8]>>,
    stream: Vec<u8>,
    styles: Vec<Style>,
    /// Where each sheet's records start.
    starts: Vec<usize>,
}

/// Up to the end of the workbook's own records, or of a sheet's.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, end) = (word(stream, 0)?, 4 + usize::from(word(stream, 2)?));
        let data = stream.get(4..end).filter(|_| kind != END)?;
        stream = &stream[end..];
        Some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?))
}

fn wide_text(data: &[u8]) -> String {
    String::from_utf16_lossy(&Vec::from_iter(
        data.chunks_exact(2).filter_map(|pair| word(pair, 0)).take_while(|unit| *unit != 0),
    ))
}

impl<'a> Xls<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut options = XlsOptions::default();
        options.max_cells = IMPORT_UNPACKED_BYTES as usize / size_of::<calamine::Data>();
        let book = calamine::Xls::new_with_options(Cursor::new(bytes), options).map_err(unreadable)?;
        let mut stream = Vec::new();
        // Excel 95 calls it Book, and gets its values only.
        let mut file = cfb::CompoundFile::open(Cursor::new(bytes));
        if let Ok(Ok(part)) = file.as_mut().map(|file| file.open_stream("/Workbook")) {
            part.take(IMPORT_BYTES).read_to_end(&mut stream).map_err(unreadable)?;
        }
        let (mut codes, mut bold_fonts, mut styles, mut starts) = (HashMap::new(), Vec::new(), Vec::new(), Vec::new());
        for (kind, data) in records(&stream) {
            match (kind, word(data, 0), word(data, 2)) {
                (FONT, ..) => bold_fonts.push(word(data, 6) >= Some(700)),
                (FORMAT, Some(id), _) if data.len() > 5 => {
                    let code = if data[4] & 1 == 1 {
                        wide_text(&data[5..])
                    } else {
                        data[5..].iter().copied().map(char::from).collect()
                    };
                    codes.insert(id, code);
                }
                (STYLE, Some(font), Some(id)) => {
                    let code = codes.get(&id).map(String::as_str).or(ssfmt::format_code_from_id(id.into()));
                    // There is no font number 4.
                    styles
                        .push(Style::new(code, bold_fonts.get(usize::from(font - u16::from(font > 4))) == Some(&true)));
                }
                (SHEET, Some(low), Some(high)) => starts.push(usize::from(high) << 16 | usize::from(low)),
                _ => {}
            }
        }
        Ok(Self { book, stream, styles, starts })
    }
}

impl Book for Xls<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.book.sheets_metadata())
    }

    fn fill(&mut self, name: &str, sheet: &mut Sheet) -> Result<()> {
        let index = self.book.sheets_metadata().iter().position(|known| known.name == name);
        let own = index.and_then(|index| self.stream.get(*self.starts.get(index)?..)).unwrap_or_default();
        let (mut styles, mut hidden_rows) = (HashMap::new(), Vec::new());
        for (kind, data) in records(own) {
            let [first, second, third, fourth, fifth] =
                [0, 2, 4, 6, 8].map(|at| u32::from(word(data, at).unwrap_or(0)));
            match kind {
                FORMULA | NUMBER | SHORT_NUMBER | TEXT | SHARED_TEXT => {
                    styles.extend([((first, second), third as usize)])
                }
                NUMBERS => {
                    let cells = (second..).zip(data.get(4..).unwrap_or_default().chunks_exact(6));
                    styles.extend(
                        cells.filter_map(|(column, cell)| Some(((first, column), usize::from(word(cell, 0)?)))),
                    );
                }
                ROW if word(data, 12).is_some_and(|flags| flags & 0x20 != 0) => hidden_rows.push(first),
                COLUMNS if fifth & 1 == 1 => sheet.hide_columns(first..second + 1),
                LINK => {
                    let url =
                        data.windows(16).position(|bytes| bytes == URL_MONIKER).and_then(|at| data.get(at + 20..));
                    sheet.links.extend(url.map(|url| (Area::new((first, third), (second, fourth)), wide_text(url))));
                }
                _ => {}
            }
        }
        let (values, plain) = (self.book.worksheet_range(name).map_err(unreadable)?, Style::default());
        let moved = |start: Option<(u32, u32)>, row: usize, column: usize| {
            start.map_or((0, 0), |(top, left)| (top + row as u32, left + column as u32))
        };
        for (row, column, value) in values.used_cells() {
            let place = moved(values.start(), row, column);
            let style = styles.get(&place).and_then(|style| self.styles.get(*style)).unwrap_or(&plain);
            sheet.set(place, style.text(value.clone()), style.is_bold)?;
        }
        let formulas = self.book.worksheet_formula(name).map_err(unreadable)?;
        sheet.links.extend(formulas.used_cells().filter_map(|(row, column, formula)| {
            let place = moved(formulas.start(), row, column);
            Some((Area::new(place, place), link_in(formula)?))
        }));
        hidden_rows.into_iter().for_each(|row| sheet.hide_row(row));
        let merged = self.book.merge_cells_by_sheet_name(name).map_err(unreadable)?;
        sheet.merged.extend(merged.into_iter().map(|area| Area::new(area.start, area.end)));
        Ok(())
    }
}
