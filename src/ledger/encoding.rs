//! The one encoding under every hash and signature: a label, then fields, each NULL or bytes.

use sha2::{Digest, Sha256};

pub type Hash = [u8; 32];

const NULL: [u8; 4] = [0xff; 4];

/// Each field is its length as four big-endian bytes and then its bytes. No field can be as long
/// as the length that stands for NULL: MySQL sends at most 1 GiB.
fn encode<'a>(label: &'a str, fields: impl IntoIterator<Item = Option<&'a [u8]>>, mut write: impl FnMut(&[u8])) {
    for field in std::iter::once(Some(label.as_bytes())).chain(fields) {
        match field {
            Some(bytes) => {
                write(&(bytes.len() as u32).to_be_bytes());
                write(bytes);
            }
            None => write(&NULL),
        }
    }
}

pub fn bytes<'a>(label: &'a str, fields: impl IntoIterator<Item = Option<&'a [u8]>>) -> Vec<u8> {
    let mut encoded = Vec::new();
    encode(label, fields, |piece| encoded.extend_from_slice(piece));
    encoded
}

pub fn hash<'a>(label: &'a str, fields: impl IntoIterator<Item = Option<&'a [u8]>>) -> Hash {
    let mut hasher = Sha256::new();
    encode(label, fields, |piece| hasher.update(piece));
    hasher.finalize().into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    /// An encoding that can be read back gives no two lists of fields the same bytes.
    fn decode(mut encoded: &[u8]) -> Vec<Option<Vec<u8>>> {
        let mut fields = Vec::new();
        while let Some((length, rest)) = encoded.split_first_chunk() {
            let (field, rest) = rest.split_at(if *length == NULL { 0 } else { u32::from_be_bytes(*length) as usize });
            fields.push((*length != NULL).then(|| field.to_vec()));
            encoded = rest;
        }
        fields
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn fields_can_be_read_back_and_are_what_is_hashed(
            fields in prop::collection::vec(prop::option::of(prop::collection::vec(prop_oneof![Just(0), Just(0xff), any::<u8>()], 0..9)), 0..8),
        ) {
            let borrowed = || fields.iter().map(Option::as_deref);
            let encoded = bytes("label", borrowed());
            prop_assert_eq!(decode(&encoded), [vec![Some(b"label".to_vec())], fields.clone()].concat());
            prop_assert_eq!(hash("label", borrowed()), Hash::from(Sha256::digest(&encoded)));
        }
    }

    #[test]
    fn null_and_empty_differ() {
        assert_eq!(bytes("x", [None, Some(&b""[..])]), b"\0\0\0\x01x\xff\xff\xff\xff\0\0\0\0");
    }
}
