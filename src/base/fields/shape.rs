//! The forms in which ACF's own screens store numbers and times. ACF does not convert what code gives it.

use jiff::civil::Time;
use serde::Deserialize;

use crate::base::clock;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Number,
    DateTime,
    Time,
}

impl Shape {
    /// An error is the rest of a sentence that starts with the field's name.
    pub fn stored(self, text: &str) -> Result<String, String> {
        let (stored, needed) = match self {
            Self::Number => (number(text), "a number, such as 1250.50"),
            Self::DateTime => (date_time(text), "a date and a time without a zone, such as 2026-01-31 14:30"),
            Self::Time => (time(text).map(|time| time.strftime("%T").to_string()), "a time, such as 14:30"),
        };
        stored.ok_or_else(|| format!("must be {needed}"))
    }
}

/// A comma is taken only between groups of three digits. In `12,5` it is someone's decimal point.
fn number(text: &str) -> Option<String> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_grouped = whole.split(',').skip(1).all(|group| group.len() == 3)
        && !whole.trim_start_matches(['-', '+']).starts_with("0,")
        && !fraction.contains(',');
    let plain = text.replace(',', "");
    (is_grouped && plain.parse::<f64>().is_ok_and(f64::is_finite)).then_some(plain)
}

fn date_time(text: &str) -> Option<String> {
    let (day, rest) = text.split_once([' ', 'T']).unwrap_or((text, "0:00"));
    Some(clock::date(day)?.to_datetime(time(rest)?).strftime("%F %T").to_string())
}

fn time(text: &str) -> Option<Time> {
    let compact = text.replace(char::is_whitespace, "");
    ["%I:%M:%S%p", "%I:%M%p", "%H:%M:%S%.f", "%H:%M"].iter().find_map(|format| Time::strptime(format, &compact).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_stored_as_acf_would_store_it_or_is_refused() {
        let cases = [
            (Shape::Number, "1,234.50", Some("1234.50")),
            (Shape::Number, "-1,234,567", Some("-1234567")),
            (Shape::Number, "12,5", None),
            (Shape::Number, "1.234,500", None),
            (Shape::Number, "0,125", None),
            (Shape::Number, "inf", None),
            (Shape::DateTime, "2026-01-31", Some("2026-01-31 00:00:00")),
            (Shape::DateTime, "2026-01-31T14:30", Some("2026-01-31 14:30:00")),
            (Shape::DateTime, "2026-01-31 2:30 pm", Some("2026-01-31 14:30:00")),
            (Shape::DateTime, "2026-01-31 14:30+02:00", None),
            (Shape::Time, "9:05", Some("09:05:00")),
            (Shape::Time, "12:15:07 AM", Some("00:15:07")),
            (Shape::Time, "25:00", None),
        ];
        for (shape, text, expected) in cases {
            assert_eq!(shape.stored(text).ok().as_deref(), expected, "{text}");
        }
    }
}
