//! What each kind of field accepts. An error is the rest of a sentence that starts with the field's name.

use std::collections::BTreeMap;
use std::net::IpAddr;

use serde_json::Value;

use super::record::items_in;
use crate::base::clock;
use crate::base::db::Cell;
use crate::base::diff::scalar_text;
use crate::base::fields::{Field, Kind};
use crate::base::limits::{LIST_ITEMS, NAME_CHARS, NOTES_BYTES};

/// What the caller found to exist: `user:3`, `term:7`, and `post:12` with its post type.
pub type Existing = BTreeMap<String, String>;

pub type Checked<T> = Result<T, String>;

/// The value in the shape that the projection gives it. Null clears the field.
pub fn value(field: &Field, given: &Value, choices: &[String], existing: &Existing) -> Checked<Value> {
    if given.is_null() || given == "" {
        return Ok(Value::Null);
    }
    if field.multiple {
        let items = Some(items_in(given))
            .filter(|items| items.len() <= LIST_ITEMS)
            .ok_or(format!("must have at most {LIST_ITEMS} items"))?;
        let items: Vec<Value> = items.iter().map(|item| one(field, item, choices, existing)).collect::<Checked<_>>()?;
        return Ok(if items.is_empty() { Value::Null } else { items.into() });
    }
    one(field, given, choices, existing)
}

fn one(field: &Field, given: &Value, choices: &[String], existing: &Existing) -> Checked<Value> {
    let checked = |is_valid: fn(&str) -> bool, what: &str| {
        let text = line(given)?;
        if is_valid(&text) { Ok(text.into()) } else { Err(format!("must be {what}")) }
    };
    match field.kind {
        Kind::Text => {
            let text = line(given)?;
            field.shape.map_or(Ok(text.clone()), |shape| shape.stored(&text)).map(Value::from)
        }
        Kind::Notes => notes(given).map(Value::from),
        Kind::Choice => match line(given)? {
            choice if choices.is_empty() || choices.contains(&choice) => Ok(choice.into()),
            label => field
                .choice_labelled(|known| known == label)
                .map(Value::from)
                .ok_or_else(|| format!("must be one of {}", choices.join(", "))),
        },
        Kind::Boolean => match &*scalar_text(given).unwrap_or_else(|| "?".into()).to_lowercase() {
            "1" | "true" | "yes" => Ok(true.into()),
            "" | "0" | "false" | "no" => Ok(false.into()),
            _ => Err("must be yes or no".into()),
        },
        Kind::Term => id(given, "term", field.post_type.as_deref(), existing)
            .map(Value::from)
            .ok_or_else(|| "must be the id of a term".into()),
        Kind::Date => clock::date(&line(given)?)
            .map(|date| date.to_string().into())
            .ok_or_else(|| "must be a date in the form YYYY-MM-DD".into()),
        Kind::Number => checked(is_number, "a number, such as 1250.50"),
        Kind::Email => checked(is_email, "an e-mail address"),
        Kind::Ip => checked(
            |text| text.parse::<IpAddr>().is_ok() || text.parse::<ipnet::IpNet>().is_ok(),
            "an IPv4 or IPv6 address",
        ),
        Kind::Mac => checked(is_mac, "a MAC address, such as 00:00:5E:00:53:01"),
        Kind::User => {
            id(given, "user", None, existing).map(Value::from).ok_or_else(|| "must be the id of a user".into())
        }
        Kind::Post => {
            let refusal = || format!("must be the id of a {}", field.post_type.as_deref().unwrap_or("post"));
            id(given, "post", field.post_type.as_deref(), existing).map(Value::from).ok_or_else(refusal)
        }
        Kind::List | Kind::Urls => list(given, field.kind),
        Kind::Map if given.is_object() && given.to_string().len() <= NOTES_BYTES => Ok(given.clone()),
        Kind::Map => Err(format!("must be an object of at most {NOTES_BYTES} bytes")),
        Kind::Secret | Kind::Housekeeping => Err("cannot be set here".into()),
    }
}

pub fn line(given: &Value) -> Checked<String> {
    let text = notes(given)?;
    if text.chars().count() > NAME_CHARS || text.contains(char::is_control) {
        return Err(format!("must be one line of at most {NAME_CHARS} characters"));
    }
    Ok(text.trim().into())
}

pub fn notes(given: &Value) -> Checked<String> {
    match scalar_text(given).filter(|_| !given.is_boolean()) {
        Some(text) if text.len() <= NOTES_BYTES => Ok(text),
        Some(_) => Err(format!("must be at most {NOTES_BYTES} bytes long")),
        None => Err("must be text".into()),
    }
}

pub fn id(given: &Value, kind: &str, post_type: Option<&str>, existing: &Existing) -> Option<u64> {
    let id = Cell::from(scalar_text(given).filter(|_| !given.is_boolean())).number()?;
    existing.get(&format!("{kind}:{id}")).filter(|found| post_type.is_none_or(|wanted| *found == wanted)).map(|_| id)
}

/// An item is a text, or a row of texts.
fn list(given: &Value, kind: Kind) -> Checked<Value> {
    let items = given
        .as_array()
        .filter(|items| items.len() <= LIST_ITEMS)
        .ok_or_else(|| format!("must be a list of at most {LIST_ITEMS} items"))?;
    for item in items {
        let cells: Vec<(&str, &Value)> = match item {
            Value::Object(row) => row.iter().map(|(column, cell)| (column.as_str(), cell)).collect(),
            _ => vec![("url", item)],
        };
        for (column, cell) in cells {
            let is_plain_name =
                column.len() <= 64 && column.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
            let text = notes(cell).ok().filter(|_| is_plain_name).ok_or("must hold only texts, or rows of texts")?;
            if kind == Kind::Urls && ["url", "link"].contains(&column) && !is_url(&text) {
                return Err("must hold only URLs, such as https://example.test/".into());
            }
        }
    }
    Ok(if items.is_empty() { Value::Null } else { given.clone() })
}

fn is_number(text: &str) -> bool {
    let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
    parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_email(text: &str) -> bool {
    text.rsplit_once('@').is_some_and(|(name, host)| !name.is_empty() && host.trim_matches('.').contains('.'))
        && !text.contains([' ', '<', '>', ','])
}

/// Twelve hex digits, bare or in any maker's grouping.
fn is_mac(text: &str) -> bool {
    let groups: Vec<&str> = text.split([':', '-', '.']).collect();
    [1, 2, 3, 6].contains(&groups.len())
        && groups
            .iter()
            .all(|group| group.len() == 12 / groups.len() && group.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// Any scheme that names a host, `ssh` and `rdp` too, but none that a browser would run.
fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, rest)| {
        let is_script = ["javascript", "vbscript", "data"].iter().any(|script| scheme.eq_ignore_ascii_case(script));
        !scheme.is_empty()
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
            && !is_script
            && !rest.is_empty()
    }) && !text.contains(char::is_whitespace)
}
