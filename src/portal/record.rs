//! An asset or a location, as the caller hands it in.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::base::db::Cell;
use crate::base::diff::scalar_text;
use crate::base::fields::{Field, cell_of};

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
    /// The meta keys that ACF keeps as passwords. Their values are not handed in.
    pub(super) secrets: Vec<String>,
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
        self.meta.get(&field.key).into_iter().flatten().flat_map(ids_in)
    }

    pub(super) fn first(&self, key: &str) -> Option<&Value> {
        self.meta.get(key)?.first()
    }

    /// The cells of an ACF repeater, stored as `urls_0_label` and so on: key, row, column.
    pub(super) fn repeater_cells(&self, field: &Field) -> impl Iterator<Item = (&str, usize, &str)> {
        self.meta.keys().filter_map(|key| cell_of(&field.key, key).map(|(row, column)| (key.as_str(), row, column)))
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
        field.twin.is_some()
            || self
                .first(&format!("_{}", field.key))
                .and_then(Value::as_str)
                .is_some_and(|twin| twin.starts_with("field_"))
    }
}

/// A value that is no list counts as a list of one.
pub(super) fn items_in(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub(super) fn ids_in(value: &Value) -> impl Iterator<Item = u64> {
    items_in(value).iter().filter_map(|item| Cell::from(scalar_text(item)).number()).filter(|id| *id != 0)
}
