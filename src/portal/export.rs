//! A directory as a table. The caller feeds it the records.

use super::{Record, cells, project};
use crate::base::config::Settings;
use crate::base::error::Result;
use crate::base::table::{Datum, Format, Table};
use crate::portal::access::Viewer;
use crate::reading::export::{Export, Feed, Piece};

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
        let records: Vec<Record> = serde_json::from_str(feed.records.as_ref().map_or("[]", |json| json.get()))?;
        for record in &records {
            let Some(shown) = project(record, &self.viewer, &feed.names, settings) else { continue };
            let cell = |column: &String| match cells::text(&shown, column, settings.fields(&record.post_type)) {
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
