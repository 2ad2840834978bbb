//! What differs between two values. Not a JSON diff crate, since those tell `5` from `"5"`.

use serde_json::Value;

/// Whether two values mean the same to WordPress, which keeps `5` and `"5"` alike and hands back
/// form input as strings. The order of named keys does not count; the order of a list does.
pub fn same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| same(a, b))
        }
        (Value::Object(left), Value::Object(right)) => {
            left.len() == right.len() && left.iter().all(|(key, a)| right.get(key).is_some_and(|b| same(a, b)))
        }
        (Value::String(left), Value::String(right)) => left == right,
        (Value::Null, Value::Null) => true,
        _ => scalar_text(left).is_some_and(|text| Some(text) == scalar_text(right)),
    }
}

/// The same, for a field that ACF stores in a form of its own: one item as a list, or a date without its hyphens.
pub fn same_in_any_form(left: &Value, right: &Value) -> bool {
    let [left, right] = [left, right].map(|value| match value.as_array().map(Vec::as_slice) {
        Some([only]) if scalar_text(only).is_some() => only,
        _ => value,
    });
    let date = |value: &Value| super::clock::date(value.as_str()?);
    same(left, right) || date(left).is_some_and(|day| Some(day) == date(right))
}

/// A string, number or boolean as PHP would write it into a text column.
pub fn scalar_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(if *flag { "1" } else { "" }.into()),
        _ => None,
    }
}

/// One place where two values differ. `None` is a side on which the place does not exist.
#[derive(Debug, PartialEq)]
pub struct Difference<'a> {
    pub path: Vec<String>,
    pub old: Option<&'a Value>,
    pub new: Option<&'a Value>,
}

/// The differences path by path. Lists are compared by position.
pub fn by_path<'a>(old: &'a Value, new: &'a Value) -> Vec<Difference<'a>> {
    let mut found = Vec::new();
    walk(Some(old), Some(new), &mut Vec::new(), &mut found);
    found
}

fn walk<'a>(old: Option<&'a Value>, new: Option<&'a Value>, path: &mut Vec<String>, found: &mut Vec<Difference<'a>>) {
    let mut descend = |step: String, old, new| {
        path.push(step);
        walk(old, new, path, found);
        path.pop();
    };
    match (old, new) {
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            for key in old.keys().chain(new.keys().filter(|key| !old.contains_key(*key))) {
                descend(key.clone(), old.get(key), new.get(key));
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => {
            for index in 0..old.len().max(new.len()) {
                descend(index.to_string(), old.get(index), new.get(index));
            }
        }
        (Some(old), Some(new)) if same(old, new) => {}
        _ => found.push(Difference { path: path.clone(), old, new }),
    }
}

/// How a list changed, whatever its order.
#[derive(Debug, Default, PartialEq)]
pub struct ListChange<'a> {
    pub added: Vec<&'a Value>,
    pub removed: Vec<&'a Value>,
    /// Rows that kept their place and at least one of their cells: before and after.
    pub edited: Vec<(&'a Value, &'a Value)>,
}

pub fn by_item<'a>(old: &'a [Value], new: &'a [Value]) -> ListChange<'a> {
    let mut unmatched = std::collections::HashMap::<String, std::collections::VecDeque<usize>>::new();
    for (index, item) in old.iter().enumerate() {
        unmatched.entry(fingerprint(item)).or_default().push_back(index);
    }
    let mut is_gone = vec![true; old.len()];
    let mut arrivals = Vec::new();
    for (index, item) in new.iter().enumerate() {
        match unmatched.get_mut(&fingerprint(item)).and_then(|places| places.pop_front()) {
            Some(place) => is_gone[place] = false,
            None => arrivals.push((index, item)),
        }
    }
    let mut change = ListChange::default();
    for (index, item) in arrivals {
        if is_gone.get(index) == Some(&true) && share_a_cell(&old[index], item) {
            is_gone[index] = false;
            change.edited.push((&old[index], item));
        } else {
            change.added.push(item);
        }
    }
    change.removed = old.iter().zip(is_gone).filter_map(|(item, gone)| gone.then_some(item)).collect();
    change
}

fn share_a_cell(old: &Value, new: &Value) -> bool {
    old.as_object()
        .is_some_and(|cells| cells.iter().any(|(key, cell)| new.get(key).is_some_and(|other| same(cell, other))))
}

/// Equal exactly where [`same`] holds, so that long lists are matched in linear time.
pub fn fingerprint(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(fingerprint).collect::<Vec<_>>().join(",")),
        Value::Object(cells) => {
            let mut cells: Vec<String> =
                cells.iter().map(|(key, cell)| format!("{key:?}:{}", fingerprint(cell))).collect();
            cells.sort();
            format!("{{{}}}", cells.join(","))
        }
        _ => format!("{:?}", scalar_text(value)),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::base::testing::{any_value, seeded};

    fn apply(value: &mut Value, path: &[String], new: Option<&Value>) {
        let Some((step, rest)) = path.split_first() else {
            return *value = new.unwrap().clone();
        };
        match (value, new) {
            (Value::Object(cells), None) if rest.is_empty() => drop(cells.remove(step)),
            (Value::Object(cells), _) => apply(cells.entry(step).or_insert(Value::Null), rest, new),
            (Value::Array(items), None) if rest.is_empty() => items.truncate(step.parse().unwrap()),
            (Value::Array(items), _) => {
                let index: usize = step.parse().unwrap();
                items.resize(items.len().max(index + 1), Value::Null);
                apply(&mut items[index], rest, new);
            }
            _ => panic!("a path leads into a scalar"),
        }
    }

    fn sorted<'a>(items: impl Iterator<Item = &'a Value>) -> Vec<String> {
        let mut prints: Vec<String> = items.map(fingerprint).collect();
        prints.sort();
        prints
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn applying_the_differences_gives_the_new_value(old in any_value(), new in any_value()) {
            let differences = by_path(&old, &new);
            prop_assert_eq!(differences.is_empty(), same(&old, &new));
            prop_assert_eq!(fingerprint(&old) == fingerprint(&new), same(&old, &new));
            let mut patched = old.clone();
            for difference in &differences {
                apply(&mut patched, &difference.path, difference.new);
            }
            prop_assert!(same(&patched, &new), "{patched} is not {new}");
        }

        #[test]
        fn a_list_change_accounts_for_every_item_and_no_more(
            old in prop::collection::vec(any_value(), 0..6),
            new in prop::collection::vec(any_value(), 0..6),
        ) {
            let change = by_item(&old, &new);
            let came = || change.added.iter().copied().chain(change.edited.iter().map(|pair| pair.1));
            let went = || change.removed.iter().copied().chain(change.edited.iter().map(|pair| pair.0));
            prop_assert_eq!(sorted(old.iter().chain(came())), sorted(new.iter().chain(went())));
            prop_assert!(came().all(|item| !went().any(|other| same(item, other))));
        }
    }

    #[test]
    fn a_number_is_its_text_but_not_a_lookalike() {
        assert!(same(&json!({"a": 5, "b": true}), &json!({"b": "1", "a": "5"})));
        assert!(!same(&json!("05"), &json!(5)));
        assert!(!same(&json!([null]), &json!([""])));
    }

    #[test]
    fn a_row_that_keeps_a_cell_is_edited() {
        let old = [json!({"label": "Admin", "url": "a"}), json!("x")];
        let new = [json!({"label": "Admin", "url": "b"}), json!("y")];
        assert_eq!(
            by_item(&old, &new),
            ListChange { added: vec![&new[1]], removed: vec![&old[1]], edited: vec![(&old[0], &new[0])] }
        );
    }
}
