//! Signs requests as the Standard Webhooks specification has it, and shapes text for Slack.

use std::collections::BTreeMap;

use base64::prelude::*;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::json;
use sha2::{Digest, Sha256};

pub type Headers = BTreeMap<&'static str, String>;

pub fn secret_text(secret: &[u8; 32]) -> String {
    format!("whsec_{}", BASE64_STANDARD.encode(secret))
}

/// The id follows from the body and from the nonce, which the sender draws once for each message. So a retry keeps
/// it, two messages with the same words do not share it, and it never stands for two bodies.
pub fn sign(secret: &[u8], nonce: &str, body: &str, second: i64) -> Headers {
    let id = format!("msg_{}", hex::encode(&Sha256::new().chain_update(nonce).chain_update(body).finalize()[..16]));
    let mac = Hmac::<Sha256>::new_from_slice(secret)
        .expect("HMAC takes a key of any length")
        .chain_update(format!("{id}.{second}."))
        .chain_update(body);
    Headers::from([
        ("content-type", "application/json".into()),
        ("webhook-signature", format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()))),
        ("webhook-id", id),
        ("webhook-timestamp", second.to_string()),
    ])
}

pub fn slack(lines: &[String]) -> String {
    let text = lines.iter().map(|line| inert(line)).collect::<Vec<_>>().join("\n");
    json!({"text": text, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false}).to_string()
}

/// Slack reads `<!channel>`. Mattermost and Discord take the same shape, and read `@all` and `[a](link)`.
fn inert(line: &str) -> String {
    line.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('@', "@\u{200B}")
        .replace("](", "]\u{200B}(")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evidence::{self, Checkpoint};
    use crate::ledger::keys::test_keyring;

    #[test]
    fn a_checkpoint_survives_being_sent_to_slack() {
        let origin = "example.test/tallystick/0";
        let note = Checkpoint { origin: origin.into(), size: 5, root: evidence::absent_leaf() }
            .sign(&test_keyring("a"))
            .unwrap();
        let lines: Vec<String> = format!("Keep this message.\n\n{note}").lines().map(Into::into).collect();
        assert_eq!(Checkpoint::find(slack(&lines)), Some(note));
    }

    #[test]
    fn text_cannot_mention_link_or_break_a_line() {
        assert_eq!(inert("<!channel>\n@here [a](b) &"), "&lt;!channel&gt; @\u{200B}here [a]\u{200B}(b) &amp;");
    }
}
