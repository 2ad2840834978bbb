//! Reads the log: `query` filters, counts and shows entries, and `export` hands them out as files.

pub mod export;
pub mod query;
