//! Writes a bundle: a header with a checkpoint, entries with their proofs, and a signed seal over
//! every byte of those. A retention archive is one too. `docs/developer/format.md` has the format.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};
use tlog_tiles::{Hash, check_record, prove_record, record_hash};

use super::{Checkpoint, Tiles, line, note, pause};
use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;
use crate::ledger::{Entry, Runs};

pub const FORMAT: &str = "tallystick-bundle/1";

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: String,
    /// `bundle` or `archive`.
    pub kind: String,
    pub made: String,
    /// What the site says that it selected.
    pub selection: Value,
    pub checkpoint: String,
    /// Entries that were damaged again after their damage had been acknowledged.
    #[serde(default, skip_serializing_if = "Runs::is_empty")]
    pub damaged_again: Runs,
}

/// Whether a bundle with this selection is meant to have every entry up to its checkpoint.
pub fn selects_the_whole_log(selection: &Value) -> bool {
    selection.as_object().is_some_and(|filter| filter.keys().all(|name| name == "zone"))
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proven {
    pub entry: Map<String, Value>,
    #[serde(serialize_with = "super::write_hashes")]
    pub proof: Vec<Hash>,
}

/// What the last line signs. `digest` is the SHA-256 of all the lines before it.
pub fn seal_text(origin: &str, entries: u64, digest: &[u8]) -> String {
    format!("{FORMAT}\n{origin}\n{entries}\n{}\n", hex::encode(digest))
}

pub struct Writer {
    checkpoint: Checkpoint,
    tiles: Tiles,
    digest: Sha256,
    pub entries: u64,
    unsent: Vec<u8>,
}

impl Writer {
    pub fn new(kind: &str, selection: Value, checkpoint: Checkpoint, keys: &Keyring) -> Result<Self> {
        Self::telling_of(Runs::default(), kind, selection, checkpoint, keys)
    }

    pub fn telling_of(
        damaged_again: Runs,
        kind: &str,
        selection: Value,
        checkpoint: Checkpoint,
        keys: &Keyring,
    ) -> Result<Self> {
        let made = jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
        let header = Header {
            format: FORMAT.into(),
            kind: kind.into(),
            made,
            selection,
            checkpoint: checkpoint.sign(keys)?,
            damaged_again,
        };
        let mut writer =
            Self { checkpoint, tiles: Tiles::default(), digest: Sha256::new(), entries: 0, unsent: Vec::new() };
        writer.line(&header).map(|()| writer)
    }

    /// Refuses an entry that a reader would refuse.
    pub fn add(&mut self, db: &mut Db, tables: &Tables, entry: &Entry) -> Result<()> {
        let (size, index) = (self.checkpoint.size, entry.number().wrapping_sub(1));
        let proof = self.tiles.prove(db, tables, |tiles| prove_record(size, index, tiles))?;
        self.add_proven(entry, proof)
    }

    pub(super) fn add_proven(&mut self, entry: &Entry, proof: Vec<Hash>) -> Result<()> {
        let (Checkpoint { size, root, .. }, seq) = (&self.checkpoint, entry.number());
        if !super::verify::is_whole(entry) {
            return Err(Error::Unsettled(format!(
                "entry {seq} was altered, and cannot be proven: verify the log to see what is affected"
            )));
        }
        check_record(&proof, *size, *root, seq.wrapping_sub(1), record_hash(entry.link.hash.bytes()))
            .map_err(|_| pause::damaged_tree())?;
        self.entries += 1;
        self.line(&Proven { entry: line::write(entry), proof })
    }

    pub fn seal(&mut self, keys: &Keyring) -> Result<()> {
        let origin = self.checkpoint.origin.clone();
        let text = seal_text(&origin, self.entries, &self.digest.clone().finalize());
        self.line(&Seal { seal: note::sign(&text, &origin, keys)? })
    }

    /// What has been written since the last time.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.unsent)
    }

    /// Of all that has been written.
    pub fn sha256(&self) -> String {
        hex::encode(self.digest.clone().finalize())
    }

    fn line(&mut self, value: &impl Serialize) -> Result<()> {
        let start = self.unsent.len();
        serde_json::to_writer(&mut self.unsent, value).map_err(|error| Error::Internal(error.to_string()))?;
        self.unsent.push(b'\n');
        self.digest.update(&self.unsent[start..]);
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seal {
    pub seal: String,
}
