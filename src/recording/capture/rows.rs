//! An ACF repeater keeps each cell under a meta key with the row's number in it. When rows come, go or move, many of
//! those keys change, and that is one event.

use serde_json::{Map, Value};

use super::facts::{MetaChange, RowsChange};
use super::post::{self, is_blank};
use super::redact::{REDACTED, scrub_under};
use super::withheld::digest;
use crate::base::config::Settings;
use crate::base::diff::{same, scalar_text};
use crate::base::fields::cell_of;
use crate::ledger::event::Event;

/// A larger repeater is logged cell by cell, since a value that had to be cut could not be replayed.
const MOST_BYTES: usize = 128 << 10;
const MOST_ROWS: usize = 1000;

type Side = fn(&MetaChange) -> &Value;

const SIDES: [Side; 2] = [|change| &change.old, |change| &change.new];

pub fn events(change: RowsChange, settings: &Settings) -> Vec<Event> {
    match whole(&change, settings) {
        Some(event) => vec![event],
        None => change.cells.into_iter().chain([change.count]).filter_map(|cell| post::meta(cell, settings)).collect(),
    }
}

fn whole(change: &RowsChange, settings: &Settings) -> Option<Event> {
    let RowsChange { count, cells } = change;
    let mut event = count.post.event("field_change");
    let is_secret = |cell: &MetaChange| cell.secret || event.is_secret_field(&cell.key.0, settings);
    let [old, new] = SIDES.map(|side| table(change, side, |cell| side(cell).clone()));
    if !have_moved(&old?, &new?) || is_secret(count) || settings.ignores(&count.key.0) {
        return None;
    }
    let [old, new] = SIDES.map(|side| {
        let mut rows = Value::from(table(change, side, |cell| {
            let mut value = if is_secret(cell) { REDACTED.into() } else { side(cell).clone() };
            scrub_under(&cell.key.0, &mut value, settings);
            if settings.ignores(&cell.key.0) { Value::Null } else { value }
        }));
        scrub_under(&count.key.0, &mut rows, settings);
        rows
    });
    if old.to_string().len() + new.to_string().len() > MOST_BYTES {
        return None;
    }
    for cell in cells.iter().filter(|cell| !is_blank(&cell.new)) {
        let ((row, column), field) = (cell_of(&count.key.0, &cell.key.0)?, format!("meta:{}", cell.key.0));
        if new[row][column] != cell.new {
            event.withheld.extend(digest(count.post.id, &field, &cell.new).map(|digest| (field, Some(digest))));
        }
    }
    event.details.rows = true;
    Some(event.with_change(Some(count.key.clone()), old, new, settings).with_label(count.label.clone(), count.kind))
}

/// `None` where the cells do not fit the number of rows.
fn table(change: &RowsChange, side: Side, value_of: impl Fn(&MetaChange) -> Value) -> Option<Vec<Value>> {
    let count = match scalar_text(side(&change.count)).filter(|count| !count.is_empty()) {
        Some(count) => count.parse().ok().filter(|count| (1..=MOST_ROWS).contains(count))?,
        None => 0,
    };
    let mut rows = vec![Map::new(); count];
    for cell in change.cells.iter().filter(|cell| !is_blank(side(cell))) {
        let (row, column) = cell_of(&change.count.key.0, &cell.key.0)?;
        rows.get_mut(row)?.insert(column.into(), value_of(cell));
    }
    Some(rows.into_iter().map(Value::from).collect())
}

fn have_moved(old: &[Value], new: &[Value]) -> bool {
    old.len() != new.len()
        || old.iter().zip(new).any(|(was, is)| !same(was, is) && old.iter().any(|other| same(other, is)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn logged(old: &[&str], new: &[&str]) -> Vec<Event> {
        let change = |key: String, old: Value, new: Value| json!({"post": {"id": 1, "type": "asset", "title": ""}, "key": key, "old": old, "new": new});
        let cells = (0..old.len().max(new.len())).flat_map(|row| {
            ["label", "password"].map(|column| {
                let [old, new] = [old, new].map(|rows| rows.get(row).map(|name| format!("{column} of {name}")).into());
                change(format!("logins_{row}_{column}"), old, new)
            })
        });
        let fact = json!({"count": change("logins".into(), old.len().into(), new.len().into()), "cells": Vec::from_iter(cells)});
        events(serde_json::from_value(fact).unwrap(), &Settings::default())
    }

    #[test]
    fn rows_that_come_go_or_move_are_one_event_without_their_secrets() {
        for new in [&["b", "c"][..], &["c", "b", "a"], &["a", "b", "c", "d"]] {
            let [event] = &logged(&["a", "b", "c"], new)[..] else { panic!("{new:?}") };
            assert_eq!((event.details.rows, event.withheld.len()), (true, new.len()));
            assert!(!format!("{:?}{:?}", event.old_value, event.new_value).contains("password of"));
        }
    }

    #[test]
    fn a_row_that_is_edited_in_its_place_is_logged_by_cell() {
        let fields = Vec::from_iter(logged(&["a", "b"], &["a", "x"]).into_iter().filter_map(|event| event.field_name));
        assert_eq!(fields, ["logins_1_label", "logins_1_password"]);
    }
}
