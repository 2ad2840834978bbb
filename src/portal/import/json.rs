//! The two JSON formats that a directory is exported in. The first object is row 2, as in a table.

use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::grid::{Grid, Row, too_many_columns};
use super::refuse;
use crate::base::diff::scalar_text;
use crate::base::error::Result;
use crate::base::limits::{IMPORT_CELL_BYTES, IMPORT_COLUMNS};

/// `None` where the text does not start like either.
pub fn read(text: &str) -> Option<Result<Vec<Row>>> {
    let start = text.trim_start();
    let objects: serde_json::Result<Vec<&RawValue>> = match start.strip_prefix('[').map(str::trim_start) {
        Some(rest) if rest.starts_with(['{', ']']) => serde_json::from_str(text),
        None if start.starts_with("{\"") => serde_json::Deserializer::from_str(text).into_iter().collect(),
        _ => return None,
    };
    Some(objects.map_or_else(|error| refuse(format!("the file is not whole JSON: {error}")), rows))
}

fn rows(objects: Vec<&RawValue>) -> Result<Vec<Row>> {
    let (mut names, mut grid) = (Vec::<String>::new(), Grid::default());
    for (number, raw) in (2..).zip(objects) {
        let object = Some(raw.get())
            .filter(|json| json.len() <= 8 * IMPORT_CELL_BYTES)
            .map(serde_json::from_str::<Map<String, Value>>);
        let Some(Ok(object)) = object else {
            return refuse(format!("row {number} is not a JSON object of at most {} bytes", 8 * IMPORT_CELL_BYTES));
        };
        let added: Vec<String> = object.keys().filter(|name| !names.contains(name)).cloned().collect();
        names.extend(added);
        if names.len() > IMPORT_COLUMNS {
            return too_many_columns(number);
        }
        let cell = |name| {
            object
                .get(name)
                .filter(|value| !value.is_null())
                .map(|value| scalar_text(value).unwrap_or_else(|| value.to_string()))
        };
        let cells: Vec<String> = names.iter().map(|name| cell(name).unwrap_or_default()).collect();
        grid.push(number, cells.iter().map(String::as_str), false)?;
    }
    if names.is_empty() {
        names.extend(["id", "title"].map(Into::into));
    }
    grid.rows.insert(
        0,
        Row { number: 1, width: names.len(), cells: names.into_iter().map(Into::into).collect(), is_bare: false },
    );
    Ok(grid.rows)
}
