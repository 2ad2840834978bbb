//! Random bytes, always from the operating system: a generator in memory would repeat after a fork.

use crate::base::error::{Error, Result};

pub fn fill(buffer: &mut [u8]) -> Result<()> {
    getrandom::fill(buffer).map_err(|error| Error::Internal(format!("the system gave no random bytes: {error}")))
}

pub fn bytes<const N: usize>() -> Result<[u8; N]> {
    let mut buffer = [0; N];
    fill(&mut buffer)?;
    Ok(buffer)
}
