//! Has a time-stamping authority date a checkpoint, as RFC 3161 defines it. The host carries request and response.
//!
//! The authority's signature is not checked here. Whom to trust is the auditor's choice, and they check it.

use base64::prelude::*;
use der::asn1::AnyRef;
use der::{Decode, Reader, SliceReader, Tag, Tagged};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::ledger::{Entry, Ledger, Selection, soundness};

pub const PUBLISHED: &str = crate::ledger::misdated::CHECKPOINT_PUBLISHED;
pub const TIMESTAMPED: &str = "checkpoint_timestamped";

/// After a longer outage, only the newest checkpoints are still worth a date.
const MOST_DUE: usize = 30;
const LONGEST_RESPONSE: usize = 64 << 10;

/// The start of a `MessageImprint` with SHA-256, up to the digest.
const IMPRINT: &[u8] = b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

/// The metadata of both kinds of entry.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Stamp {
    pub size: u64,
    pub checkpoint: String,
    /// The entry in which the checkpoint was published.
    pub entry: u64,
    /// The authority's time, its address, and its whole response in Base64.
    pub time: String,
    pub authority: String,
    pub response: String,
}

impl Stamp {
    pub fn of(entry: &Entry, ledger: Ledger) -> Option<Self> {
        let is_ours = entry.envelope.family.bytes() == b"log" && soundness::damage(entry, ledger.keys).is_none();
        serde_json::from_slice(entry.annex.metadata.bytes()).ok().filter(|_| is_ours)
    }

    /// Oldest first.
    pub fn all(db: &mut Db, ledger: Ledger) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        let rest = format!("l.action = '{TIMESTAMPED}' ORDER BY l.seq");
        Selection(ledger.tables).each(db, &rest, |entry| all.extend(Self::of(&entry, ledger))).map(|()| all)
    }

    /// The published checkpoints that have no date yet, oldest first, each with its second: the newest, and those from `since` on.
    pub fn due(db: &mut Db, ledger: Ledger, since: i64) -> Result<Vec<(i64, Self)>> {
        let (mut after, mut due) = (0, Vec::new());
        let newest =
            |action| format!("l.action = '{action}' AND l.family = 'log' ORDER BY l.seq DESC LIMIT {MOST_DUE}");
        Selection(ledger.tables).each(db, &newest(TIMESTAMPED), |entry| {
            after = Self::of(&entry, ledger).map_or(after, |stamp| stamp.entry.max(after));
        })?;
        Selection(ledger.tables).each(db, &newest(PUBLISHED), |entry| {
            let second = entry.time().unwrap_or_default().as_second();
            if entry.number() > after && (due.is_empty() || second >= since) {
                due.extend(Self::of(&entry, ledger).map(|stamp| (second, Self { entry: entry.number(), ..stamp })));
            }
        })?;
        due.reverse();
        Ok(due)
    }

    /// It asks for the authority's certificate, so that the token can be checked with the root alone.
    pub fn request(&self, nonce: &[u8; 8]) -> Vec<u8> {
        let digest = Sha256::digest(&self.checkpoint);
        let body = [b"\x02\x01\x01", IMPRINT, &digest, b"\x02\x09\x01", nonce, b"\x01\x01\xff"].concat();
        [&[0x30, body.len() as u8][..], &body].concat()
    }

    /// Takes a response that grants this very request.
    pub fn accept(&mut self, nonce: &[u8; 8], response: &[u8]) -> Result<()> {
        let refuse = |problem: &str| Error::BadRequest(format!("the time-stamping authority {problem}"));
        let malformed = || refuse("did not answer with an RFC 3161 response");
        let status =
            within(response, &[0, 0, 0]).filter(|_| response.len() <= LONGEST_RESPONSE).ok_or_else(malformed)?;
        if ![[0], [1]].iter().any(|granted| granted == status) {
            let text = String::from_utf8_lossy(within(response, &[0, 0, 1, 0]).unwrap_or(b"no reason was given"));
            return Err(refuse(&format!("refused the request: {text:.200}")));
        }
        // The token, its signed data, the content in that, and the `TSTInfo`.
        let info = within(response, &[0, 1, 1, 0, 2, 1, 0, 0]).and_then(items).ok_or_else(malformed)?;
        let [_, _, imprint, _, time, optional @ ..] = &info[..] else { return Err(malformed()) };
        let is_nonce = |item: &AnyRef| item.tag() == Tag::Integer && item.value() == [&[1][..], nonce].concat();
        if within(imprint.value(), &[1]) != Some(&Sha256::digest(&self.checkpoint)) || !optional.iter().any(is_nonce) {
            return Err(refuse("answered another request than the one that was sent"));
        }
        self.time = whole_second(time.value()).ok_or_else(malformed)?.to_string();
        self.response = BASE64_STANDARD.encode(response);
        Ok(())
    }
}

fn whole_second(generalized_time: &[u8]) -> Option<Timestamp> {
    Offset::UTC.to_timestamp(DateTime::strptime("%Y%m%d%H%M%S", generalized_time.get(..14)?).ok()?).ok()
}

fn items(bytes: &[u8]) -> Option<Vec<AnyRef<'_>>> {
    let (mut reader, mut items) = (SliceReader::new(bytes).ok()?, Vec::new());
    while !reader.is_finished() {
        items.push(AnyRef::decode(&mut reader).ok()?);
    }
    Some(items)
}

/// The content of an item, found by its place at each level.
fn within<'a>(bytes: &'a [u8], path: &[usize]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, place| Some(items(bytes)?.get(*place)?.value()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    #[test]
    fn a_refusal_gives_its_reason() {
        let refusal =
            Stamp::default().accept(&[0; 8], b"\x30\x0d\x30\x0b\x02\x01\x02\x30\x06\x0c\x04busy").unwrap_err();
        assert_eq!(refusal.to_string(), "the time-stamping authority refused the request: busy");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn stray_bytes_are_no_token(bytes in prop::collection::vec(prop_oneof![Just(0x30), 0..12u8, any::<u8>()], 0..40)) {
            prop_assert!(Stamp::default().accept(&[0; 8], &bytes).is_err());
        }
    }
}
