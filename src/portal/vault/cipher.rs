//! AES-256-GCM for one set, bound to the place where it is kept.

use zeroize::Zeroizing;

use crate::base::error::Result;
use crate::ledger::encoding;
use crate::ledger::keys::{Cipher, Key};

/// The associated data: a ciphertext opens only at the place it was sealed for.
pub struct Place<'a> {
    pub site_id: &'a [u8],
    pub record_id: u64,
    pub set_id: &'a [u8],
}

impl Place<'_> {
    pub fn seal(&self, key: &Key, plain: &[u8]) -> Result<Vec<u8>> {
        Cipher::new(&key.vault_key()).seal(plain, &self.associated_data())
    }

    pub fn open(&self, key: &Key, stored: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        Cipher::new(&key.vault_key()).open(stored, &self.associated_data())
    }

    fn associated_data(&self) -> Vec<u8> {
        encoding::bytes(
            "tallystick/1/vault",
            [self.site_id, self.record_id.to_string().as_bytes(), self.set_id].map(Some),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::keys::test_keyring;

    const PLACE: Place = Place { site_id: b"site", record_id: 5, set_id: b"set" };

    #[test]
    fn no_bit_can_change_and_no_other_place_or_key_opens_it() {
        let keys = test_keyring("a");
        let key = keys.current();
        let stored = PLACE.seal(key, b"secret").unwrap();
        assert_eq!(*PLACE.open(key, &stored).unwrap(), b"secret");
        assert_ne!(PLACE.seal(key, b"secret").unwrap(), stored);

        for bit in 0..8 * stored.len() {
            let mut altered = stored.clone();
            altered[bit / 8] ^= 1 << (bit % 8);
            assert!(PLACE.open(key, &altered).is_none(), "bit {bit}");
        }
        for elsewhere in
            [Place { site_id: b"other", ..PLACE }, Place { record_id: 6, ..PLACE }, Place { set_id: b"other", ..PLACE }]
        {
            assert!(elsewhere.open(key, &stored).is_none());
        }
        assert!(PLACE.open(test_keyring("b").current(), &stored).is_none());
    }
}
