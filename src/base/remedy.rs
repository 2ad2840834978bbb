//! The one thing that a site's owner can do about an error. The caller has the words for each.

use serde::Serialize;

/// Programs read these names, so none is ever renamed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Remedy {
    /// Nothing answers at the address, or not for long.
    ReachDatabase,
    CorrectLogin,
    /// The account's way of logging in is one that the driver lacks.
    ChangeLoginMethod,
    AllowConnections,
    /// The certificate, or the server's TLS, is of a kind that the driver cannot use.
    RenewCertificate,
    TrustCertificate,
    /// The server is read-only.
    UsePrimary,
    GrantPrivileges,
    FreeDatabaseSpace,
    /// A trigger, an index or a constraint that is not ours refuses entries.
    RelaxTables,
    /// No key file can be made, so the key has to be in the configuration.
    GiveKey,
    RestoreKey {
        key_id: String,
    },
    UpdatePlugin,
}
