//! Requests that PHP kept while it could not call the core. No rule has been applied to them, so they
//! may hold secrets, and each is in a sealed box (libsodium's) that only the master key opens.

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
