//! An asset or a location, as the caller hands it in.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::base::db::Cell;
use crate::base::diff::scalar_text;
use crate::base::fields::Field;

/// A post as WordPress stores it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Record {
    pub id: u64,
    #[serde(rename = "type")]
    pub post_type: String,
    pub post_status: String,
    pub title: String,
    pub(super) content: String,
    pub(super) modified: Option<String>,
    /// Each key's rows.
    pub(super) meta: BTreeMap<String, Vec<Value>>,
    /// As id and name.
    pub(super) categories: Vec<(u64, String)>,
}

impl Record {
    /// One that is yet to be created.
    pub fn blank(post_type: &str) -> Self {
        Self { post_type: post_type.into(), post_status: "publish".into(), ..Self::default() }
    }

    /// The ids in a reference field: one, several rows, or ACF's list of them.
    pub fn ids(&self, field: &Field) -> impl Iterator<Item = u64> {
        let rows = self.meta.get(&field.key).into_iter().flatten();
        let items = rows.flat_map(|row| row.as_array().map_or(std::slice::from_ref(row), Vec::as_slice));
        items.filter_map(|item| Cell::from(scalar_text(item)).number()).filter(|id| *id != 0)
    }

    pub(super) fn first(&self, key: &str) -> Option<&Value> {
        self.meta.get(key)?.first()
    }

    /// The cells of an ACF repeater, stored as `urls_0_label` and so on: key, row, column.
    pub(super) fn repeater_cells(&self, field: &Field) -> impl Iterator<Item = (&str, usize, &str)> {
        self.meta.keys().filter_map(|key| {
            let (row, column) = key.strip_prefix(&field.key)?.strip_prefix('_')?.split_once('_')?;
            Some((key.as_str(), row.parse().ok()?, column))
        })
    }

    /// The rows, where a list is stored as ACF does it: a count, and a meta key for each cell.
    pub(super) fn repeater(&self, field: &Field) -> Option<Vec<Map<String, Value>>> {
        let count: usize = self.first(&field.key).and_then(scalar_text)?.parse().ok()?;
        let mut rows = BTreeMap::<usize, Map<String, Value>>::new();
        for (key, row, column) in self.repeater_cells(field).filter(|cell| cell.1 < count) {
            rows.entry(row).or_default().insert(column.into(), self.first(key).cloned().unwrap_or_default());
        }
        Some(rows.into_values().collect())
    }

    /// ACF keeps a twin beside each of its fields.
    pub(super) fn is_kept_by_acf(&self, field: &Field) -> bool {
        self.first(&format!("_{}", field.key)).and_then(Value::as_str).is_some_and(|twin| twin.starts_with("field_"))
    }
}
