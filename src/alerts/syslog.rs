//! RFC 5424 messages, framed by their length as RFC 5425 and RFC 6587 have it.

use jiff::tz::TimeZone;

use crate::base::clock;
use crate::ledger::Entry;

const LOG_AUDIT: u8 = 13;
const WARNING: u8 = 4;
const INFORMATIONAL: u8 = 6;

/// Says that the message is UTF-8.
const BOM: char = '\u{FEFF}';

/// All that comes before the entry, which ends with the BOM.
pub fn header(entry: &Entry, site: &str) -> String {
    let envelope = &entry.envelope;
    let severity = if envelope.outcome.bytes() == b"failure" { WARNING } else { INFORMATIONAL };
    let time = envelope.occurred_at.text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC));
    let time = time.map_or("-".into(), |time| format!("{time:.6}"));
    let action = envelope.action.text().unwrap_or_default();
    format!(
        "<{}>1 {time} {} tallystick - {} - {BOM}",
        LOG_AUDIT * 8 + severity,
        word(host(site), 255),
        word(&action, 32)
    )
}

/// Without a port, and an IPv6 address without its brackets.
fn host(site: &str) -> &str {
    let authority = site.split_once("://").map_or(site, |(_, rest)| rest).split('/').next().unwrap_or_default();
    let place = authority.rsplit('@').next().unwrap_or_default();
    place
        .strip_prefix('[')
        .map_or_else(|| place.split(':').next(), |address| address.split(']').next())
        .unwrap_or_default()
}

pub fn frame(message: &str) -> String {
    format!("{} {message}", message.len())
}

/// A header field is printable ASCII without spaces, and never empty.
fn word(text: &str, most: usize) -> String {
    let word: String = text.chars().take(most).map(|c| if c.is_ascii_graphic() { c } else { '_' }).collect();
    if word.is_empty() { "-".into() } else { word }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_action_cannot_add_a_field_or_a_line() {
        let mut entry = Entry::default();
        entry.envelope.occurred_at = "2026-01-31 09:00:00.000001".into();
        entry.envelope.action = "a b\n<0>1 é".into();
        entry.envelope.outcome = "failure".into();
        assert_eq!(
            header(&entry, "https://example.test:8443/branch"),
            "<108>1 2026-01-31T09:00:00.000001Z example.test tallystick - a_b_<0>1__ - \u{FEFF}"
        );
        assert_eq!(frame("é"), "2 é");
    }

    #[test]
    fn a_field_is_within_its_limit_or_nil() {
        let mut entry = Entry::default();
        entry.envelope.occurred_at = "0000-00-00 00:00:00.000000".into();
        assert_eq!(header(&entry, ""), "<110>1 - - tallystick - - - \u{FEFF}");
        entry.envelope.occurred_at = "2026-01-31 09:00:00".into();
        entry.envelope.action = "x".repeat(40).into();
        assert_eq!(
            header(&entry, "http://user:secret@[2001:db8::1]:8080/a"),
            format!("<110>1 2026-01-31T09:00:00.000000Z 2001:db8::1 tallystick - {} - {BOM}", "x".repeat(32))
        );
    }
}
