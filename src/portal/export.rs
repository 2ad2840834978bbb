//! A directory as a table. The caller feeds it the records.

use serde_json::Value;

use super::{Record, cells, project};
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::diff::scalar_text;
use crate::base::error::Result;
use crate::base::fields::{HOUSEKEEPING, Kind, cell_of, matches_any};
use crate::base::table::{Datum, Format, Table};
use crate::portal::access::Viewer;
use crate::reading::export::{Export, Feed, Piece};
use crate::recording::capture::{REDACTED, is_secret, scrub_under};

pub struct Records {
    viewer: Viewer,
    columns: Vec<String>,
    /// The meta keys that no field defines. Their columns come last.
    other_keys: Vec<String>,
    table: Table,
}

impl Records {
    /// `meta_keys` are all that the records have.
    pub fn new(
        (post_type, meta_keys): (&str, &[String]),
        viewer: Viewer,
        format: Format,
        has_mark: bool,
        settings: &Settings,
    ) -> Result<Self> {
        let (columns, fields) = (cells::columns(post_type, settings), settings.fields(post_type));
        let is_other = |key: &&String| {
            let is_twin = key.strip_prefix('_').is_some_and(|rest| meta_keys.iter().any(|other| other == rest));
            let is_defined = fields.iter().any(|field| {
                field.key == **key
                    || (matches!(field.kind, Kind::List | Kind::Urls) && cell_of(&field.key, key).is_some())
            });
            let is_housekeeping = matches_any(HOUSEKEEPING, key) || settings.is_housekeeping(post_type, key);
            !(is_twin || is_defined || is_housekeeping || *key == "_archived")
        };
        let other_keys = Vec::from_iter(meta_keys.iter().filter(is_other).cloned());
        // With this in front, an import takes none of them for the field of that name.
        let headers = columns.iter().cloned().chain(other_keys.iter().map(|key| format!("meta:{key}")));
        Ok(Self { viewer, table: Table::new(format, headers.collect(), has_mark)?, columns, other_keys })
    }
}

/// Nobody has said who may see such a value, so it is given no further than the log would store it.
fn other_cell<'a>(record: &Record, key: &str, settings: &Settings) -> Datum<'a> {
    let mut value = match record.meta.get(key).map_or(&[][..], Vec::as_slice) {
        [] => return Datum::Null,
        _ if key.starts_with('_') || is_secret(key, settings) => REDACTED.into(),
        [only] => only.clone(),
        several => Value::from(several),
    };
    scrub_under(key, &mut value, settings);
    Datum::Text(scalar_text(&value).unwrap_or_else(|| value.to_string()).into())
}

impl Export for Records {
    fn step(&mut self, feed: Feed, settings: &Settings) -> Result<Piece> {
        let records: Vec<Record> = serde_json::from_str(feed.records.as_ref().map_or("[]", |json| json.get()))?;
        for record in &records {
            let Some(shown) = project(record, &self.viewer, &feed.names, settings) else { continue };
            let fields = settings.fields(&record.post_type);
            let is_date = |column: &str| fields.iter().any(|field| field.name == column && field.kind == Kind::Date);
            let cell = |column: &String| match cells::text(&shown, column, fields) {
                _ if column == "id" => Datum::Number(record.id),
                text if text.is_empty() => Datum::Null,
                text => clock::date(&text).filter(|_| is_date(column)).map_or(Datum::Text(text.into()), Datum::Date),
            };
            let others = self.other_keys.iter().map(|key| other_cell(record, key, settings));
            self.table.row(&Vec::from_iter(self.columns.iter().map(cell).chain(others)))?;
        }
        if feed.is_last {
            self.table.finish()?;
        }
        Piece::of(&self.table.take(), self.table.rows, feed.is_last)
    }
}
