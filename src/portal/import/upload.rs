//! An uploaded file, encrypted while it waits between the steps of an import. It may have a column of passwords.
//!
//! After the guard line come `MAGIC`, the key's id, a salt, and the ciphertext.

use std::io::{Read, Write};
use std::path::Path;

use super::refuse;
use crate::base::error::{Error, Result};
use crate::base::files::{self, DATA_GUARD, Files};
use crate::base::limits::IMPORT_BYTES;
use crate::base::random;
use crate::ledger::keys::{Cipher, Key, KeyId, Keyring};

const MAGIC: &[u8] = b"tallystick-upload/1\n";
const SALT_BYTES: usize = 16;

/// More than an encrypted file is longer than its content.
const MOST_OVERHEAD: u64 = 256;

/// As it is stored. Of a file that is too large, only enough to show that.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    files::open_data(path)
        .and_then(|file| file.take(IMPORT_BYTES + MOST_OVERHEAD).read_to_end(&mut bytes))
        .or_else(|error| refuse(format!("cannot read {}: {error}", path.display())))?;
    Ok(bytes)
}

pub fn keep(from: &Path, to: &Path, files: &Files, key: &Key) -> Result<()> {
    let plain = read(from)?;
    super::check_size(&plain)?;
    let salt = random::bytes::<SALT_BYTES>()?;
    let sealed = Cipher::new(&key.journal_key(&salt)).seal(&plain, MAGIC)?;
    let parts = [DATA_GUARD.as_bytes(), MAGIC, &key.id, &salt, &sealed];
    files.save(to, |file| parts.iter().try_for_each(|part| file.write_all(part)).map_err(Error::at(to)))
}

pub fn is_encrypted(stored: &[u8]) -> bool {
    stored.starts_with(MAGIC)
}

pub fn decrypt(stored: &[u8], keys: &Keyring) -> Result<Vec<u8>> {
    let open = || {
        let (id, rest): (&KeyId, _) = stored.strip_prefix(MAGIC)?.split_first_chunk()?;
        let (salt, sealed) = rest.split_first_chunk::<SALT_BYTES>()?;
        Cipher::new(&keys.find(id)?.journal_key(salt)).open(sealed, MAGIC)
    };
    open().map_or_else(|| refuse("the upload can no longer be read; choose the file again"), |plain| Ok(plain.to_vec()))
}
