//! Signed notes and checkpoints, as c2sp.org/signed-note and c2sp.org/tlog-checkpoint define them.

use base64::prelude::*;
use serde::{Deserialize, Serialize};
use signed_note::{Note, Signature, StandardVerifier, Verifier, VerifierList};
use tlog_tiles::Hash;

use crate::error::{Error, Result};
use crate::keys::{Key, Keyring};

const ED25519: u8 = 1;
const SIGNATURE_START: &str = "\u{2014} ";

/// A note may have 100 signatures.
const MOST_SIGNERS: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub origin: String,
    pub size: u64,
    #[serde(serialize_with = "super::write_hash")]
    pub root: Hash,
}

fn typed(key: &Key) -> Vec<u8> {
    [&[ED25519][..], &key.public().public_key].concat()
}

pub fn verifier_key(name: &str, key: &Key) -> String {
    format!("{name}+{:08x}+{}", signed_note::key_id(name, &typed(key)), BASE64_STANDARD.encode(typed(key)))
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
    verifiers: VerifierList,
}

impl Trust {
    pub fn parse(key: &str) -> Result<Self> {
        let verifier = StandardVerifier::new(key.trim()).map_err(|_| {
            Error::BadRequest(
                "that is not a verifier key; `wp tallystick key show --format=vkey` prints the site's".into(),
            )
        })?;
        Ok(Self { name: verifier.name().into(), verifiers: VerifierList::new(vec![Box::new(verifier)]) })
    }

    pub fn own(name: &str, keys: &Keyring) -> Self {
        let verifiers = keys.all().iter().filter_map(|key| StandardVerifier::new(&verifier_key(name, key)).ok());
        Self {
            name: name.into(),
            verifiers: VerifierList::new(verifiers.map(|verifier| Box::new(verifier) as Box<dyn Verifier>).collect()),
        }
    }

    /// The text of a note that one of these keys has signed.
    pub fn open(&self, note: &str) -> Option<String> {
        let note = Note::from_bytes(note.as_bytes()).ok()?;
        note.verify(&self.verifiers).ok()?;
        String::from_utf8(note.text().into()).ok()
    }
}

impl Checkpoint {
    pub fn sign(&self, keys: &Keyring) -> Result<String> {
        sign(&format!("{}\n{}\n{}\n", self.origin, self.size, self.root), &self.origin, keys)
    }

    pub fn open(note: &str, trust: &Trust) -> Option<Self> {
        let parsed = tlog_tiles::Checkpoint::from_bytes(trust.open(note)?.as_bytes()).ok()?;
        (parsed.origin() == trust.name).then(|| Self {
            origin: trust.name.clone(),
            size: parsed.size(),
            root: *parsed.hash(),
        })
    }

    /// Of whatever origin, if one of the site's keys has signed it.
    pub fn open_own(note: &str, keys: &Keyring) -> Option<Self> {
        Self::open(note, &Trust::own(note.lines().next()?, keys))
    }

    /// The first checkpoint in a text, such as a saved mail, whatever its line ends and indentation.
    pub fn find(text: &str) -> Option<String> {
        let lines: Vec<&str> = text.trim_start_matches('\u{feff}').lines().map(str::trim).collect();
        let is_signature = |line: &&str| line.starts_with(SIGNATURE_START);
        let start = lines.windows(5).position(|five| five[3].is_empty() && is_signature(&five[4]))?;
        let end = start + 4 + lines[start + 4..].iter().copied().take_while(is_signature).count();
        Some(lines[start..end].join("\n") + "\n")
    }
}
