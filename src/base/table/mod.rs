//! Writes rows as CSV, JSON or a workbook, in memory that does not grow with their number.

pub mod formula;
pub mod xlsx;

use std::borrow::Cow;
use std::io::Write;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Csv,
    Json,
    Jsonl,
    Xlsx,
}

pub enum Datum<'a> {
    Null,
    Number(u64),
    /// A date in a workbook, and `YYYY-MM-DD` elsewhere.
    Date(jiff::civil::Date),
    Text(Cow<'a, str>),
    /// Stays nested in the JSON formats, and is text in the others.
    Json(Cow<'a, str>),
}

impl Datum<'_> {
    fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Text(text) | Self::Json(text) => Cow::Borrowed(text),
        }
    }
}

pub struct Table {
    format: Format,
    /// Each column's name as the start of a JSON member.
    members: Vec<String>,
    workbook: Option<xlsx::Workbook>,
    unsent: Vec<u8>,
    pub rows: u64,
}

impl Table {
    /// Without `has_mark`, a byte-order mark, Excel reads CSV in the computer's legacy code page.
    pub fn new(format: Format, columns: Vec<String>, has_mark: bool) -> Result<Self> {
        let members = columns.iter().map(|name| format!("{}:", serde_json::Value::from(name.as_str()))).collect();
        let mut table = Self { format, members, workbook: None, unsent: Vec::new(), rows: 0 };
        match format {
            Format::Csv => {
                table.unsent.extend(if has_mark { "\u{feff}" } else { "" }.bytes());
                table.csv_row(&Vec::from_iter(columns.into_iter().map(|name| Datum::Text(name.into()))));
            }
            Format::Xlsx => table.workbook = Some(xlsx::Workbook::new(columns).map_err(internal)?),
            Format::Json => table.unsent.push(b'['),
            Format::Jsonl => {}
        }
        Ok(table)
    }

    pub fn row(&mut self, cells: &[Datum]) -> Result<()> {
        self.rows += 1;
        match &mut self.workbook {
            Some(workbook) => workbook.row(cells).map_err(internal),
            None if self.format == Format::Csv => {
                self.csv_row(cells);
                Ok(())
            }
            None => self.json_row(cells).map_err(internal),
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        if let Some(workbook) = self.workbook.take() {
            self.unsent = workbook.finish().map_err(internal)?;
        } else if self.format == Format::Json {
            self.unsent.extend(b"\n]\n");
        }
        Ok(())
    }

    /// What has been written since the last time.
    pub fn take(&mut self) -> Vec<u8> {
        let next = Vec::with_capacity(self.unsent.len() * 9 / 8);
        self.workbook.as_ref().map_or_else(|| std::mem::replace(&mut self.unsent, next), xlsx::Workbook::take)
    }

    /// Also quotes what only another separator would split, since a spreadsheet may be set to one.
    fn csv_row(&mut self, cells: &[Datum]) {
        for (index, cell) in cells.iter().enumerate() {
            if index > 0 {
                self.unsent.push(b',');
            }
            let text = cell.text();
            let text = formula::guard(&text);
            if text.bytes().any(|byte| matches!(byte, b'"' | b',' | b';' | b'\t' | b'\r' | b'\n')) {
                let _ = write!(self.unsent, "\"{}\"", text.replace('"', "\"\""));
            } else {
                self.unsent.extend(text.as_bytes());
            }
        }
        self.unsent.extend(b"\r\n");
    }

    fn json_row(&mut self, cells: &[Datum]) -> std::io::Result<()> {
        let out = &mut self.unsent;
        if self.format == Format::Json {
            out.extend(if self.rows == 1 { "\n" } else { ",\n" }.bytes());
        }
        for (index, (member, cell)) in self.members.iter().zip(cells).enumerate() {
            out.push(if index == 0 { b'{' } else { b',' });
            out.extend(member.as_bytes());
            let is_one_line_of_json =
                |text: &str| !text.contains('\n') && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
            match cell {
                Datum::Null => out.extend(b"null"),
                Datum::Number(number) => serde_json::to_writer(&mut *out, number)?,
                Datum::Date(date) => write!(out, "\"{date}\"")?,
                Datum::Json(text) if is_one_line_of_json(text) => out.extend(text.as_bytes()),
                Datum::Text(text) | Datum::Json(text) => serde_json::to_writer(&mut *out, text)?,
            }
        }
        out.extend(if self.format == Format::Json { "}" } else { "}\n" }.bytes());
        Ok(())
    }
}

fn internal(error: std::io::Error) -> Error {
    Error::Internal(format!("a row could not be written: {error}"))
}
