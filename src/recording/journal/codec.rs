//! The bytes of a journal file: a header, then records, each sealed with AES-256-GCM.

use std::sync::Arc;

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::base::error::{Error, Result};
use crate::base::random;
use crate::ledger::event::{self, Context, Event, Recorded};
use crate::ledger::keys::{Key, Keyring};

const MAGIC: &[u8; 8] = b"TALLYJ1\n";
const SALT_START: usize = MAGIC.len() + 8;
const HEADER_BYTES: usize = SALT_START + 32;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Record<C, E> {
    /// Applies to the events that follow.
    Context(C),
    Event(E),
    End {
        request_id: Uuid,
        status: u16,
    },
}

/// Each file has a key of its own, so the record's number can serve as its nonce. That also pins
/// a record to its place, and the table prefix as associated data pins it to its site.
pub struct Cipher {
    aes: Aes256Gcm,
    site: Vec<u8>,
    records: u64,
}

impl Cipher {
    /// A cipher for a new file, and that file's header.
    pub fn begin(key: &Key, site: &str) -> Result<(Self, Vec<u8>)> {
        let salt = random::bytes::<32>()?;
        Ok((Self::new(key, &salt, site), [MAGIC.as_slice(), &key.id, &salt].concat()))
    }

    fn new(key: &Key, salt: &[u8], site: &str) -> Self {
        Self { aes: Aes256Gcm::new((&*key.journal_key(salt)).into()), site: site.into(), records: 0 }
    }

    pub fn seal(&mut self, record: &Record<&Context, &Event>, into: &mut Vec<u8>) -> Result<()> {
        let fault = || Error::Internal("a journal record could not be sealed".into());
        let plain = serde_json::to_vec(record).map_err(|_| fault())?;
        let nonce = self.next_nonce();
        let sealed = self.aes.encrypt(&nonce.into(), Payload { msg: &plain, aad: &self.site }).map_err(|_| fault())?;
        into.extend(u32::try_from(sealed.len()).map_err(|_| fault())?.to_be_bytes());
        into.extend(sealed);
        Ok(())
    }

    fn open(&mut self, sealed: &[u8]) -> Option<Record<Context, Event>> {
        let nonce = self.next_nonce();
        serde_json::from_slice(&self.aes.decrypt(&nonce.into(), Payload { msg: sealed, aad: &self.site }).ok()?).ok()
    }

    fn next_nonce(&mut self) -> [u8; 12] {
        let mut nonce = [0; 12];
        nonce[4..].copy_from_slice(&self.records.to_be_bytes());
        self.records += 1;
        nonce
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Flaw {
    /// The file ends inside a record: a write that never finished.
    Torn,
    /// A record was altered or planted, or the file is no journal of this site.
    Corrupt,
    /// The file was written under a key that is not here.
    UnknownKey,
}

#[derive(Debug, Default)]
pub struct Contents {
    /// Every event that is intact, in order.
    pub events: Vec<Recorded>,
    pub flaw: Option<Flaw>,
}

pub fn decode(file: &[u8], keys: &Keyring, site: &str) -> Contents {
    let flawed = |flaw| Contents { events: Vec::new(), flaw: Some(flaw) };
    if file.is_empty() {
        return Contents::default();
    }
    if !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return flawed(Flaw::Corrupt);
    }
    let Some((header, mut rest)) = file.split_at_checked(HEADER_BYTES) else {
        return flawed(Flaw::Torn);
    };
    let Some(key) = keys.find(&header[MAGIC.len()..SALT_START]) else {
        return flawed(Flaw::UnknownKey);
    };
    let mut cipher = Cipher::new(key, &header[SALT_START..], site);
    let mut contents = Contents::default();
    let mut context = Arc::<Context>::default();
    while !rest.is_empty() {
        let framed = rest
            .split_first_chunk()
            .and_then(|(length, body)| body.split_at_checked(u32::from_be_bytes(*length) as usize));
        let Some((sealed, after)) = framed else {
            contents.flaw.get_or_insert(Flaw::Torn);
            break;
        };
        rest = after;
        match cipher.open(sealed) {
            Some(Record::Context(next)) => context = Arc::new(next),
            Some(Record::Event(event)) => {
                contents.events.push(Recorded { event, context: context.clone(), status: None })
            }
            Some(Record::End { request_id, status }) => event::set_status(&mut contents.events, request_id, status),
            None => {
                // The lost record may have named another actor: no actor is better than a wrong one.
                context = Arc::default();
                contents.flaw = Some(Flaw::Corrupt);
            }
        }
    }
    contents
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;
    use crate::base::testing::seeded;
    use crate::ledger::event::Log;
    use crate::ledger::keys::test_keyring;

    /// A file in which each event has its own actor, the events, and the offset at which each record ends.
    fn journal(values: &[String], keys: &Keyring) -> (Vec<u8>, Vec<Recorded>, Vec<usize>) {
        let (mut cipher, mut file) = Cipher::begin(keys.current(), "wp_").unwrap();
        let (mut events, mut ends) = (Vec::new(), Vec::new());
        for (user_id, value) in (1..).zip(values) {
            let context = Context { user_id: Some(user_id), ..Context::default() };
            let event = Event { new_value: Some(value.clone()), ..Event::new(Log::Asset, "field_change") };
            for record in [Record::Context(&context), Record::Event(&event)] {
                cipher.seal(&record, &mut file).unwrap();
                ends.push(file.len());
            }
            events.push(Recorded { event, context: Arc::new(context), status: None });
        }
        (file, events, ends)
    }

    fn values() -> impl Strategy<Value = Vec<String>> {
        prop::collection::vec(".{0,40}", 1..6)
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_torn_file_gives_exactly_its_whole_events(values in values(), tear: Index) {
            let keys = test_keyring("a");
            let (file, events, ends) = journal(&values, &keys);
            let length = tear.index(file.len() + 1);
            let contents = decode(&file[..length], &keys, "wp_");
            let whole_records = ends.iter().filter(|end| **end <= length).count();
            prop_assert_eq!(&contents.events[..], &events[..whole_records / 2]);
            let is_clean = length == 0 || length == HEADER_BYTES || ends.contains(&length);
            prop_assert_eq!(contents.flaw, (!is_clean).then_some(Flaw::Torn));
        }

        #[test]
        fn a_flipped_bit_is_noticed_and_invents_nothing(values in values(), place: Index, bit in 0..8u8) {
            let keys = test_keyring("a");
            let (mut file, events, ends) = journal(&values, &keys);
            let place = place.index(file.len());
            file[place] ^= 1 << bit;
            let contents = decode(&file, &keys, "wp_");
            prop_assert!(contents.flaw.is_some());
            let untouched = ends.iter().filter(|end| **end <= place).count() / 2;
            prop_assert!(contents.events.starts_with(&events[..untouched]));
            for found in &contents.events {
                let original = events.iter().find(|original| original.event == found.event);
                prop_assert!(original.is_some_and(|original| found.context == original.context || found.context.user_id.is_none()));
            }
        }
    }

    #[test]
    fn a_file_opens_only_for_its_site_and_key() {
        let keys = test_keyring("a");
        let (file, ..) = journal(&["value".into()], &keys);
        let elsewhere = decode(&file, &keys, "wp_2_");
        assert_eq!((elsewhere.events.len(), elsewhere.flaw), (0, Some(Flaw::Corrupt)));
        assert_eq!(decode(&file, &test_keyring("b"), "wp_").flaw, Some(Flaw::UnknownKey));
    }
}
