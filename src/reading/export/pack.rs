//! The auditor's pack: a zip with a bundle, the same entries as a table in words, and what it takes to check them.

use std::io::{self, Write};

use super::bundle::Bundle;
use super::{Export, Feed, Piece};
use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::base::table::{Datum, Format, Table};
use crate::base::zip_stream::ZipStream;
use crate::reading::query::{self, View};

/// A log of fewer entries is most unlikely to reach 4 GiB.
const ENTRIES_WITHOUT_ZIP64: u64 = 200_000;

pub struct Pack {
    /// `None` once the zip is finished.
    zip: Option<ZipStream>,
    bundle: Bundle,
    /// The caller words each entry, and feeds it back as a row.
    table: Table,
    is_at_table: bool,
}

impl Pack {
    pub fn new(bundle: Bundle, files: &[(String, Vec<u8>)], columns: Vec<String>) -> Result<Self> {
        let mut zip = ZipStream::default();
        for (name, bytes) in files {
            zip.begin(name, false).and_then(|()| zip.write_all(bytes)).map_err(unwritten)?;
        }
        zip.begin("bundle.jsonl", bundle.walk.last_seq > ENTRIES_WITHOUT_ZIP64).map_err(unwritten)?;
        Ok(Self { zip: Some(zip), bundle, table: Table::new(Format::Csv, columns, true)?, is_at_table: false })
    }
}

impl Export for Pack {
    fn step(&mut self, feed: Feed, settings: &Settings) -> Result<Piece> {
        let Self { bundle, table, is_at_table, .. } = self;
        let (mut zip, total) =
            (self.zip.take().ok_or_else(|| Error::BadRequest("no export is open".into()))?, bundle.walk.last_seq);
        let mut entries = Vec::new();
        if *is_at_table {
            let rows: Vec<Vec<String>> = serde_json::from_str(feed.records.as_ref().map_or("[]", |json| json.get()))?;
            rows.iter()
                .try_for_each(|row| table.row(&Vec::from_iter(row.iter().map(|cell| Datum::Text(cell.into())))))?;
            zip.write_all(&table.take()).map_err(unwritten)?;
            if bundle.walk.is_done() {
                for (name, text) in feed.files {
                    zip.begin(&name, false).and_then(|()| zip.write_all(text.as_bytes())).map_err(unwritten)?;
                }
                return Piece::of(&zip.finish().map_err(unwritten)?, table.rows, true);
            }
            let slice = bundle.walk.slice()?;
            entries = query::views(&mut bundle.walk.db, &mut bundle.checker, &slice, settings)?;
        } else {
            zip.write_all(&bundle.next_bytes()?).map_err(unwritten)?;
            if bundle.walk.is_done() {
                *is_at_table = true;
                bundle.walk.rewind();
                zip.begin("entries.csv", total > ENTRIES_WITHOUT_ZIP64).map_err(unwritten)?;
            }
        }
        let is_ending = *is_at_table && bundle.walk.is_done();
        Ok(Piece {
            wanted: Vec::from_iter(is_ending.then(|| "files".into())),
            position: bundle.walk.position + if *is_at_table { total } else { 0 },
            total: 2 * total,
            entries: entries.into_iter().map(View::without_long_values).collect(),
            ..Piece::of(&self.zip.insert(zip).take(), table.rows, false)?
        })
    }
}

fn unwritten(error: io::Error) -> Error {
    Error::Internal(format!("the pack could not be written: {error}"))
}
