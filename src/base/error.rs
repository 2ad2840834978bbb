//! What can go wrong, and the status number a caller sees for it.

use std::io;
use std::path::{Path, PathBuf};

use crate::base::remedy::Remedy;

pub type Result<T> = std::result::Result<T, Error>;

/// The outcome of a call. A number, once given a meaning, is never reused.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    /// The request is null, is not the JSON the call expects, or holds a value that is refused.
    BadRequest = 1,
    /// The request is longer than the stated limit. It was not read.
    TooLarge = 2,
    /// The database could not be reached, did not answer in time, or refused a statement.
    Database = 3,
    /// The key is missing, unreadable, or not the one this log was sealed with.
    Key = 4,
    /// A file or folder of the plugin could not be used.
    Storage = 5,
    /// There is no such entry or credential set.
    NotFound = 6,
    /// The tables were written by a later release.
    NewerFormat = 7,
    /// A fault in the core. The process is unharmed and later calls work.
    Internal = 8,
    /// The viewer lacks the right.
    Forbidden = 9,
    /// The PIN or token is missing, wrong, spent or expired.
    Locked = 10,
    /// Too many PINs were asked for.
    RateLimited = 11,
    /// A ciphertext was altered, or does not belong where it was found.
    Unreadable = 12,
    /// The log is damaged, restored or a copy, and nothing may be signed or removed until that is settled.
    Unsettled = 13,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    BadRequest(String),
    #[error("the request is {size} bytes long; the limit is {limit}")]
    TooLarge { size: usize, limit: usize },
    #[error("the database did not answer in time")]
    Timeout,
    #[error("the database cannot be reached: {1}")]
    Unreachable(Remedy, String),
    #[error("the database server is read-only: {0}")]
    ReadOnly(String),
    #[error("the database answered with error {code}: {message}")]
    Refused { code: u16, message: String, remedy: Remedy },
    #[error("a row of {size} bytes does not fit max_allowed_packet ({limit} bytes)")]
    Oversized { size: usize, limit: usize },
    #[error("{0}")]
    UnusableTable(String),
    #[error("{0}")]
    Key(String),
    #[error("no key could be made: {0}")]
    KeyNotMade(String),
    #[error("the log is sealed with key {id}, {problem}")]
    KeyMissing { id: String, problem: String },
    #[error("cannot use {}: {source}", path.display())]
    Storage { path: PathBuf, source: io::Error },
    #[error("the key file changed during the call")]
    StaleKeys,
    #[error("{0}")]
    NotFound(String),
    #[error("{name} {problem}")]
    BadField { name: String, problem: String },
    #[error("{0}")]
    Forbidden(String),
    #[error("{0} may not be changed by this user")]
    ForbiddenField(String),
    #[error("{0}")]
    Locked(String),
    #[error("{0}")]
    RateLimited(String),
    #[error("{0}")]
    Unreadable(String),
    #[error("{0}")]
    Unsettled(String),
    #[error("nothing is removed while the date is in doubt: {0}")]
    Clock(String),
    #[error("the tables have schema version {found} and this release knows {known}: update the plugin")]
    NewerSchema { found: u64, known: u64 },
    #[error("internal fault: {0}")]
    Internal(String),
}

impl Error {
    pub fn of_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let message =
            panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
        Self::Internal(message.unwrap_or("a panic without a message").into())
    }

    pub fn status(&self) -> Status {
        match self {
            Self::BadRequest(_) | Self::BadField { .. } => Status::BadRequest,
            Self::TooLarge { .. } => Status::TooLarge,
            Self::Timeout
            | Self::Unreachable(..)
            | Self::ReadOnly(_)
            | Self::Refused { .. }
            | Self::Oversized { .. }
            | Self::UnusableTable(_) => Status::Database,
            Self::Key(_) | Self::KeyNotMade(_) | Self::KeyMissing { .. } | Self::StaleKeys => Status::Key,
            Self::Storage { .. } => Status::Storage,
            Self::NotFound(_) => Status::NotFound,
            Self::Forbidden(_) | Self::ForbiddenField(_) => Status::Forbidden,
            Self::Locked(_) => Status::Locked,
            Self::RateLimited(_) => Status::RateLimited,
            Self::Unreadable(_) => Status::Unreadable,
            Self::Unsettled(_) | Self::Clock(_) => Status::Unsettled,
            Self::NewerSchema { .. } => Status::NewerFormat,
            Self::Internal(_) => Status::Internal,
        }
    }

    pub(crate) fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Timeout => Some(Remedy::ReachDatabase),
            Self::Unreachable(remedy, _) | Self::Refused { remedy, .. } => Some(remedy.clone()),
            Self::ReadOnly(_) => Some(Remedy::UsePrimary),
            Self::KeyMissing { id, .. } => Some(Remedy::RestoreKey { key_id: id.clone() }),
            Self::KeyNotMade(_) => Some(Remedy::GiveKey),
            Self::NewerSchema { .. } => Some(Remedy::UpdatePlugin),
            _ => None,
        }
    }

    pub(crate) fn field(name: &str, problem: impl Into<String>) -> Self {
        Self::BadField { name: name.chars().take(100).collect(), problem: problem.into() }
    }

    /// The field that the error is about.
    pub(crate) fn field_name(&self) -> Option<&str> {
        match self {
            Self::BadField { name, .. } | Self::ForbiddenField(name) => Some(name),
            _ => None,
        }
    }

    /// For `map_err`: names the path that an I/O error is about.
    pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Storage { path: path.to_owned(), source }
    }
}

impl From<serde_json::Error> for Error {
    /// serde quotes a string of the wrong type, and that string may be a password or a secret value.
    fn from(error: serde_json::Error) -> Self {
        let message = error.to_string();
        let message = match (message.find("string \""), message.rfind("\", expected")) {
            (Some(start), Some(end)) if start < end => format!("{}a string{}", &message[..start], &message[end + 1..]),
            _ => message,
        };
        Self::BadRequest(format!("the request is not understood: {}", message.chars().take(400).collect::<String>()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parse_error_does_not_repeat_the_offending_string() {
        let message = Error::from(serde_json::from_str::<u64>(r#""hunter2""#).unwrap_err()).to_string();
        assert!(message.contains("invalid type: a string, expected u64"), "{message}");
    }
}
