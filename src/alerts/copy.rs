//! An entry as a receiver gets it: one line of JSON, with all that its hash can be recomputed from.

use serde_json::{Map, Value, json};

use crate::base::config::Settings;
use crate::evidence::verify::Checked;
use crate::ledger::Entry;
use crate::reading::query::View;

/// What a commitment stands in for, so that the hash can be checked without it.
const CONTENT: [&str; 7] = ["field_name", "old_value", "new_value", "file_name", "object_name", "metadata", "details"];

/// At most `most_bytes` long: without its content if need be, and then with little but its hashes.
pub fn line(entry: &Entry, verdict: Checked, site: &str, settings: &Settings, most_bytes: usize) -> String {
    let mut copy = Map::from_iter([("site".into(), site.into())]);
    if let Value::Object(view) = json!(View::of(entry, verdict, settings)) {
        copy.extend(view.into_iter().filter(|(key, _)| key != "change"));
    }
    copy.insert("proof".into(), proof(entry));
    let whole = one_line(&copy);
    // A secret in an adopted row could be withheld only by breaking the proof.
    if whole.len() <= most_bytes && crate::reading::query::concealed(entry, settings).is_none() {
        return whole;
    }

    copy.retain(|key, _| !CONTENT.contains(&key.as_str()));
    if let Value::Object(proof) = &mut copy["proof"] {
        proof.retain(|key, _| !CONTENT.contains(&key.as_str()) && key != "content_salt");
    }
    copy.insert("omitted".into(), "content".into());
    let envelope = one_line(&copy);
    if envelope.len() <= most_bytes {
        return envelope;
    }

    copy.retain(|key, _| {
        ["site", "seq", "action", "timestamp", "integrity", "hash", "prev_hash"].contains(&key.as_str())
    });
    copy.insert("omitted".into(), "all".into());
    one_line(&copy)
}

fn proof(entry: &Entry) -> Value {
    let Entry { envelope, annex, content_seal, context, .. } = entry;
    json!({
        "occurred_at": envelope.occurred_at.string(),
        "context_id": envelope.context_id.number(),
        "adopted_time": envelope.adopted_time.string(),
        "claims": envelope.claims.string(),
        "format": context.request.format.number(),
        "key_id": context.request.key_id.hex(),
        "metadata": annex.metadata.string(),
        "details": annex.details.string(),
        "content_salt": content_seal.salt.hex(),
        "content_commitment": content_seal.commitment.hex(),
        "actor_salt": context.actor_seal.salt.hex(),
        "actor_commitment": context.actor_seal.commitment.hex(),
        "client_salt": context.client_seal.salt.hex(),
        "client_commitment": context.client_seal.commitment.hex(),
    })
}

/// JSON leaves three characters bare that some readers take for the end of a line.
fn one_line(copy: &Map<String, Value>) -> String {
    json!(copy).to_string().replace('\u{85}', "\\u0085").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}
