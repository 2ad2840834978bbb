//! Removes from the log, always on record: `expiry` removes old entries, and `privacy` finds and
//! blanks what the log holds about one person.

pub mod expiry;
pub mod privacy;
