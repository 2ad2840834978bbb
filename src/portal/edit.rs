//! Judges a whole edit before any of it is written, and says what to write.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::boundary::{self, CONFIRM_LOCATION, CONFIRM_MOVE, Owners};
use super::project::{has_secrets_inside, is_shown, wording_key};
use super::validate::{self, Checked, Existing};
use super::{Record, project, stored_form};
use crate::base::config::Settings;
use crate::base::diff::same;
use crate::base::error::{Error, Result};
use crate::base::fields::{Field, Names};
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
            let field =
                fields.iter().find(|field| field.name == *name && (field.twin.is_none() || is_shown(field, settings)));
            let is_label = fields.iter().any(|field| wording_key(field, fields).as_ref() == Some(name));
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

    fn plan_field(&self, field: &Field, given: &Value, settings: &Settings, plan: &mut Plan) -> Checked<()> {
        // Rows that were shown without their secrets would be written back without them.
        if has_secrets_inside(&self.record, field, settings) {
            return Err(
                "has passwords in its rows, and can be changed only in the form that they were entered in".into()
            );
        }
        let value = validate::value(field, given, settings.choices(field), &self.existing)?;
        stored_form::write(&self.record, field, value, &mut plan.meta)
    }
}
