//! Which of the values that the log holds can be written back to a record.

use serde::Serialize;
use serde_json::Value;

use super::sheet::Fact;
use super::{Comparison, Present, Replay};
use crate::base::error::{Error, Result};
use crate::base::fields::Names;
use crate::evidence::verify::{Checked, Integrity};
use crate::ledger::event::Form;
use crate::ledger::{Claims, Entry};
use crate::recording::capture::REDACTED;

/// A field whose `logged` value is to take the place of its `actual` one.
#[derive(Serialize)]
pub struct Restorable {
    #[serde(flatten)]
    field: Comparison,
    /// Why that cannot be done.
    obstacle: Option<&'static str>,
}

#[derive(Serialize)]
pub struct Revert {
    fields: [Restorable; 1],
    names: Names,
    /// The field no longer has the value that the entry gave it.
    has_changed_since: bool,
}

/// Whether any part of the value is not what the record held.
fn obstacle_in(value: &Value) -> Option<&'static str> {
    match value {
        Value::String(text) if text.contains(REDACTED) => Some("redacted"),
        Value::Array(items) => items.iter().find_map(obstacle_in),
        // As `$class` and `$bytes`, by which the log describes what JSON cannot hold.
        Value::Object(members) if members.keys().any(|key| key.starts_with('$')) => Some("cut"),
        Value::Object(members) => members.values().find_map(obstacle_in),
        _ => None,
    }
}

impl From<Comparison> for Restorable {
    fn from(field: Comparison) -> Self {
        use super::Unknown;
        let obstacle = match &field.logged {
            Fact::Unknown(Unknown::Redacted) => Some("redacted"),
            Fact::Unknown(Unknown::Cut) => Some("cut"),
            Fact::Unknown(_) => Some("unknown"),
            _ if field.logged.rows().len().max(field.actual.rows().len()) > 1 => Some("several"),
            known => known.rows().iter().find_map(obstacle_in),
        };
        Self { field, obstacle }
    }
}

/// `has_later_change` is asked only where the present value cannot tell.
pub fn revert(
    entry: &Entry,
    verdict: Checked,
    present: &Present,
    mut has_later_change: impl FnMut() -> Result<bool>,
) -> Result<Revert> {
    let (details, claims) = (entry.details(), Claims::of(entry));
    let reason = match entry.envelope.action.bytes() {
        _ if verdict.integrity == Integrity::Altered => Some("it was altered after it was sealed"),
        _ if claims.late => Some("it was added late, outside Tallystick"),
        _ if !entry.envelope.adopted_time.is_null() => Some("other code wrote it, and it was only adopted"),
        _ if claims.imported.is_some() => Some("it was imported from another log"),
        _ if !entry.content_seal.blanked_by.is_null() => Some("its values were redacted or erased"),
        b"field_change" if entry.envelope.outcome.bytes() == b"success" => {
            let has_no_values = entry.row.old_value.is_null() && entry.row.new_value.is_null();
            (entry.row.field_name.is_null() || has_no_values || details.old_form == Some(Form::Unknown))
                .then_some("it does not have the old value")
        }
        _ => Some("it is not the change of a field"),
    };
    if let Some(reason) = reason {
        return Err(Error::BadRequest(format!("entry {} cannot be undone, because {reason}", entry.number())));
    }

    let old = Fact::of_cell(&entry.row.old_value, details.old_form, details.old_cut.as_ref());
    let new = Fact::of_cell(&entry.row.new_value, details.new_form, details.new_cut.as_ref());
    let (field_name, source) = (entry.row.field_name.string().unwrap_or_default(), details.source);
    let mut fields = present.compare(&Replay::default()).into_iter();
    let actual = fields
        .find(|field| field.field_name == field_name && field.source == source)
        .map_or(Fact::Empty, |field| field.actual);
    // A secret that was added has no old value to give away, but it must not be deleted unseen.
    let logged = if details.new_form == Some(Form::Redacted) { new.clone() } else { old };
    let is_one_of_several = !details.rows && new == Fact::Empty && !actual.rows().is_empty() && !has_later_change()?;
    let (has_changed_since, differs) = if details.rows {
        (has_later_change()?, Some(true))
    } else {
        (new.differs_from(&actual) != Some(false), logged.differs_from(&actual))
    };
    let mut field = Restorable::from(Comparison { field_name, source, logged, actual, differs });
    // It deleted one row of a key, and the one that is left is no newer value.
    field.obstacle = field.obstacle.or(is_one_of_several.then_some("several"));
    Ok(Revert { fields: [field], names: details.names, has_changed_since })
}
