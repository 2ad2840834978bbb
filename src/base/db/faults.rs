//! What an error of the server or the driver means: connect again, try again, wait, or give up on
//! the event. A number that is not listed here counts as lasting, so that it cannot block the log.

use mysql_async::{DriverError, IoError};

use crate::base::error::Error;
use crate::base::remedy::Remedy;

/// The server is hanging up, is a cluster's node that is not ready (1047), or is a proxy that has lost it.
const GONE: [u16; 16] =
    [1047, 1053, 1077, 1152, 1158, 1159, 1160, 1161, 1927, 2002, 2003, 2006, 2013, 4031, 9001, 9002];

/// After a failover, the same address may lead a new connection to the new primary.
const READ_ONLY: [u16; 3] = [1290, 1792, 1836];

/// A stale snapshot, a deadlock, or a commit that another node's has beaten.
const CONFLICTS: [u16; 3] = [1020, 1213, 3101];

/// A lock or a limit of time has run out, or someone has ended the statement.
const PASSING: [u16; 7] = [1205, 1223, 1226, 1317, 1412, 1969, 3024];

const DUPLICATE_KEY: u16 = 1062;

/// A table or a column is gone, or a new column demands a value.
const MISSHAPEN: [u16; 3] = [1054, 1146, 1364];

const MISSING_TABLE: u16 = 1146;
const DENIED: [u16; 5] = [1044, 1142, 1143, 1227, 1370];
const FULL: [u16; 4] = [3, 1021, 1030, 1114];
const CROWDED: [u16; 3] = [1040, 1203, 1226];
const BAD_LOGIN: [u16; 9] = [1044, 1045, 1049, 1130, 1698, 1820, 1862, 3118, 4151];

pub(super) fn of_statement(error: mysql_async::Error) -> Error {
    match error {
        mysql_async::Error::Server(error) if READ_ONLY.contains(&error.code) => Error::ReadOnly(error.message),
        mysql_async::Error::Server(error) if GONE.contains(&error.code) => {
            Error::Unreachable(Remedy::ReachDatabase, error.message)
        }
        mysql_async::Error::Server(error) => {
            Error::Refused { code: error.code, message: error.message, remedy: remedy_for(error.code) }
        }
        other => Error::Unreachable(Remedy::ReachDatabase, root_cause(&other)),
    }
}

/// No event is at fault where the connection cannot be made, so all of these wait.
pub(super) fn of_connecting(error: mysql_async::Error) -> Error {
    let (remedy, cause) = match &error {
        mysql_async::Error::Server(error) => {
            let remedy = match error.code {
                code if CROWDED.contains(&code) => Remedy::AllowConnections,
                code if BAD_LOGIN.contains(&code) => Remedy::CorrectLogin,
                _ => Remedy::ReachDatabase,
            };
            (remedy, error.message.clone())
        }
        mysql_async::Error::Driver(DriverError::UnknownAuthPlugin { name }) => {
            (Remedy::ChangeLoginMethod, format!("its account logs in with {name}, which Tallystick does not support"))
        }
        mysql_async::Error::Driver(DriverError::MysqlOldPasswordDisabled) => {
            (Remedy::ChangeLoginMethod, root_cause(&error))
        }
        mysql_async::Error::Io(IoError::Tls(_)) => (Remedy::TrustCertificate, root_cause(&error)),
        _ => of_handshake(root_cause(&error)),
    };
    Error::Unreachable(remedy, cause)
}

/// The driver passes the errors of a TLS handshake on as text inside an I/O error.
fn of_handshake(cause: String) -> (Remedy, String) {
    let has = |words: &[&str]| words.iter().any(|word| cause.contains(word));
    if has(&["UnsupportedCertVersion"]) {
        let limit = "its TLS certificate is of X.509 version 1, and Tallystick supports only version 3";
        (Remedy::RenewCertificate, limit.into())
    } else if has(&[
        "peer is incompatible",
        "HandshakeFailure",
        "ProtocolVersion",
        "UnsupportedSignature",
        "BadSignature",
    ]) {
        (Remedy::RenewCertificate, format!("it has no kind of TLS in common with Tallystick ({cause})"))
    } else if has(&["invalid peer certificate"]) {
        (Remedy::TrustCertificate, cause)
    } else {
        (Remedy::ReachDatabase, cause)
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

fn remedy_for(code: u16) -> Remedy {
    match code {
        _ if DENIED.contains(&code) => Remedy::GrantPrivileges,
        _ if FULL.contains(&code) => Remedy::FreeDatabaseSpace,
        _ if PASSING.contains(&code) || CONFLICTS.contains(&code) => Remedy::ReachDatabase,
        _ => Remedy::RelaxTables,
    }
}

impl Error {
    fn is_one_of(&self, codes: &[u16]) -> bool {
        matches!(self, Self::Refused { code, .. } if codes.contains(code))
    }

    /// Another connection may do better.
    pub(crate) fn ends_connection(&self) -> bool {
        matches!(self, Self::Unreachable(..) | Self::ReadOnly(_))
    }

    /// No connection is free just now.
    pub(crate) fn is_crowded(&self) -> bool {
        matches!(self, Self::Unreachable(Remedy::AllowConnections, _))
    }

    pub(crate) fn is_missing_table(&self) -> bool {
        self.is_one_of(&[MISSING_TABLE])
    }

    /// Running the migrations again may help.
    pub(crate) fn is_misshapen_table(&self) -> bool {
        self.is_one_of(&MISSHAPEN)
    }

    /// How often the work is worth repeating at once, because another writer may have been first.
    /// A duplicate key that stays comes from an index of the portal's own.
    pub(crate) fn retries(&self) -> u64 {
        match self {
            _ if self.is_one_of(&CONFLICTS) => 30,
            _ if self.is_one_of(&[DUPLICATE_KEY]) => 6,
            _ => 0,
        }
    }

    /// Waiting is not known to help.
    pub(crate) fn is_lasting(&self) -> bool {
        match self {
            Self::Oversized { .. } | Self::Internal(_) => true,
            Self::Refused { .. } => !self.is_one_of(&CONFLICTS) && !self.is_one_of(&PASSING),
            _ => false,
        }
    }
}
