//! Excel's present format. calamine gives the cells, but neither what is hidden nor which formulas lack a result.

use std::io::Cursor;

use calamine::{FontWeight, Reader, SheetType, SheetVisible};

use super::sheet::{Area, Sheet, UNCALCULATED};
use super::shown::{Style, link_in};
use super::xml::{Attributes, Step, walk};
use super::{Archive, Book, unreadable};
use crate::base::error::Result;

pub struct Xlsx<'a> {
    book: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], archive: Archive<'a>) -> Result<Self> {
        Ok(Self { book: calamine::Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?, archive })
    }

    /// The `wanted` attribute of the first such `element` in a part.
    fn find(&mut self, part: &str, element: &str, is_it: impl Fn(Attributes) -> bool, wanted: &str) -> Result<String> {
        let mut found = None;
        walk(&mut self.archive, part, |step| {
            if let Step::Open(name, attributes) = step
                && name == element
                && is_it(attributes)
            {
                found = attributes.text(wanted);
            }
            Ok(found.is_none())
        })?;
        found.ok_or_else(|| unreadable(format!("{part} lacks a {element}")))
    }

    fn part_of(&mut self, sheet: &str) -> Result<String> {
        let is_book = |link: Attributes| link.text("Type").is_some_and(|kind| kind.ends_with("/officeDocument"));
        let book = self.find("_rels/.rels", "Relationship", is_book, "Target")?;
        let book = book.trim_start_matches('/');
        let (folder, file) = book.split_at(book.rfind('/').map_or(0, |slash| slash + 1));
        let id = Some(self.find(book, "sheet", |item| item.text("name").as_deref() == Some(sheet), "id")?);
        let target =
            self.find(&format!("{folder}_rels/{file}.rels"), "Relationship", |link| link.text("Id") == id, "Target")?;
        Ok(match target.strip_prefix('/') {
            Some(whole) => whole.into(),
            None if target.starts_with(folder) => target,
            None => format!("{folder}{target}"),
        })
    }

    fn cells(&mut self, name: &str, sheet: &mut Sheet) -> Result<()> {
        let mut reader = self.book.worksheet_cells_reader(name).map_err(unreadable)?;
        let styles = Vec::from_iter(reader.styles().iter().map(|style| {
            let is_bold = style.font.as_ref().is_some_and(|font| font.weight == FontWeight::Bold);
            Style::new(style.number_format.as_ref().map(|format| &*format.format_code), is_bold)
        }));
        let plain = Style::default();
        while let Some((cell, style)) =
            reader.next_cell_with_style_id().map_err(unreadable)?.filter(|_| !sheet.has_enough())
        {
            let style = styles.get(style).unwrap_or(&plain);
            sheet.set(cell.get_position(), style.text(cell.get_value().clone().into()), style.is_bold)?;
        }
        Ok(())
    }

    /// Says whether the sheet has links of the kind that are kept apart from its cells.
    fn layout(&mut self, name: &str, sheet: &mut Sheet) -> Result<bool> {
        let (part, mut has_links) = (self.part_of(name)?, false);
        let (mut place, mut is_row_hidden, mut is_text, mut has_result) = ((0u32, 0u32), false, false, false);
        let (mut formula, mut within) = (None::<String>, ' ');
        walk(&mut self.archive, &part, |step| {
            let is_hidden = |item: Attributes| matches!(item.text("hidden").as_deref(), Some("1" | "true"));
            match step {
                Step::Open("col", column) if is_hidden(column) => sheet.hide_columns(
                    column.number("min").unwrap_or(1).saturating_sub(1)..column.number("max").unwrap_or(0),
                ),
                Step::Open("row", row) => {
                    (place, is_row_hidden) =
                        ((row.number("r").map_or(place.0, |number| number.saturating_sub(1)), 0), is_hidden(row))
                }
                Step::Close("row") => {
                    if is_row_hidden {
                        sheet.hide_row(place.0);
                    }
                    place.0 = place.0.saturating_add(1);
                }
                Step::Open("c", cell) => {
                    place = cell.text("r").and_then(|name| position(&name)).unwrap_or(place);
                    (formula, has_result, is_text) = (None, false, cell.text("t").is_some_and(|kind| kind == "str"));
                }
                Step::Open("f", _) => (formula, within) = (Some(String::new()), 'f'),
                Step::Open("v" | "is", _) => (has_result, within) = (is_text, 'v'),
                Step::Close("f" | "v" | "is") => within = ' ',
                Step::Text(text) if within == 'f' => formula.get_or_insert_default().push_str(text),
                Step::Text(_) if within == 'v' => has_result = true,
                Step::Close("c") => {
                    let link = formula.as_deref().and_then(link_in);
                    if formula.is_some() && !has_result {
                        sheet.set(place, link.clone().unwrap_or(UNCALCULATED.into()), false)?;
                    }
                    sheet.links.extend(link.map(|target| (Area::new(place, place), target)));
                    place.1 = place.1.saturating_add(1);
                }
                Step::Open("mergeCell", merged) => sheet.merged.extend(merged.text("ref").and_then(|area| {
                    let (first, last) = area.split_once(':')?;
                    Some(Area::new(position(first)?, position(last)?))
                })),
                Step::Open("hyperlink", _) => has_links = true,
                _ => {}
            }
            Ok(true)
        })?;
        Ok(has_links)
    }
}

impl Book for Xlsx<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.book.sheets_metadata())
    }

    fn fill(&mut self, name: &str, sheet: &mut Sheet) -> Result<()> {
        self.cells(name, sheet)?;
        if !sheet.has_enough() && self.layout(name, sheet)? {
            let links = self.book.hyperlinks_by_sheet_name(name).map_err(unreadable)?;
            sheet.links.extend(links.into_iter().filter_map(|link| {
                let fragment = link.location.map(|place| format!("#{place}")).unwrap_or_default();
                Some((Area::new(link.range.start, link.range.end), link.target? + &fragment))
            }));
        }
        Ok(())
    }
}

pub fn worksheets(sheets: &[calamine::Sheet]) -> Vec<(String, bool)> {
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
}

/// Of a name such as `B7`.
fn position(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) =
        name.split_at(name.find(|c: char| !c.is_ascii_uppercase()).filter(|at| (1..=3).contains(at))?);
    let column = letters.bytes().fold(0, |column, letter| column * 26 + u32::from(letter - b'A') + 1);
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column - 1))
}
