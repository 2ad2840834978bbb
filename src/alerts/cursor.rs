//! How far a destination has been sent the log. The host stores this, and it moves on only after a delivery.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::forward::Format;

#[derive(Default, Serialize, Deserialize)]
pub struct Cursor {
    seq: u64,
    /// Where to go back to after a failure.
    safe: u64,
    error: Option<String>,
    /// The batch that a retry must repeat.
    #[serde(skip_serializing_if = "Option::is_none")]
    unsent: Option<Value>,
    /// Whether the syslog receiver has been seen to close a connection.
    #[serde(skip_serializing_if = "Option::is_none")]
    closes: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Delivery {
    after: u64,
    through: u64,
    /// The receiver has shown that it read the batch.
    is_read: bool,
}

impl Cursor {
    /// After a delivery, or after an attempt that made none.
    pub fn advance(self, format: Format, delivery: Option<Delivery>) -> Self {
        let Some(Delivery { after, through, is_read }) = delivery else {
            return Self { seq: self.safe, closes: None, ..self };
        };
        if format != Format::Syslog {
            return Self { seq: through, safe: through, ..Self::default() };
        }
        // A receiver that fails next may have lost what it had last read, or all since it stopped closing.
        let closes = is_read || self.closes == Some(true);
        let safe = if closes && !is_read { self.safe } else { after };
        Self { seq: through, safe, closes: Some(closes), ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn next(cursor: &Value, format: Format, is_read: Option<bool>) -> Value {
        let delivery = is_read.map(|is_read| Delivery { after: 5, through: 9, is_read });
        json!(Cursor::deserialize(cursor).unwrap().advance(format, delivery))
    }

    #[test]
    fn a_delivery_clears_the_error_and_a_failure_goes_back() {
        let unsent = json!({"through": 9, "nonce": "ab"});
        let cursor = json!({"seq": 5, "safe": 2, "error": "Refused", "unsent": unsent, "closes": true});
        for format in [Format::Json, Format::Jsonl] {
            assert_eq!(next(&cursor, format, Some(false)), json!({"seq": 9, "safe": 9, "error": null}));
        }
        assert_eq!(
            next(&cursor, Format::Syslog, None),
            json!({"seq": 2, "safe": 2, "error": "Refused", "unsent": unsent})
        );
    }

    #[test]
    fn syslog_keeps_a_way_back_to_what_may_be_lost() {
        let of_release_1 = json!({"seq": 5, "safe": 2, "error": null});
        let closing = json!({"seq": 5, "safe": 2, "error": null, "closes": true});
        let cases = [
            (&of_release_1, false, 5, false),
            (&of_release_1, true, 5, true),
            (&closing, true, 5, true),
            (&closing, false, 2, true),
        ];
        for (cursor, is_read, safe, closes) in cases {
            let expected = json!({"seq": 9, "safe": safe, "error": null, "closes": closes});
            assert_eq!(next(cursor, Format::Syslog, Some(is_read)), expected);
        }
    }
}
