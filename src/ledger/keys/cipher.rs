//! AES-256-GCM under a random nonce, which stands in front of the ciphertext and its tag.

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use zeroize::Zeroizing;

use crate::base::error::{Error, Result};
use crate::base::random;

const NONCE_BYTES: usize = 12;

pub struct Cipher(Aes256Gcm);

impl Cipher {
    pub fn new(key: &[u8; 32]) -> Self {
        Self(Aes256Gcm::new(key.into()))
    }

    pub fn seal(&self, plain: &[u8], aad: &[u8]) -> Result<Vec<u8>> {
        let nonce = random::bytes::<NONCE_BYTES>()?;
        let sealed = self.0.encrypt(&nonce.into(), Payload { msg: plain, aad });
        Ok([&nonce[..], &sealed.map_err(|_| Error::Internal("a value could not be encrypted".into()))?].concat())
    }

    pub fn open(&self, stored: &[u8], aad: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, sealed) = stored.split_first_chunk::<NONCE_BYTES>()?;
        self.0.decrypt(nonce.into(), Payload { msg: sealed, aad }).ok().map(Zeroizing::new)
    }
}
