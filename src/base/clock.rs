//! Times as MySQL writes them, and the zones that people name.

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use uuid::{NoContext, Uuid};

use crate::base::error::{Error, Result};

/// Length of `YYYY-MM-DD HH:MM:SS`.
pub const WHOLE_SECONDS: usize = 19;

/// UTC, in the form MySQL returns a `DATETIME(6)`.
pub fn to_sql(time: Timestamp) -> String {
    Offset::UTC.to_datetime(time).strftime("%Y-%m-%d %H:%M:%S%.6f").to_string()
}

/// Reads a MySQL date and time as wall-clock time in `zone`. A zero date gives `None`.
pub fn from_sql(text: &str, zone: &TimeZone) -> Option<Timestamp> {
    zone.to_timestamp(text.parse::<DateTime>().ok()?).ok()
}

/// A UUIDv7 whose first 48 bits are `time` in milliseconds.
pub fn event_id(time: Timestamp) -> Uuid {
    let seconds = u64::try_from(time.as_second()).unwrap_or(0);
    Uuid::new_v7(uuid::Timestamp::from_unix(NoContext, seconds, time.subsec_nanosecond().unsigned_abs()))
}

/// An IANA name or an offset such as `+05:30`.
pub fn zone(name: &str) -> Result<TimeZone> {
    DateTimeParser::new().parse_time_zone(name).map_err(|_| {
        Error::BadRequest(format!(
            "\"{name}\" is not a time zone: use a name such as Europe/Berlin, UTC, or an offset such as +02:00"
        ))
    })
}

/// `Y-m-d`, or `Ymd` as ACF stores it.
pub fn date(text: &str) -> Option<Date> {
    let format = match text.len() {
        8 => "%Y%m%d",
        10 => "%Y-%m-%d",
        _ => return None,
    };
    Date::strptime(format, text).ok()
}

/// A day given for `option`.
pub fn day(option: &str, text: &str) -> Result<Date> {
    date(text)
        .ok_or_else(|| Error::BadRequest(format!("{option} must be a date in the form YYYY-MM-DD, not \"{text}\"")))
}

/// A time with its offset, a time in `zone`, or a day there. Each is taken up to its end, so that
/// the time that an entry shows includes that entry.
pub fn moment(text: &str, zone: &TimeZone) -> Result<Timestamp> {
    let text = text.trim();
    let in_zone = |time: DateTime| zone.to_timestamp(time).ok();
    let through_second = |time: Timestamp| match (text.contains('.'), text.matches(':').count()) {
        (true, _) => Some(time),
        (false, 1) => time.checked_add(SignedDuration::from_micros(59_999_999)).ok(),
        (false, _) => time.checked_add(SignedDuration::from_micros(999_999)).ok(),
    };
    match date(text) {
        _ if text == "now" => Some(Timestamp::now()),
        Some(day) => in_zone(day.at(23, 59, 59, 999_999_000)),
        None => text.parse().ok().or_else(|| in_zone(text.parse().ok()?)).and_then(through_second),
    }
    .ok_or_else(|| {
        Error::field(
            "at",
            format!("must be a time such as 2026-01-31 09:00, 2026-01-31T08:00:00Z or 2026-01-31, not \"{text:.60}\""),
        )
    })
}

pub fn start_of(day: Date, zone: &TimeZone) -> Result<Timestamp> {
    zone.to_timestamp(day.into()).map_err(|_| Error::BadRequest(format!("{day} is out of range")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_follows_the_zone_through_a_clock_change() {
        let [start, end] = ["2025-03-30", "20250331"]
            .map(|text| start_of(date(text).unwrap(), &zone("Europe/Berlin").unwrap()).unwrap());
        assert_eq!(to_sql(start), "2025-03-29 23:00:00.000000");
        assert_eq!(to_sql(end), "2025-03-30 22:00:00.000000");
    }

    #[test]
    fn offsets_are_zones_and_zero_dates_are_no_time() {
        let india = zone("+05:30").unwrap();
        assert_eq!(to_sql(from_sql("2024-01-01 05:30:00", &india).unwrap()), "2024-01-01 00:00:00.000000");
        assert_eq!(from_sql("0000-00-00 00:00:00", &india), None);
        assert!(zone("Mars/Olympus").is_err());
    }
}
