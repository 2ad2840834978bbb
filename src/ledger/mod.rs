//! The stored format: the ledger gives every entry of a site one order, and chains them under a signed head.
//!
//! An `event` becomes a `draft`, and then an `entry`, in a `batch` that extends the chain. `schema` makes
//! the tables, `keys` holds what signs them, and `protection` has the database refuse other writers.

pub mod adopt;
mod answers;
mod batch;
mod claims;
mod damage;
mod draft;
pub mod encoding;
mod entry;
pub mod event;
mod head;
pub mod keys;
pub mod misdated;
mod note;
mod older_rows;
pub mod protection;
pub mod purge;
mod runs;
pub mod schema;
mod seal;
mod select;
pub mod settings;
pub mod soundness;
mod tip;
mod transaction;

use std::collections::BTreeMap;

use serde_json::Value;

use keys::Keyring;
use schema::Tables;

pub use answers::Answers;
pub use claims::{Acknowledged, Blank, Blanked, Claims, Origin, Part, Pruned, Selector};
pub use damage::{Damage, Finding};
pub use draft::fit_values;
pub use entry::{ContextRow, Entry, FORMAT, LogRow};
pub use head::SignedHead;
pub use note::Note;
pub use older_rows::OlderRows;
pub use runs::Runs;
pub use seal::{Sealed, confirm, rehearse, seal, send};
pub use select::{Selection, last_seq, near, unvouched};
pub use tip::Tip;
pub use transaction::{Transaction, transact};

/// All that it takes, besides a connection, to extend or check one site's chain.
#[derive(Clone, Copy)]
pub struct Ledger<'a> {
    pub tables: &'a Tables,
    pub keys: &'a Keyring,
    pub note: &'a Note,
    /// The site is known to have sealed entries before.
    pub has_history: bool,
    /// The owner has said that the key named by the head is lost.
    pub disowns_lost_key: bool,
    /// What the log's first entry is to seal.
    pub first_settings: Option<&'a BTreeMap<String, Value>>,
}
