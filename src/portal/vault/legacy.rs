//! Reads the AES-256-CBC vault of ClientCove-style portals. Its key derivation and inner encoding
//! are not published, so the plausible forms are tried, and only well-formed sets are believed.

use base64::prelude::*;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit};
use md5::Md5;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::credentials::Credentials;
use crate::base::diff::scalar_text;
use crate::base::limits::NAME_CHARS;
use crate::base::php_serialized;
use crate::recording::capture::text::Text;

const IV_BYTES: usize = 16;

pub struct Found {
    /// The key derivation and inner encoding that worked.
    pub form: String,
    pub(super) sets: Vec<Credentials>,
}

/// `salt` is `wp_salt('auth')` as it was when `stored` was written.
pub fn read(stored: &str, salt: &[u8]) -> Option<Found> {
    let (iv, body) = split(stored.trim())?;
    // openssl_encrypt() returns Base64 unless told otherwise.
    let ciphertexts = [BASE64_STANDARD.decode(&body).ok(), Some(body)];
    for (derivation, key) in keys(salt) {
        for ciphertext in ciphertexts.iter().flatten() {
            let Ok(plain) =
                cbc::Decryptor::<aes::Aes256>::new(&key.into(), &iv.into()).decrypt_padded_vec::<Pkcs7>(ciphertext)
            else {
                continue;
            };
            if let Some((encoding, sets)) = read_plain(&plain) {
                return Some(Found { form: format!("{derivation}, {encoding}"), sets });
            }
        }
    }
    None
}

/// The encoding that the decrypted text has, and its sets.
pub fn read_plain(plain: &[u8]) -> Option<(&'static str, Vec<Credentials>)> {
    let json = serde_json::from_slice(plain).ok().map(|value| ("JSON", value));
    let (encoding, value) = json.or_else(|| php_serialized::parse(plain).map(|value| ("serialize()", value)))?;
    Some((encoding, sets(&value)?))
}

/// Base64 of the whole, or of each half. The IV is taken by its length: it may itself hold `::`.
fn split(stored: &str) -> Option<([u8; IV_BYTES], Vec<u8>)> {
    if let Some((iv, body)) = stored.split_once("::") {
        return Some((BASE64_STANDARD.decode(iv).ok()?.try_into().ok()?, body.into()));
    }
    let whole = BASE64_STANDARD.decode(stored).ok()?;
    let (iv, rest) = whole.split_first_chunk()?;
    Some((*iv, rest.strip_prefix(b"::")?.into()))
}

fn keys(salt: &[u8]) -> [(&'static str, [u8; 32]); 4] {
    // OpenSSL cuts a long key and pads a short one with zeros.
    let fitted = |bytes: &[u8]| std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
    [
        ("the salt itself", fitted(salt)),
        ("raw SHA-256", Sha256::digest(salt).into()),
        ("hex SHA-256", fitted(hex::encode(Sha256::digest(salt)).as_bytes())),
        ("hex MD5", fitted(hex::encode(Md5::digest(salt)).as_bytes())),
    ]
}

/// A list of sets, a map of them, or a single one.
fn sets(value: &Value) -> Option<Vec<Credentials>> {
    let items: Vec<&Value> = match value {
        Value::Array(items) => items.iter().collect(),
        Value::Object(members) if members.values().all(Value::is_object) => members.values().collect(),
        single => vec![single],
    };
    (1..).zip(items).map(|(number, item)| set(number, item)).collect()
}

/// Members that a set has no field for are added to its notes, so that nothing is lost.
fn set(number: usize, item: &Value) -> Option<Credentials> {
    let mut credentials = Credentials::default();
    let (mut known, mut extras) = (0, Vec::new());
    for (name, value) in item.as_object()?.iter().filter(|(_, value)| !value.is_null()) {
        match (credentials.field(name), scalar_text(value)) {
            (Some(field), text) => {
                *field = text?;
                known += 1;
            }
            (None, text) => extras.push(format!("{name}: {}", text.unwrap_or_else(|| value.to_string()))),
        }
    }
    for extra in extras {
        credentials.notes =
            if credentials.notes.is_empty() { extra } else { format!("{}\n{extra}", credentials.notes) };
    }
    let label = std::mem::take(&mut credentials.label);
    credentials.label =
        if label.trim().is_empty() { format!("Credentials {number}") } else { Text(label).fit(NAME_CHARS) };
    (known > 0).then_some(credentials)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::base::testing::seeded;

    #[test]
    fn only_credential_sets_are_believed() {
        assert_eq!(
            json!(sets(&json!({"a1": {"password": 1234, "port": 22}})))[0],
            json!({
                "label": "Credentials 1", "username": "", "password": "1234", "api_key": "", "url": "", "notes": "port: 22",
            })
        );
        for other in [json!(7), json!("text"), json!([1]), json!([{"colour": "red"}]), json!([{"password": ["list"]}])]
        {
            assert!(sets(&other).is_none(), "{other}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn noise_is_never_taken_for_a_vault(iv: [u8; 16], blocks in prop::collection::vec(any::<[u8; 16]>(), 0..4)) {
            let stored = BASE64_STANDARD.encode([&iv[..], b"::", blocks.as_flattened()].concat());
            prop_assert!(read(&stored, b"salt").is_none());
        }
    }
}
