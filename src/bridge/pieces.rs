//! A large request in pieces, so that the host never has to hold all of its JSON.
//!
//! `piece_first` and each `piece_next` carry raw bytes. `piece_last` carries the call's name, a space and the number
//! of bytes, and gets that call's reply.

use std::cell::RefCell;

use crate::base::error::{Error, Result};
use crate::bridge::calls::check_size;
use crate::bridge::wiping::{Wiped, Wiping};

thread_local! {
    static GATHERED: RefCell<Wiped> = const { RefCell::new(Wiped(Vec::new())) };
}

/// The first piece replaces whatever a request that died has left.
pub fn add(piece: &[u8], is_first: bool) -> Result<()> {
    // Nothing in it has been redacted yet, and a growing buffer leaves copies behind.
    let _wiping = Wiping::begin();
    let mut gathered = take();
    if is_first {
        gathered.0.clear();
    }
    check_size(gathered.0.len() + piece.len())?;
    gathered.0.extend_from_slice(piece);
    GATHERED.set(gathered);
    Ok(())
}

/// The call's name and its whole request.
pub fn finish(heading: &[u8]) -> Result<(&str, Wiped)> {
    let gathered = take();
    match str::from_utf8(heading).ok().and_then(|heading| heading.split_once(' ')) {
        Some((name, length)) if length.parse() == Ok(gathered.0.len()) && !name.starts_with("piece_") => {
            Ok((name, gathered))
        }
        // A helper may have been replaced between two pieces.
        _ => Err(Error::Internal("a part of a large request was lost on its way".into())),
    }
}

fn take() -> Wiped {
    GATHERED.replace(Wiped(Vec::new()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_request_is_handed_on() {
        add(b"left over", true).unwrap();
        add(b"{", true).unwrap();
        add(b"}", false).unwrap();
        let (name, request) = finish(b"record 2").unwrap();
        assert_eq!((name, &request.0[..]), ("record", &b"{}"[..]));
        add(b"}", false).unwrap();
        assert!(finish(b"record 2").is_err());
    }
}
