//! Signed notes and checkpoints, as c2sp.org/signed-note and c2sp.org/tlog-checkpoint define them.

use base64::prelude::*;
use serde::{Deserialize, Serialize};
use signed_note::{Note, Signature, StandardVerifier, Verifier, VerifierList, Verifiers};
use tlog_tiles::{EMPTY_HASH, Hash};

use crate::base::error::{Error, Result};
use crate::ledger::keys::{Key, Keyring};

const ED25519: u8 = 1;

/// A note may have 100 signatures.
const MOST_SIGNERS: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub origin: String,
    pub size: u64,
    #[serde(serialize_with = "super::write_hash")]
    pub root: Hash,
}

/// Why a note is not believed. Each goes on from "the checkpoint".
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("is not a well-formed signed note")]
    MalformedNote,
    #[error("has no signature of that key")]
    Unsigned,
    #[error("has a signature in that key's name that does not hold")]
    BadSignature,
    #[error("does not consist of a series name, a size and a root")]
    MalformedText,
    #[error("names another checkpoint series than the key that signed it")]
    OtherOrigin,
    #[error("has size 0, but not the root of the empty tree")]
    NotEmpty,
}

fn typed(key: &Key) -> Vec<u8> {
    [&[ED25519][..], &key.public().public_key].concat()
}

pub fn verifier_key(name: &str, key: &Key) -> String {
    named(name, &typed(key))
}

fn named(name: &str, typed_key: &[u8]) -> String {
    format!("{name}+{:08x}+{}", signed_note::key_id(name, typed_key), BASE64_STANDARD.encode(typed_key))
}

/// Older keys sign too, so that a verifier key that was handed out stays good after a rotation.
pub fn sign(text: &str, name: &str, keys: &Keyring) -> Result<String> {
    let signature = |key: &Key| {
        Signature::new(name.into(), signed_note::key_id(name, &typed(key)), key.sign(text.as_bytes()).into())
    };
    let signatures: std::result::Result<Vec<_>, _> = keys.all().iter().take(MOST_SIGNERS).map(signature).collect();
    let note = signatures.and_then(|signatures| Note::new(text.as_bytes(), &signatures));
    note.map(|note| String::from_utf8_lossy(&note.to_bytes()).into())
        .map_err(|error| Error::Internal(error.to_string()))
}

/// The verifier keys of one origin.
pub struct Trust {
    pub name: String,
    /// Each with its type in front.
    public_keys: Vec<Vec<u8>>,
    verifiers: VerifierList,
}

impl Trust {
    pub fn parse(key: &str) -> Result<Self> {
        let refusal = || {
            Error::BadRequest("that is not a verifier key; the site shows its own under Audit Log → Integrity".into())
        };
        let verifier = StandardVerifier::new(key.trim()).map_err(|_| refusal())?;
        let public_key = key.trim().splitn(3, '+').nth(2).and_then(|text| BASE64_STANDARD.decode(text).ok());
        Ok(Self::of(verifier.name(), vec![public_key.ok_or_else(refusal)?]))
    }

    pub fn own(name: &str, keys: &Keyring) -> Self {
        Self::of(name, keys.all().iter().map(typed).collect())
    }

    fn of(name: &str, public_keys: Vec<Vec<u8>>) -> Self {
        let mut verifiers: Vec<Box<dyn Verifier>> = Vec::new();
        for key in &public_keys {
            if let Ok(verifier) = StandardVerifier::new(&named(name, key)) {
                verifiers.push(Box::new(verifier));
            }
        }
        Self { name: name.into(), public_keys, verifiers: VerifierList::new(verifiers) }
    }

    /// The same keys, for the checkpoint series that the note names. A new series changes only the name.
    pub fn renamed_for(&self, note: &str) -> Self {
        Self::of(note.lines().next().unwrap_or_default(), self.public_keys.clone())
    }

    pub fn verifier_key(&self) -> Option<String> {
        self.public_keys.first().map(|key| named(&self.name, key))
    }

    /// For whatever origin the note names.
    pub fn own_for(note: &str, keys: &Keyring) -> Self {
        Self::own(note.lines().next().unwrap_or_default(), keys)
    }

    /// The text of a note that one of these keys has signed. Every signature in the name of one of them must hold,
    /// whereas the crate's own `verify` looks only at the first of each key.
    pub fn open(&self, note: &str) -> std::result::Result<String, Refusal> {
        Note::from_bytes(note.as_bytes()).map_err(|_| Refusal::MalformedNote)?;
        let (text, signatures) = note.split_at(note.rfind("\n\n").ok_or(Refusal::MalformedNote)? + 1);
        let mut is_signed = false;
        for line in signatures.lines().skip(1) {
            let signature = Signature::from_bytes(line.as_bytes()).map_err(|_| Refusal::MalformedNote)?;
            if let Ok(verifier) = self.verifiers.verifier(signature.name(), signature.id()) {
                if !verifier.verify(text.as_bytes(), signature.signature()) {
                    return Err(Refusal::BadSignature);
                }
                is_signed = true;
            }
        }
        if is_signed { Ok(text.into()) } else { Err(Refusal::Unsigned) }
    }
}

impl Checkpoint {
    pub fn sign(&self, keys: &Keyring) -> Result<String> {
        sign(&format!("{}\n{}\n{}\n", self.origin, self.size, self.root), &self.origin, keys)
    }

    pub fn open(note: &str, trust: &Trust) -> std::result::Result<Self, Refusal> {
        let text = trust.open(note)?;
        match tlog_tiles::Checkpoint::from_bytes(text.as_bytes()).map_err(|_| Refusal::MalformedText)? {
            parsed if parsed.origin() != trust.name => Err(Refusal::OtherOrigin),
            parsed if parsed.size() == 0 && *parsed.hash() != EMPTY_HASH => Err(Refusal::NotEmpty),
            parsed => Ok(Self { origin: trust.name.clone(), size: parsed.size(), root: *parsed.hash() }),
        }
    }

    /// Of whatever origin, if one of the site's keys has signed it.
    pub fn open_own(note: &str, keys: &Keyring) -> Option<Self> {
        Self::open(note, &Trust::own_for(note, keys)).ok()
    }

    /// The first checkpoint in a file, such as a saved mail.
    pub fn find(file: impl AsRef<[u8]>) -> Option<String> {
        super::saved::find(file.as_ref())
    }
}
