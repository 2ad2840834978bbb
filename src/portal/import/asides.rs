//! The rows that are no records: hidden ones, headings and totals. Each that is left out is named.

use super::grid::Row;
use super::text::{as_name, listing, rows_named};
use super::workbook::{Layout, UNCALCULATED};

const HINT: &str = "Choose to read every row and column (--read-all) if that is wrong.";

/// What may follow "Total". A "Total Station" is a surveyor's instrument.
const COUNTED: &str = "assets items devices records rows count cost costs value price amount locations clients";

pub fn remove(rows: &mut Vec<Row>, header: &Row, layout: &Layout, notes: &mut Vec<String>) {
    let mut widths = Vec::from_iter(rows.iter().map(|row| row.filled().count()));
    widths.sort_unstable();
    let has_full_rows = widths.get(widths.len() / 2) > Some(&2);
    let (mut hidden, mut totals, mut headings, mut lone) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut above = header.number;
    rows.retain(|row| {
        let (first, follows_a_gap) = (row.filled().next().unwrap_or_default(), above + 1 < row.number);
        let is_lone = layout.is_workbook && header.filled().count() > 1 && row.filled().count() == 1;
        let is_set_off = follows_a_gap || first.ends_with(':');
        above = row.number;
        let list = match () {
            _ if layout.hidden_rows.contains(&row.number) => &mut hidden,
            _ if header.filled().count() > 1 && is_total(row) => &mut totals,
            _ if is_lone && (layout.emphasized_rows.contains(&row.number) || (has_full_rows && is_set_off)) => {
                &mut headings
            }
            _ => {
                lone.extend((is_lone && has_full_rows).then(|| (row.number, first.to_string())));
                return true;
            }
        };
        list.push((row.number, first.to_string()));
        false
    });
    let named = |rows: &[(u64, String)]| {
        format!(
            "{} ({})",
            rows_named(&Vec::from_iter(rows.iter().map(|row| row.0))),
            listing(rows.iter().map(|row| &row.1))
        )
    };
    for (rows, what) in [(hidden, "hidden"), (totals, "a total"), (headings, "a heading")] {
        notes.extend((!rows.is_empty()).then(|| format!("Left out as {what}: {}. {HINT}", named(&rows))));
    }
    let gaps = header.cells.len().saturating_sub(1).max(2);
    let holds_rows = |cell: &str| {
        cell.lines().skip(1).any(|line| [',', ';', '\t'].iter().any(|gap| line.matches(*gap).count() == gaps))
    };
    let swollen = Vec::from_iter(rows.iter().filter(|row| row.filled().any(holds_rows)).map(|row| row.number));
    notes.extend((!layout.is_workbook && !swollen.is_empty()).then(|| {
        format!("In {}, one cell seems to hold further rows. Look for a stray quote there.", rows_named(&swollen))
    }));
    notes.extend((!lone.is_empty()).then(|| {
        format!("Only one cell is filled in {}. If that is a heading and not a record, remove it.", named(&lone))
    }));
}

fn is_total(row: &Row) -> bool {
    let is_figure = |cell: &str| {
        cell == UNCALCULATED || (cell.contains(char::is_numeric) && cell.matches(char::is_alphabetic).count() <= 3)
    };
    let mut texts = row.filled().filter(|cell| !is_figure(cell));
    let (Some(text), None) = (texts.next(), texts.next()) else { return false };
    let text = as_name(text);
    let words = Vec::from_iter(text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()));
    match words[..] {
        ["total" | "totals" | "sum" | "summe" | "gesamt"] | ["subtotal", ..] | ["grand" | "sub", "total", ..] => true,
        ["total", next, ..] => ["for", "of", "number"].contains(&next) || COUNTED.split(' ').any(|word| word == next),
        _ => false,
    }
}
