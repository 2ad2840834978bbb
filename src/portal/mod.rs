//! The asset register, which the audit log runs without.
//!
//! `access` says who may do what to a `record`, `project` what they are shown of it, and `edit` which changes
//! are accepted, within the `boundary` between clients.
//! `own_fields` says what an owner may do to the fields.
//! `import` and `export` move many records at once, and `vault` keeps their credentials.

pub mod access;
mod boundary;
mod cells;
mod edit;
pub mod export;
pub mod import;
pub mod own_fields;
mod project;
mod record;
mod stored_form;
#[cfg(test)]
mod tests;
mod validate;
pub mod vault;

pub use edit::{Edit, Plan};
pub use project::project;
pub use record::Record;
use validate::Existing;
