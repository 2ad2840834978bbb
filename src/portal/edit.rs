//! Judges a whole edit before any of it is written, and says what to write.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::boundary::{self, CONFIRM_LOCATION, CONFIRM_MOVE, Owners};
use super::validate::{self, Checked, Existing};
use super::{Record, project};
use crate::base::config::Settings;
use crate::base::diff::{same, scalar_text};
use crate::base::error::{Error, Result};
use crate::base::fields::{Field, Kind, Names};
use crate::base::limits::VALUE_BYTES;
use crate::portal::access::{Right, Viewer};

/// Shown in a projection, and passed over when one is sent back.
const READ_ONLY: &[&str] = &["id", "type", "modified", "rights", "link", "_links"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edit {
    pub viewer: Viewer,
    /// With the id 0 for a record that is to be created.
    pub record: Record,
    pub changes: Map<String, Value>,
    #[serde(default)]
    pub existing: Existing,
    #[serde(default)]
    pub owners: Owners,
}

#[derive(Debug, Default, Serialize)]
pub struct Plan {
    /// `post_title` and `post_content`.
    columns: Map<String, Value>,
    /// Null deletes the key.
    meta: Map<String, Value>,
    categories: Option<Vec<u64>>,
}

impl Edit {
    /// A value equal to the present one is no change: it needs no right, and need not be valid.
    pub fn plan(&self, settings: &Settings) -> Result<Plan> {
        let Self { viewer, record, changes, .. } = self;
        let is_new = record.id == 0;
        let may_edit_all = if is_new { viewer.may_create() } else { viewer.may(Right::Edit, record, settings) };
        if !may_edit_all {
            viewer.require(Right::Service, record, settings)?;
        }
        let fields = settings.fields(&record.post_type);
        let present = project(record, viewer, &Names::new(), settings).unwrap_or_default();
        let (mut plan, mut made) = (Plan::default(), Map::new());
        for (name, given) in changes {
            let field = fields.iter().find(|field| field.name == *name);
            let is_label = field.is_none() && name.ends_with("_name") && present.contains_key(name);
            let is_unchanged = present.get(name).is_some_and(|now| same(now, given) || (now.is_null() && given == ""));
            if READ_ONLY.contains(&name.as_str()) || is_label || is_unchanged {
                continue;
            }
            made.insert(name.clone(), given.clone());
            if [CONFIRM_MOVE, CONFIRM_LOCATION].contains(&name.as_str()) {
                continue;
            }
            if !may_edit_all && present.contains_key(name) && !field.is_some_and(|field| field.technician) {
                return Err(Error::ForbiddenField(name.clone()));
            }
            match field {
                Some(field) => self.plan_field(field, given, settings, &mut plan),
                None => self.plan_other(name, given, &mut plan),
            }
            .map_err(|problem| Error::field(name, problem))?;
        }
        if is_new && !plan.columns.contains_key("post_title") {
            return Err(Error::field("title", "must not be empty"));
        }
        boundary::check(record, &made, (viewer, &self.owners), settings).map(|()| plan)
    }

    fn plan_other(&self, name: &str, given: &Value, plan: &mut Plan) -> Checked<()> {
        match (name, given) {
            ("title", _) => {
                let title =
                    Some(validate::line(given)?).filter(|title| !title.is_empty()).ok_or("must not be empty")?;
                plan.columns.insert("post_title".into(), title.into());
            }
            ("content", Value::String(text)) if text.len() <= VALUE_BYTES => {
                drop(plan.columns.insert("post_content".into(), given.clone()))
            }
            ("content", _) => return Err(format!("must be text of at most {VALUE_BYTES} bytes")),
            ("categories", _) => {
                let id = |item: &Value| validate::id(item.get("id").unwrap_or(item), "term", None, &self.existing);
                let ids = given.as_array().and_then(|items| items.iter().map(id).collect());
                plan.categories = Some(ids.ok_or("must be a list of the ids of existing categories")?);
            }
            ("archived", _) => return Err("is changed by archiving and restoring".into()),
            ("post_status", _) if self.record.id == 0 && given == "publish" => {}
            _ => return Err("is not a field that can be set".into()),
        }
        Ok(())
    }

    /// Writes in the form that the record already uses, so that ACF can still read it.
    fn plan_field(&self, field: &Field, given: &Value, settings: &Settings, plan: &mut Plan) -> Checked<()> {
        let record = &self.record;
        let value = validate::value(field, given, settings.choices(field), &self.existing)?;
        let stored = record.first(&field.key);
        let has_compact_date =
            record.is_kept_by_acf(field) || stored.and_then(scalar_text).is_some_and(|text| text.len() == 8);
        let value = match (field.kind, value) {
            (Kind::List | Kind::Urls, items)
                if record.repeater(field).is_some()
                    || (record.is_kept_by_acf(field) && stored.is_some_and(|now| now == "")) =>
            {
                self.plan_repeater(field, items.as_array().map_or(&[], Vec::as_slice), plan)?
            }
            (Kind::Date, Value::String(date)) if has_compact_date => date.replace('-', "").into(),
            (Kind::User | Kind::Post, Value::Number(id)) if stored.is_some_and(Value::is_array) => {
                vec![id.to_string()].into()
            }
            (_, value) => value,
        };
        plan.meta.insert(field.key.clone(), value);
        Ok(())
    }

    /// Returns the row count, which is what the field's own key holds.
    fn plan_repeater(&self, field: &Field, items: &[Value], plan: &mut Plan) -> Checked<Value> {
        let mut columns: Vec<&str> = self.record.repeater_cells(field).map(|cell| cell.2).collect();
        columns.sort_unstable();
        columns.dedup();
        plan.meta.extend(self.record.repeater_cells(field).map(|cell| (cell.0.into(), Value::Null)));
        for (row, item) in items.iter().enumerate() {
            let cells: Vec<(&str, &Value)> = match (item, columns.as_slice()) {
                (Value::Object(cells), _) => cells.iter().map(|(column, cell)| (column.as_str(), cell)).collect(),
                (_, [only]) => vec![(only, item)],
                _ => return Err("is kept as rows on this record, so each item must be an object of its columns".into()),
            };
            plan.meta.extend(
                cells.into_iter().map(|(column, cell)| (format!("{}_{row}_{column}", field.key), cell.clone())),
            );
        }
        Ok(items.len().into())
    }
}
