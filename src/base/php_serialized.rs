//! Reads arrays, strings and scalars as PHP's `serialize()` writes them. Objects are not read. It
//! is done here because handing the text to PHP would leave the secrets in memory that is not wiped,
//! and a crate would bring a whole serde format for the few tags that are needed.

use serde_json::{Map, Value};

use crate::base::diff::scalar_text;

const DEEPEST: usize = 8;

/// Every array comes back as an object, a list with the keys "0", "1" and so on.
pub fn parse(mut input: &[u8]) -> Option<Value> {
    value(&mut input, 0).filter(|_| input.is_empty())
}

/// The same for an array that is to be shown, with its lists as lists.
pub fn parse_array(input: &[u8]) -> Option<Value> {
    fn with_lists(value: Value) -> Value {
        match value {
            Value::Object(members) if members.keys().enumerate().all(|(place, key)| *key == place.to_string()) => {
                members.into_iter().map(|(_, item)| with_lists(item)).collect()
            }
            Value::Object(members) => members.into_iter().map(|(key, item)| (key, with_lists(item))).collect(),
            scalar => scalar,
        }
    }
    parse(input).filter(Value::is_object).map(with_lists)
}

fn value(input: &mut &[u8], depth: usize) -> Option<Value> {
    match *input.split_off(..2)? {
        [b'N', b';'] => Some(Value::Null),
        [b'i' | b'd' | b'b', b':'] => until(input, b';').map(Value::from),
        [b's', b':'] => {
            let length: usize = until(input, b':')?.parse().ok()?;
            let quoted = input.split_off(..length.checked_add(3)?)?;
            std::str::from_utf8(quoted.strip_prefix(b"\"")?.strip_suffix(b"\";")?).ok().map(Value::from)
        }
        [b'a', b':'] if depth < DEEPEST => {
            let count: usize = until(input, b':')?.parse().ok()?;
            *input = input.strip_prefix(b"{")?;
            let member = |_| Some((scalar_text(&value(input, DEEPEST)?)?, value(input, depth + 1)?));
            let members: Map<String, Value> = (0..count).map(member).collect::<Option<_>>()?;
            *input = input.strip_prefix(b"}")?;
            Some(members.into())
        }
        _ => None,
    }
}

fn until<'a>(input: &mut &'a [u8], end: u8) -> Option<&'a str> {
    let length = input.iter().position(|byte| *byte == end)?;
    std::str::from_utf8(&input.split_off(..=length)?[..length]).ok()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const SAMPLE: &str = r#"a:1:{i:0;a:3:{s:5:"label";s:6:"Kö";}";s:4:"port";i:22;s:3:"url";N;}}"#;

    #[test]
    fn strings_are_read_by_their_length_in_bytes() {
        assert_eq!(parse(SAMPLE.as_bytes()), Some(json!({"0": {"label": "Kö\";}", "port": "22", "url": null}})));
    }

    #[test]
    fn a_cut_deep_or_boastful_input_is_refused() {
        assert_eq!((0..SAMPLE.len()).find_map(|length| parse(&SAMPLE.as_bytes()[..length])), None);
        for input in [
            "a:1:{i:0;".repeat(100_000),
            "a:99999999999:{}".into(),
            format!("s:{}:\"\";", usize::MAX),
            r#"O:1:"X":0:{}"#.into(),
        ] {
            assert_eq!(parse(input.as_bytes()), None);
        }
    }
}
