//! Requests that PHP kept while it could not call the core. No rule has been applied to them, so they
//! may hold secrets, and each is in a sealed box (libsodium's) that only the master key opens.

use std::collections::BTreeMap;
use std::sync::Arc;

use base64::prelude::*;
use serde::Deserialize;
use serde_json::value::RawValue;
use zeroize::Zeroizing;

use super::codec::{Contents, Flaw};
use crate::base::config::Settings;
use crate::ledger::event::{Event, Recorded};
use crate::ledger::keys::Keyring;
use crate::recording::capture::{self, Fact, RawContext};

#[derive(Deserialize)]
struct Held<'a> {
    /// Microseconds since 1970.
    at: i64,
    nonce: Option<&'a str>,
    call: &'a str,
    context: RawContext,
    #[serde(borrow)]
    args: &'a RawValue,
}

#[derive(Deserialize)]
struct Facts {
    facts: Vec<Fact>,
}

/// One request to a line, in Base64.
pub fn decode(file: &[u8], keys: &Keyring, settings: &Settings) -> Contents {
    let (mut contents, openers) = (Contents::default(), Vec::from_iter(keys.all().iter().map(|key| key.hold_key())));
    for line in file.split_inclusive(|byte| *byte == b'\n') {
        let open = || {
            let sealed =
                BASE64_STANDARD.decode(line.strip_suffix(b"\n").ok_or(Flaw::Torn)?).map_err(|_| Flaw::Corrupt)?;
            let plain =
                Zeroizing::new(openers.iter().find_map(|key| key.unseal(&sealed).ok()).ok_or(Flaw::UnknownKey)?);
            events(&plain, &sealed, keys, settings).ok_or(Flaw::Corrupt)
        };
        match open() {
            Ok(events) => contents.events.extend(events),
            Err(flaw) => drop(contents.flaw.get_or_insert(flaw)),
        }
    }
    contents
}

/// What a request would log if it ended now. A line has a change's number, and then its requests between spaces.
pub fn decode_drafts(file: &[u8], keys: &Keyring, settings: &Settings) -> Contents {
    decode(&latest_drafts(file), keys, settings)
}

/// The requests of each number's last line, one to a line. A torn end stays torn.
fn latest_drafts(file: &[u8]) -> Vec<u8> {
    let (whole, torn) = file.split_at(file.iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1));
    let mut latest = BTreeMap::new();
    for line in whole.split(|byte| *byte == b'\n') {
        let mut words = line.split(|byte| *byte == b' ');
        // By length first, so that 10 comes after 9.
        latest.insert(words.next().map(|number| (number.len(), number)), words);
    }
    let lines = latest.into_values().flatten().flat_map(|request| [request, b"\n"]);
    lines.chain([torn]).flatten().copied().collect()
}

/// The ids follow from the nonce or the box, so nothing is sealed twice, even if the core did get the request.
pub(crate) fn events(request: &[u8], sealed: &[u8], keys: &Keyring, settings: &Settings) -> Option<Vec<Recorded>> {
    let Held { at, nonce, call, context, args } = serde_json::from_slice(request).ok()?;
    let facts = match call {
        "record" => serde_json::from_str::<Facts>(args.get()).ok()?.facts,
        "track_asset_activity" => vec![Fact::Asset(serde_json::from_str(args.get()).ok()?)],
        _ => return None,
    };
    let (context, mut events) = (Arc::new(context.resolve(settings, keys)), Vec::new());
    for fact in facts {
        events.extend(capture::events(fact, settings).ok()?);
    }
    Event::stamp_all(&mut events, at, nonce.map_or(&sealed[..sealed.len().min(48)], str::as_bytes));
    for event in &mut events {
        event.details.held = true;
        event.fingerprint(keys);
    }
    Some(events.into_iter().map(|event| Recorded { event, context: context.clone(), status: None }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_draft_of_each_change_counts() {
        let file = b"9 first\n10 later\n8 withdrawn\n9 second third\n8\n10 to";
        assert_eq!(String::from_utf8(latest_drafts(file)).unwrap(), "second\nthird\nlater\n10 to");
    }
}
