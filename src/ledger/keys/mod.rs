//! Master keys and the subkeys derived from them.

mod cipher;
mod source;

use ed25519_dalek::{Signature, Signer, SigningKey};
use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use serde::Serialize;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::base::error::{Error, Result};

pub use cipher::Cipher;
use source::KeyFile;
pub use source::KeySource;

const SHORTEST_KEY: usize = 32;
const TAG_BYTES: usize = 8;

pub type KeyId = [u8; 8];

#[derive(Serialize)]
pub struct PublicKey {
    #[serde(with = "hex")]
    pub id: KeyId,
    #[serde(with = "hex")]
    pub public_key: [u8; 32],
}

pub struct Key {
    pub id: KeyId,
    master: Zeroizing<Vec<u8>>,
    signer: SigningKey,
    tagger: Hmac<Sha256>,
}

impl Key {
    fn new(master: &[u8]) -> Self {
        let signer = SigningKey::from_bytes(&derive(master, None, "tallystick/1/signing"));
        Self {
            id: first(&Sha256::digest(signer.verifying_key().as_bytes())),
            tagger: keyed_hash(master, "tallystick/1/tag"),
            master: Zeroizing::new(master.to_vec()),
            signer,
        }
    }

    pub fn public(&self) -> PublicKey {
        PublicKey { id: self.id, public_key: self.signer.verifying_key().to_bytes() }
    }

    pub fn sign(&self, message: &[u8]) -> [u8; 64] {
        self.signer.sign(message).to_bytes()
    }

    pub fn has_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        Signature::from_slice(signature)
            .is_ok_and(|signature| self.signer.verifying_key().verify_strict(message, &signature).is_ok())
    }

    /// Marks an entry's hash as made by a key holder. The head's signature shows that a chain was
    /// rewritten; tags show from which entry on.
    pub fn tag(&self, hash: &[u8]) -> [u8; TAG_BYTES] {
        first(&self.tagger.clone().chain_update(hash).finalize().into_bytes())
    }

    pub fn has_tagged(&self, hash: &[u8], tag: &[u8]) -> bool {
        tag.len() == TAG_BYTES && self.tagger.clone().chain_update(hash).verify_truncated_left(tag).is_ok()
    }

    /// A name that only a key holder can work out from `subject`.
    pub fn file_token(&self, subject: &[u8]) -> String {
        hex::encode(&keyed_hash(&self.master, "tallystick/1/file").chain_update(subject).finalize().into_bytes()[..16])
    }

    /// Opens what PHP has held. PHP has only the public half.
    pub fn hold_key(&self) -> crypto_box::SecretKey {
        (*derive(&self.master, None, "tallystick/1/hold")).into()
    }

    pub fn vault_key(&self) -> Zeroizing<[u8; 32]> {
        derive(&self.master, None, "tallystick/1/vault")
    }

    pub fn settings_key(&self) -> Zeroizing<[u8; 32]> {
        derive(&self.master, None, "tallystick/1/settings")
    }

    /// What is stored of a PIN or token.
    pub fn unlock_mac(&self, message: &[u8]) -> [u8; 32] {
        self.unlocker(message).finalize().into_bytes().into()
    }

    /// Takes the same time wherever the two differ.
    pub fn is_unlock_mac(&self, message: &[u8], mac: &[u8]) -> bool {
        self.unlocker(message).verify_slice(mac).is_ok()
    }

    fn unlocker(&self, message: &[u8]) -> Hmac<Sha256> {
        keyed_hash(&self.master, "tallystick/1/unlock").chain_update(message)
    }

    /// The AES key of the one journal file that has this salt.
    pub fn journal_key(&self, salt: &[u8]) -> Zeroizing<[u8; 32]> {
        derive(&self.master, Some(salt), "tallystick/1/journal")
    }
}

/// The current key, then the older ones that earlier entries were sealed with. Never empty.
pub struct Keyring {
    keys: Vec<Key>,
    address_hasher: Hmac<Sha256>,
    fingerprinter: Hmac<Sha256>,
    /// The key file as it was when these were read.
    file: Option<KeyFile>,
}

impl Keyring {
    /// Each line that is not blank is one master key. `None` where there are no such lines.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        if lines.iter().any(|line| line.len() < SHORTEST_KEY) {
            return Err(Error::Key(format!(
                "a key must be at least {SHORTEST_KEY} characters long; `openssl rand -hex 32` makes one"
            )));
        }
        Ok(lines.last().map(|oldest| Self {
            keys: lines.iter().map(|line| Key::new(line.as_bytes())).collect(),
            // From the oldest key, so that an address keeps its hash when a key is added.
            address_hasher: keyed_hash(oldest.as_bytes(), "tallystick/1/address"),
            fingerprinter: keyed_hash(oldest.as_bytes(), "tallystick/1/withheld"),
            file: None,
        }))
    }

    pub fn current(&self) -> &Key {
        &self.keys[0]
    }

    pub fn all(&self) -> &[Key] {
        &self.keys
    }

    /// Whether the key file has been replaced or removed since.
    pub fn is_stale(&self) -> bool {
        self.file.as_ref().is_some_and(KeyFile::has_changed)
    }

    pub fn find(&self, id: &[u8]) -> Option<&Key> {
        self.keys.iter().find(|key| key.id == id)
    }

    /// From the oldest key, so that a rotation does not lock receivers out. Each site has its own.
    pub fn webhook_secret(&self, prefix: &str) -> Zeroizing<[u8; 32]> {
        derive(&self.keys[self.keys.len() - 1].master, Some(prefix.as_bytes()), "tallystick/1/webhook")
    }

    /// With this the host signs the state that it keeps in the database. It is from the oldest key, and so outlives a rotation.
    pub fn state_key(&self) -> Zeroizing<[u8; 32]> {
        derive(&self.keys[self.keys.len() - 1].master, None, "tallystick/1/state")
    }

    /// Stands for a withheld value. Without the key, it confirms no guess.
    pub fn fingerprint(&self, digest: &[u8]) -> String {
        hex::encode(&self.fingerprinter.clone().chain_update(digest).finalize().into_bytes()[..8])
    }

    pub fn address_hash(&self, address: &[u8]) -> String {
        hex::encode(&self.address_hasher.clone().chain_update(address).finalize().into_bytes()[..8])
    }
}

fn derive(master: &[u8], salt: Option<&[u8]>, purpose: &str) -> Zeroizing<[u8; 32]> {
    let mut subkey = Zeroizing::new([0; 32]);
    Hkdf::<Sha256>::new(salt, master)
        .expand(purpose.as_bytes(), subkey.as_mut())
        .expect("32 bytes is a valid HKDF length");
    subkey
}

fn keyed_hash(master: &[u8], purpose: &str) -> Hmac<Sha256> {
    Hmac::new_from_slice(derive(master, None, purpose).as_ref()).expect("HMAC takes a key of any length")
}

fn first<const N: usize>(digest: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| digest[index])
}

#[cfg(test)]
pub fn test_keyring(letter: &str) -> Keyring {
    Keyring::parse(&letter.repeat(32)).unwrap().unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(lines: &[char]) -> Keyring {
        let text: Vec<String> = lines.iter().map(|letter| letter.to_string().repeat(32)).collect();
        Keyring::parse(&text.join("\n")).unwrap().unwrap()
    }

    #[test]
    fn an_added_key_keeps_old_tags_and_address_hashes() {
        let (before, after) = (ring(&['a']), ring(&['b', 'a']));
        let tag = before.current().tag(b"hash");
        assert!(after.find(&before.current().id).unwrap().has_tagged(b"hash", &tag));
        assert!(!after.current().has_tagged(b"hash", &tag));
        assert!(!before.current().has_tagged(b"hash", &tag[..1]));
        assert_eq!(before.address_hash(b"192.0.2.1"), after.address_hash(b"192.0.2.1"));
        assert_ne!(before.address_hash(b"192.0.2.1"), ring(&['b']).address_hash(b"192.0.2.1"));
    }

    #[test]
    fn a_short_key_is_refused() {
        assert!(matches!(Keyring::parse("secret"), Err(Error::Key(_))));
        assert!(Keyring::parse(" \n").unwrap().is_none());
    }
}
