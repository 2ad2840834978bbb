//! A workbook that is written as it is sent. Every text is an inline string, which no spreadsheet
//! evaluates or converts. rust_xlsxwriter does not fit: it gives no byte of the zip before the last row is in.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use jiff::civil::{Date, date};

use super::Datum;
use crate::base::zip_stream::ZipStream;

/// Excel's limits are 1,048,576 rows and 32,767 UTF-16 units. A sheet under 4 GiB needs no Zip64.
const SHEET_ROWS: u64 = 1_048_575;
const SHEET_BYTES: u64 = 3 << 30;
const CELL_UNITS: usize = 32_767;
const PIECE_UNITS: usize = 32_000;

/// Spreadsheets keep 15 digits of a number.
const LARGEST_NUMBER: u64 = 999_999_999_999_999;

/// A date is a number of days. Spreadsheets disagree about those before March 1900.
pub const DAY_ZERO: Date = date(1899, 12, 30);
const FIRST_DATE: Date = date(1900, 3, 1);

/// The least that Excel accepts, with the second style for dates.
const STYLES: &str = "<numFmts count=\"1\"><numFmt numFmtId=\"164\" formatCode=\"yyyy\\-mm\\-dd\"/></numFmts>\
    <fonts count=\"1\"><font><sz val=\"11\"/><name val=\"Calibri\"/></font></fonts>\
    <fills count=\"2\"><fill><patternFill patternType=\"none\"/></fill><fill><patternFill patternType=\"gray125\"/></fill></fills>\
    <borders count=\"1\"><border/></borders><cellStyleXfs count=\"1\"><xf/></cellStyleXfs>\
    <cellXfs count=\"2\"><xf xfId=\"0\"/><xf numFmtId=\"164\" xfId=\"0\" applyNumberFormat=\"1\"/></cellXfs>";

const CONTINUED: &str = "… [continued in columns ";
const PROLOGUE: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const SCHEMAS: &str = "http://schemas.openxmlformats.org";

pub struct Workbook {
    zip: ZipStream,
    columns: Vec<String>,
    sheets: usize,
    /// Of the present sheet.
    rows: u64,
    bytes: u64,
}

impl Workbook {
    pub fn new(columns: Vec<String>) -> io::Result<Self> {
        let mut workbook = Self { zip: ZipStream::default(), columns, sheets: 0, rows: 0, bytes: 0 };
        workbook.begin_sheet().map(|()| workbook)
    }

    pub fn row(&mut self, cells: &[Datum]) -> io::Result<()> {
        if self.rows > SHEET_ROWS || self.bytes > SHEET_BYTES {
            self.end_sheet()?;
            self.begin_sheet()?;
        }
        let (mut xml, mut spilled) = (String::with_capacity(64 * cells.len()), Vec::new());
        xml.push_str("<row>");
        for cell in cells {
            match cell {
                Datum::Null => xml.push_str("<c/>"),
                Datum::Number(number) if *number <= LARGEST_NUMBER => drop(write!(xml, "<c><v>{number}</v></c>")),
                Datum::Date(date) if *date >= FIRST_DATE => {
                    xml += &format!("<c s=\"1\"><v>{}</v></c>", (*date - DAY_ZERO).get_days())
                }
                _ => push_text(&mut xml, &fit(&cell.text(), cells.len(), &mut spilled)),
            }
        }
        spilled.iter().for_each(|piece| push_text(&mut xml, piece));
        xml.push_str("</row>");
        (self.rows, self.bytes) = (self.rows + 1, self.bytes + xml.len() as u64);
        self.zip.write_all(xml.as_bytes())
    }

    pub fn take(&self) -> Vec<u8> {
        self.zip.take()
    }

    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        self.end_sheet()?;
        let each = |item: &dyn Fn(usize) -> String| (1..=self.sheets).map(item).collect::<String>();
        let (office, kind) = (
            format!("{SCHEMAS}/officeDocument/2006/relationships"),
            "application/vnd.openxmlformats-officedocument.spreadsheetml",
        );
        let relations = |items: String| {
            format!("<Relationships xmlns=\"{SCHEMAS}/package/2006/relationships\">{items}</Relationships>")
        };
        let parts = [
            (
                "xl/workbook.xml",
                format!(
                    "<workbook xmlns=\"{SCHEMAS}/spreadsheetml/2006/main\" xmlns:r=\"{office}\"><sheets>{}</sheets></workbook>",
                    each(&|n| format!("<sheet name=\"Sheet{n}\" sheetId=\"{n}\" r:id=\"rId{n}\"/>"))
                ),
            ),
            (
                "xl/_rels/workbook.xml.rels",
                relations(
                    each(&|n| {
                        format!(
                            "<Relationship Id=\"rId{n}\" Type=\"{office}/worksheet\" Target=\"worksheets/sheet{n}.xml\"/>"
                        )
                    }) + &format!("<Relationship Id=\"styles\" Type=\"{office}/styles\" Target=\"styles.xml\"/>"),
                ),
            ),
            ("xl/styles.xml", format!("<styleSheet xmlns=\"{SCHEMAS}/spreadsheetml/2006/main\">{STYLES}</styleSheet>")),
            (
                "_rels/.rels",
                relations(format!(
                    "<Relationship Id=\"rId1\" Type=\"{office}/officeDocument\" Target=\"xl/workbook.xml\"/>"
                )),
            ),
            (
                "[Content_Types].xml",
                format!(
                    "<Types xmlns=\"{SCHEMAS}/package/2006/content-types\"><Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
                     <Override PartName=\"/xl/workbook.xml\" ContentType=\"{kind}.sheet.main+xml\"/>\
                     <Override PartName=\"/xl/styles.xml\" ContentType=\"{kind}.styles+xml\"/>{}</Types>",
                    each(&|n| format!(
                        "<Override PartName=\"/xl/worksheets/sheet{n}.xml\" ContentType=\"{kind}.worksheet+xml\"/>"
                    ))
                ),
            ),
        ];
        parts.iter().try_for_each(|(name, xml)| self.begin_part(name, xml))?;
        self.zip.finish()
    }

    fn begin_part(&mut self, name: &str, xml: &str) -> io::Result<()> {
        self.zip.begin(name, false)?;
        write!(self.zip, "{PROLOGUE}{xml}")
    }

    fn begin_sheet(&mut self) -> io::Result<()> {
        (self.sheets, self.rows, self.bytes) = (self.sheets + 1, 0, 0);
        let opening = format!(
            "<worksheet xmlns=\"{SCHEMAS}/spreadsheetml/2006/main\"><sheetViews><sheetView workbookViewId=\"0\">\
             <pane ySplit=\"1\" topLeftCell=\"A2\" activePane=\"bottomLeft\" state=\"frozen\"/></sheetView></sheetViews>\
             <cols><col min=\"1\" max=\"{}\" width=\"22\" customWidth=\"1\"/></cols><sheetData>",
            self.columns.len()
        );
        self.begin_part(&format!("xl/worksheets/sheet{}.xml", self.sheets), &opening)?;
        self.row(&Vec::from_iter(self.columns.iter().map(|name| Datum::Text(name.clone().into()))))
    }

    fn end_sheet(&mut self) -> io::Result<()> {
        self.zip.write_all(b"</sheetData></worksheet>")
    }
}

/// What a cell cannot hold goes on in cells to the right of the table, which its end then names.
fn fit<'a>(text: &'a str, columns: usize, spilled: &mut Vec<String>) -> Cow<'a, str> {
    if text.len() <= CELL_UNITS || text.encode_utf16().count() <= CELL_UNITS {
        return text.into();
    }
    let (mut pieces, mut units) = (vec![String::new()], 0);
    for character in text.chars() {
        if units >= PIECE_UNITS {
            pieces.push(String::new());
            units = 0;
        }
        units += character.len_utf16();
        pieces.last_mut().into_iter().for_each(|piece| piece.push(character));
    }
    let first = columns + spilled.len() + 1;
    spilled.extend(pieces.drain(1..));
    format!("{}{CONTINUED}{first} to {}]", pieces[0], columns + spilled.len()).into()
}

/// Undoes `fit` in a row that was read.
pub fn rejoin(cells: &mut [String]) {
    for index in 0..cells.len() {
        let continuation = || {
            let (start, range) = cells[index].strip_suffix(']')?.rsplit_once(CONTINUED)?;
            let (first, last) = range.split_once(" to ")?;
            let range = first.parse::<usize>().ok()?.checked_sub(1)?..last.parse().ok()?;
            (start.len() >= PIECE_UNITS && range.start > index && cells.get(range.clone()).is_some())
                .then_some((start.len(), range))
        };
        if let Some((length, range)) = continuation() {
            let rest: String = cells[range].iter_mut().map(std::mem::take).collect();
            cells[index].replace_range(length.., &rest);
        }
    }
}

/// XML cannot hold most control characters, so the format spells them `_x001B_`.
fn push_text(xml: &mut String, text: &str) {
    xml.push_str("<c t=\"inlineStr\"><is><t xml:space=\"preserve\">");
    let plain = text.bytes().position(|byte| matches!(byte, ..b' ' | b'&' | b'<' | b'>' | b'_' | 0x80..));
    let (plain, text) = text.split_at(plain.unwrap_or(text.len()));
    xml.push_str(plain);
    for (place, character) in text.char_indices() {
        match character {
            '&' => xml.push_str("&amp;"),
            '<' => xml.push_str("&lt;"),
            '>' => xml.push_str("&gt;"),
            '_' if text[place..].starts_with("_x") => xml.push_str("_x005F_"),
            '\t' | '\n' => xml.push(character),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => drop(write!(xml, "_x{:04X}_", character as u32)),
            _ => xml.push(character),
        }
    }
    xml.push_str("</t></is></c>");
}
