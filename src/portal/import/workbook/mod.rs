//! A workbook, read as a spreadsheet shows it. A sheet's stated size is not believed.

mod ods;
mod sheet;
mod shown;
mod xls;
mod xlsx;
mod xml;

use std::io::{self, Cursor, Read};

use super::grid::{HEADER_ROWS, Row};
use super::header::Vocabulary;
use super::text::{as_header, listing};
use super::{Options, refuse};
use crate::base::error::{Error, Result};
use crate::base::limits::IMPORT_UNPACKED_BYTES;
use sheet::Sheet;

pub use sheet::{Layout, UNCALCULATED};

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

const MOST_SHEETS: usize = 200;

trait Book {
    /// Each worksheet's name, and whether it is visible.
    fn sheets(&self) -> Vec<(String, bool)>;

    /// It may stop once the sheet says that it has enough.
    fn fill(&mut self, name: &str, sheet: &mut Sheet) -> Result<()>;
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::BadRequest(format!(
        "the file is not a readable workbook ({:.200}); save it again as .xlsx or as CSV, without a password",
        cause.to_string()
    ))
}

/// `None` where the file does not start like a workbook.
pub fn read(
    bytes: &[u8],
    options: &Options,
    vocabulary: &Vocabulary,
    notes: &mut Vec<String>,
) -> Result<Option<(Vec<Row>, Layout)>> {
    let mut book: Box<dyn Book> = match bytes {
        [b'P', b'K', 3, 4, ..] => match unpack(bytes)? {
            archive if archive.index_for_name("content.xml").is_some() => Box::new(ods::Ods::open(archive)?),
            archive => Box::new(xlsx::Xlsx::open(bytes, archive)?),
        },
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Box::new(xls::Xls::open(bytes)?),
        _ => return Ok(None),
    };
    let name = choose(&mut *book, options, vocabulary, notes)?;
    let mut sheet = Sheet::new(usize::MAX);
    book.fill(&name, &mut sheet)?;
    sheet.finish().map(Some)
}

fn choose(book: &mut dyn Book, options: &Options, vocabulary: &Vocabulary, notes: &mut Vec<String>) -> Result<String> {
    let sheets = Vec::from_iter(book.sheets().into_iter().take(MOST_SHEETS));
    let mut candidates = Vec::new();
    for (name, is_visible) in &sheets {
        let is_candidate = match &options.sheet {
            Some(chosen) => name.to_lowercase() == chosen.to_lowercase(),
            None if sheets.len() == 1 => true,
            None if *is_visible => {
                let mut top = Sheet::new(HEADER_ROWS);
                book.fill(name, &mut top)?;
                top.finish()?.0.iter().any(|row| vocabulary.has_key(row))
            }
            None => false,
        };
        candidates.extend(is_candidate.then_some(name));
    }
    if candidates.iter().any(|name| as_header(name).contains(&vocabulary.post_type)) {
        candidates.retain(|name| as_header(name).contains(&vocabulary.post_type));
    }
    let names = || sheets.iter().map(|(name, _)| name);
    match candidates[..] {
        [only] => {
            notes.extend((sheets.len() > 1).then(|| {
                let others = listing(names().filter(|name| *name != only));
                format!("The sheet “{only}” was read, and not {others}. To read another sheet, give its name.")
            }));
            Ok(only.clone())
        }
        [] => refuse(format!("give the name of the sheet to import; the workbook has {}", listing(names()))),
        _ => refuse(format!(
            "the sheets {} could each be meant; give the name of the sheet to import",
            listing(candidates)
        )),
    }
}

/// Its size is checked by what the parts claim, and then by what they yield.
fn unpack(bytes: &[u8]) -> Result<Archive<'_>> {
    let too_large = || {
        refuse(format!(
            "the workbook unpacks to more than {} MiB; split it, or save it as CSV",
            IMPORT_UNPACKED_BYTES >> 20
        ))
    };
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.decompressed_size().is_some_and(|size| size > IMPORT_UNPACKED_BYTES.into()) {
        return too_large();
    }
    let mut left = IMPORT_UNPACKED_BYTES + 1;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        left -= io::copy(&mut part.take(left), &mut io::sink()).map_err(unreadable)?;
        if left == 0 {
            return too_large();
        }
    }
    Ok(archive)
}
