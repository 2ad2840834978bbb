//! How a value from a request is written into a text column.
//!
//! JSON cannot carry every PHP value, so two objects have a meaning of their own:
//! `{"$bytes": base64}` is a string that is not UTF-8, and `{"$cut": {bytes, sha256}, "start": …}`
//! stands for a value past the limits.

use base64::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::base::diff::scalar_text;
use crate::ledger::event::{Cut, Form};

#[derive(Default)]
pub struct Stored {
    pub text: Option<String>,
    pub form: Option<Form>,
    pub cut: Option<Cut>,
}

pub fn store(value: Value) -> Stored {
    if let Some(bytes) = as_bytes(&value) {
        return match String::from_utf8(bytes) {
            Ok(text) => store(Value::String(text)),
            Err(error) => {
                Stored { text: Some(BASE64_STANDARD.encode(error.as_bytes())), form: Some(Form::Base64), cut: None }
            }
        };
    }
    if let Some((start, cut)) = as_cut(&value) {
        return Stored { text: Some(start + &cut.mark()), form: None, cut: Some(cut) };
    }
    match value {
        Value::String(text) => Stored { text: Some(text), ..Stored::default() },
        Value::Array(_) | Value::Object(_) => {
            Stored { text: Some(value.to_string()), form: Some(Form::Json), cut: None }
        }
        scalar => Stored { text: scalar_text(&scalar), ..Stored::default() },
    }
}

pub fn as_bytes(value: &Value) -> Option<Vec<u8>> {
    let object = value.as_object().filter(|object| object.len() == 1)?;
    BASE64_STANDARD.decode(object.get("$bytes")?.as_str()?).ok()
}

pub fn as_cut(value: &Value) -> Option<(String, Cut)> {
    let cut = Cut::deserialize(value.get("$cut")?).ok().filter(|cut| cut.sha256.len() == 64)?;
    Some((value.get("start").and_then(Value::as_str).unwrap_or_default().to_owned(), cut))
}
