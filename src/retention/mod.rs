//! Removes from the log, always on record: `expiry` removes old entries, `privacy` finds and blanks what
//! the log holds about one person, with the help of `traces`, and `redaction` blanks entries that hold a secret.

pub mod expiry;
pub mod privacy;
pub mod redaction;
pub mod traces;
