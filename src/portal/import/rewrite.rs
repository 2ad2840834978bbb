//! Turns cells into the texts that their fields are given: links, mapped values, joined columns and placeholders.

use std::collections::{BTreeSet, HashMap};

use super::columns::{Basis, Column};
use super::text::{as_header, as_name, clean, is_placeholder, listing, quoted, says_nothing};
use super::workbook::Layout;
use super::{Import, dates};
use crate::base::fields::{Kind, Shape};
use crate::recording::capture::REDACTED;

impl Import {
    pub(super) fn rewrite(&mut self, layout: &Layout) {
        let used = Vec::from_iter(self.columns.iter().filter(|column| column.field.is_some()).cloned());
        used.iter().for_each(|column| self.follow_links(column, layout));
        self.map_values();
        used.iter().for_each(|column| self.empty_placeholders(column));
        used.iter().for_each(|column| self.join(column));
        self.order_dates();
    }

    fn replace(&mut self, column: usize, mut new_text: impl FnMut(u64, &str) -> Option<String>) {
        for row in self.rows.iter_mut().filter(|row| !row.cell(column).is_empty()) {
            if let Some(text) = new_text(row.number, row.cell(column)) {
                row.set(column, &text);
            }
        }
    }

    fn kind_of(&self, column: &Column) -> Option<Kind> {
        if column.field.as_deref() == Some("content") {
            Some(Kind::Notes)
        } else {
            self.field_of(column).map(|field| field.kind)
        }
    }

    fn follow_links(&mut self, column: &Column, layout: &Layout) {
        let (kind, mut has_lost_one) = (self.kind_of(column), false);
        self.replace(column.number, |row, cell| {
            let target = layout.links.get(&(column.number, row))?;
            match kind {
                _ if target.trim_start_matches("mailto:").trim_end_matches('/') == cell.trim_end_matches('/') => None,
                Some(Kind::Urls) if cell.contains("://") => None,
                Some(Kind::Urls) => Some(target.replace(' ', "%20")),
                Some(Kind::Email) => target.strip_prefix("mailto:").filter(|_| !cell.contains('@')).map(Into::into),
                Some(Kind::Notes) => Some(format!("{cell} ({target})")),
                _ => {
                    has_lost_one = true;
                    None
                }
            }
        });
        if has_lost_one {
            self.note(column, "has links. Their text is imported, and their addresses are not.");
        }
    }

    fn map_values(&mut self) {
        for (which, pairs) in self.options.values.clone() {
            let is_it = |column: &&Column| {
                [&column.header, &column.number.to_string()]
                    .into_iter()
                    .chain(&column.field)
                    .any(|name| as_header(name) == as_header(&which))
            };
            let Some(number) = self.columns.iter().find(is_it).map(|column| column.number) else {
                self.obstacle.get_or_insert(format!(
                    "values were mapped for the column {}, which the file does not have",
                    quoted(&which)
                ));
                continue;
            };
            let new_texts = HashMap::<_, _>::from_iter(pairs.iter().map(|(from, to)| (as_name(from), clean(to))));
            self.replace(number, |_, cell| new_texts.get(&as_name(cell)).cloned());
            self.columns[number - 1].odd_values.extend(pairs.into_iter().map(|pair| pair.0));
        }
    }

    fn empty_placeholders(&mut self, column: &Column) {
        let (kind, mut found) = (self.kind_of(column), BTreeSet::new());
        let choices = self.field_of(column).map_or(Vec::new(), |field| self.settings.choices(field).to_vec());
        let is_exported_meta = column.header.starts_with("meta:");
        self.replace(column.number, |_, cell| {
            let is_empty = match kind {
                _ if is_exported_meta && cell.contains(REDACTED) => true,
                None if column.field.as_deref() != Some("categories") => false,
                Some(Kind::Text | Kind::Notes | Kind::List | Kind::Map) => false,
                None | Some(Kind::Choice | Kind::Post | Kind::Term) => {
                    is_placeholder(cell) && choices.iter().all(|choice| choice != cell)
                }
                _ => says_nothing(cell),
            };
            found.extend(is_empty.then(|| if is_exported_meta { REDACTED } else { cell }.to_string()));
            is_empty.then(String::new)
        });
        if !found.is_empty() {
            self.note(column, &format!("has {}, which counts as a blank cell.", listing(found)));
        }
    }

    pub(super) fn separator(&self, name: &str) -> &'static str {
        match self.field(name).map(|field| field.kind) {
            _ if name == "categories" => "; ",
            _ if name == "content" => "\n",
            Some(Kind::Notes | Kind::List | Kind::Urls) => "\n",
            _ => " ",
        }
    }

    fn join(&mut self, column: &Column) {
        let name = column.field.as_deref().unwrap_or_default();
        let Some(first) = self.column(name).map(|first| first.number).filter(|first| *first != column.number) else {
            return;
        };
        let separator = self.options.join_with.clone().unwrap_or(self.separator(name).into());
        for row in &mut self.rows {
            let parts = [row.cell(first), row.cell(column.number)].into_iter().filter(|part| !part.is_empty());
            let joined = Vec::from_iter(parts).join(&separator);
            row.set(first, &joined);
        }
        self.columns[column.number - 1].is_joined = true;
    }

    /// One file writes its dates in one way, so a column that leaves a doubt follows those that leave none.
    fn order_dates(&mut self) {
        let has_dates = |column: &&Column| {
            self.kind_of(column) == Some(Kind::Date)
                || self.field_of(column).is_some_and(|field| field.shape == Some(Shape::DateTime))
        };
        let dated = Vec::from_iter(self.columns.iter().filter(has_dates).cloned());
        let orders = Vec::from_iter(dated.iter().map(|column| {
            self.options.date_order.map_or_else(|| dates::order_of(self.cells(column.number)), |order| Ok(Some(order)))
        }));
        let mut settled = orders.iter().flatten().flatten().copied();
        let common = settled.next().filter(|first| settled.all(|order| order == *first));
        for (column, order) in dated.iter().zip(orders) {
            let fits = |order: &dates::Order| {
                self.cells(column.number).all(|(_, cell)| dates::read(cell, Some(*order)).is_some())
            };
            match (order, common.filter(fits)) {
                (Ok(order), _) => self.columns[column.number - 1].date_order = order,
                (_, Some(order)) => {
                    self.columns[column.number - 1].date_order = Some(order);
                    self.note(column, "was read with day and month in the order of the file's other dates.");
                }
                _ if column.basis == Basis::Unknown => {
                    let name = column.field.clone().unwrap_or_default();
                    self.fields_mut()
                        .iter_mut()
                        .filter(|field| field.name == name)
                        .for_each(|field| field.kind = Kind::Text);
                    self.missing
                        .fields
                        .iter_mut()
                        .filter(|field| field.name == name)
                        .for_each(|field| field.kind = Kind::Text);
                }
                (Err(cause), _) => drop(self.obstacle.get_or_insert(format!("column “{}”: {cause}", column.header))),
            }
        }
    }
}
