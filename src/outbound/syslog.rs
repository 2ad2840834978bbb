//! RFC 5424 messages, framed by their length as RFC 5425 and RFC 6587 have it.

use crate::ledger::Entry;

const LOG_AUDIT: u8 = 13;
const WARNING: u8 = 4;
const INFORMATIONAL: u8 = 6;

/// Up to and including the space before the message.
pub fn header(entry: &Entry, site: &str) -> String {
    let envelope = &entry.envelope;
    let severity = if envelope.outcome.bytes() == b"failure" { WARNING } else { INFORMATIONAL };
    let time = envelope.occurred_at.text().map_or("-".into(), |time| time.replace(' ', "T") + "Z");
    let host = site.split("://").last().and_then(|rest| rest.split(['/', ':']).next()).unwrap_or_default();
    let action = envelope.action.text().unwrap_or_default();
    format!(
        "<{}>1 {} {} tallystick - {} - ",
        LOG_AUDIT * 8 + severity,
        word(&time, 32),
        word(host, 255),
        word(&action, 32)
    )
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
            "<108>1 2026-01-31T09:00:00.000001Z example.test tallystick - a_b_<0>1__ - "
        );
        assert_eq!(frame("é"), "2 é");
    }
}
