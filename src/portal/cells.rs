//! A record as a row of texts: what an export writes, and what an import compares with.

use serde_json::{Map, Value};

use super::project::{is_shown, wording_key};
use crate::base::config::Settings;
use crate::base::diff::scalar_text;
use crate::base::fields::Field;

pub fn columns(post_type: &str, settings: &Settings) -> Vec<String> {
    let fields = settings.fields(post_type).iter().filter(|field| is_shown(field, settings)).map(|field| &*field.name);
    let categories = (post_type != "client").then_some("categories");
    ["id", "title"].into_iter().chain(fields).chain(categories).chain(["content"]).map(Into::into).collect()
}

/// Of a projection. A choice is its label. A reference is its name, or `#12` where it has none.
pub fn text(shown: &Map<String, Value>, column: &str, fields: &[Field]) -> String {
    let value = shown.get(column).unwrap_or(&Value::Null);
    let is_line =
        |item: &Value| item.as_str().is_some_and(|text| !text.is_empty() && !text.contains(char::is_whitespace));
    let wording = fields.iter().find(|field| field.name == column).and_then(|field| wording_key(field, fields));
    match (value, wording.and_then(|key| shown.get(&key))) {
        (Value::Null, _) => String::new(),
        (Value::Bool(is_so), _) => if *is_so { "Yes" } else { "No" }.into(),
        (_, Some(Value::String(name))) if !name.is_empty() => name.clone(),
        (_, Some(_)) => format!("#{value}"),
        (Value::Array(terms), _) if column == "categories" => {
            terms.iter().filter_map(|term| term["name"].as_str()).collect::<Vec<_>>().join("; ")
        }
        (Value::Array(items), _) if items.iter().all(is_line) => {
            items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join("\n")
        }
        _ => scalar_text(value).unwrap_or_else(|| value.to_string()),
    }
}
