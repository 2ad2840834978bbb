//! What all areas share. Nothing here knows of entries.
//!
//! A site is described by its `config` and `fields`, and reached through `db` and `files`. What can go
//! wrong is an `error`, often with a `remedy`. The rest are small tools; `table` writes CSV, JSON and workbooks.

pub mod clock;
pub mod config;
pub mod db;
pub mod diff;
pub mod entities;
pub mod error;
pub mod fields;
pub mod files;
pub mod limits;
pub mod php_serialized;
pub mod random;
pub mod remedy;
pub mod table;
#[cfg(test)]
pub mod testing;

pub mod zip_stream;
