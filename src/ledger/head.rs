//! The signed statement of how long a chain is and what it ends in.

use serde::{Deserialize, Serialize};

use super::encoding::{self, Hash};
use crate::base::db::{Cell, columns};
use crate::ledger::keys::{Key, KeyId, Keyring};

columns!(
    /// The head table's one row. All but the version are NULL until the first entry.
    HeadRow { schema_version, chain_id, seq, hash, key_id, signature }
);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignedHead {
    #[serde(with = "hex")]
    pub chain_id: [u8; 16],
    pub seq: u64,
    #[serde(with = "hex")]
    pub hash: Hash,
    #[serde(with = "hex")]
    pub key_id: KeyId,
    #[serde(with = "hex")]
    pub signature: [u8; 64],
}

impl SignedHead {
    pub fn sign(key: &Key, chain_id: [u8; 16], seq: u64, hash: Hash) -> Self {
        let unsigned = Self { chain_id, seq, hash, key_id: key.id, signature: [0; 64] };
        Self { signature: key.sign(&unsigned.message()), ..unsigned }
    }

    pub fn from_row(row: &HeadRow) -> Option<Self> {
        Some(Self {
            chain_id: row.chain_id.bytes().try_into().ok()?,
            seq: row.seq.number()?,
            hash: row.hash.bytes().try_into().ok()?,
            key_id: row.key_id.bytes().try_into().ok()?,
            signature: row.signature.bytes().try_into().ok()?,
        })
    }

    pub fn is_genuine(&self, keys: &Keyring) -> bool {
        keys.find(&self.key_id).is_some_and(|key| key.has_signed(&self.message(), &self.signature))
    }

    pub fn update_sql(&self, table: &str) -> String {
        let [chain_id, hash, key_id, signature] =
            [&self.chain_id[..], &self.hash, &self.key_id, &self.signature].map(|bytes| Cell::from(bytes).sql());
        format!(
            "UPDATE {table} SET chain_id = {chain_id}, seq = {}, hash = {hash}, key_id = {key_id}, signature = {signature} WHERE id = 1",
            self.seq
        )
    }

    fn message(&self) -> Vec<u8> {
        encoding::bytes(
            "tallystick/1/head",
            [&self.chain_id[..], self.seq.to_string().as_bytes(), &self.hash].map(Some),
        )
    }
}
