//! A directory as a table. The caller feeds it the records.

use super::{Export, Feed, Piece};
use crate::access::Viewer;
use crate::config::Settings;
use crate::error::Result;
use crate::records::{self, cells};
use crate::table::{Datum, Format, Table};

pub struct Records {
    viewer: Viewer,
    columns: Vec<String>,
    table: Table,
}

impl Records {
    pub fn new(post_type: &str, viewer: Viewer, format: Format, has_mark: bool, settings: &Settings) -> Result<Self> {
        let columns = cells::columns(post_type, settings);
        Ok(Self { viewer, table: Table::new(format, columns.clone(), has_mark)?, columns })
    }
}

impl Export for Records {
    fn step(&mut self, feed: Feed, settings: &Settings) -> Result<Piece> {
        for record in &feed.records {
            let Some(shown) = records::project(record, &self.viewer, &feed.names, settings) else { continue };
            let cell = |column: &String| match cells::text(&shown, column) {
                _ if column == "id" => Datum::Number(record.id),
                text if text.is_empty() => Datum::Null,
                text => Datum::Text(text.into()),
            };
            self.table.row(&Vec::from_iter(self.columns.iter().map(cell)))?;
        }
        if feed.is_last {
            self.table.finish()?;
        }
        Piece::of(&self.table.take(), self.table.rows, feed.is_last)
    }
}
