//! The Retry-After header of RFC 9110: a number of seconds, or a date.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

const MOST_SECONDS: i64 = 86_400;

/// After the weekday: the usual form, and the two obsolete ones that a reader must also take.
const DATES: [&str; 3] = ["%d %b %Y %H:%M:%S GMT", "%d-%b-%y %H:%M:%S GMT", "%b %d %H:%M:%S %Y"];

/// How long to wait; 0 where the header cannot be read. `date` is the answer's Date header, so that
/// the receiver's clock need not agree with ours.
pub fn seconds(header: &str, date: &str, now: Timestamp) -> i64 {
    let header = header.trim();
    let seconds = if !header.is_empty() && header.bytes().all(|byte| byte.is_ascii_digit()) {
        header.parse().unwrap_or(MOST_SECONDS)
    } else {
        moment(header).map_or(0, |until| until.as_second() - moment(date).unwrap_or(now).as_second())
    };
    seconds.clamp(0, MOST_SECONDS)
}

fn moment(text: &str) -> Option<Timestamp> {
    let text = text.replace('\0', " ").split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
    let time = DATES.iter().find_map(|format| DateTime::strptime(format, &text).ok())?;
    // The last day of the year 9999 is past jiff's range.
    Some(Offset::UTC.to_timestamp(time).unwrap_or(if time.year() > 0 { Timestamp::MAX } else { Timestamp::MIN }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_read_by_the_receivers_clock_or_else_by_ours() {
        let now = "1994-11-06T08:50:27Z".parse().unwrap();
        for (header, expected) in [
            (" 60 ", 60),
            ("Sun, 06 Nov 1994 08:50:37 GMT", 60),
            ("Sunday, 06-Nov-94 08:50:37 GMT", 60),
            ("Sun Nov  6 08:50:37 1994", 60),
            ("99999999999999999999999", 86_400),
            ("Fri, 31 Dec 9999 23:59:59 GMT", 86_400),
            ("Sun, 06 Nov 1994 08:00:00 GMT", 0),
            ("-5", 0),
            ("tomorrow", 0),
            ("", 0),
        ] {
            assert_eq!(seconds(header, "Sun, 06 Nov 1994 08:49:37 GMT", now), expected, "{header}");
        }
        assert_eq!(seconds("Sun, 06 Nov 1994 08:50:37 GMT", "", now), 10);
    }
}
