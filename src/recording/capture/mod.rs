//! The rules that turn what a caller saw into events: what counts as a change, which log it goes
//! to, and what is never stored.

mod address;
mod change;
mod code;
mod context;
mod explicit;
mod facts;
mod post;
mod redact;
mod rows;
mod setting;
mod sitewide;
mod snapshot;
pub mod text;
pub mod value;
pub mod withheld;

use crate::base::config::Settings;
use crate::base::error::Result;
use crate::ledger::event::{Event, Log};

pub use context::RawContext;
pub use explicit::metadata;
pub use facts::{Activity, Fact, Snapshot};
pub use redact::{REDACTED, is_secret, labels_a_secret, scrub_name, scrub_under};
pub use setting::refused_setting;
pub use sitewide::STATE_NOTED;
pub use snapshot::{BASELINE, baseline};

/// The events that `fact` amounts to; none where nothing changed.
pub fn events(fact: Fact, settings: &Settings) -> Result<Vec<Event>> {
    let is_reported = matches!(fact, Fact::Asset(_) | Fact::Location(_) | Fact::Log(_) | Fact::Row(_));
    let mut events = match fact {
        Fact::Meta(change) => Vec::from_iter(post::meta(change, settings)),
        Fact::Rows(change) => rows::events(change, settings),
        Fact::Post(change) => post::columns(change, settings),
        Fact::Status(change) => Vec::from_iter(post::status(change, settings)),
        Fact::Terms(change) => Vec::from_iter(post::terms(change, settings)),
        Fact::File(change) => Vec::from_iter(post::file(change)),
        Fact::Created(snapshot) => vec![snapshot::created(snapshot, settings)],
        Fact::Deleted(snapshot) => vec![snapshot::deleted(snapshot, settings)],
        Fact::Asset(activity) => Vec::from_iter(explicit::activity(Log::Asset, activity, settings)?),
        Fact::Location(activity) => Vec::from_iter(explicit::activity(Log::Location, activity, settings)?),
        Fact::Log(entry) => Vec::from_iter(explicit::entry(entry, settings)?),
        Fact::Row(change) => explicit::row(change, settings)?,
        Fact::Site(event) => sitewide::events(event, settings),
        Fact::SiteState(noted) => vec![noted.event()],
        Fact::Notice(notice) => Vec::from_iter(explicit::notice(notice, settings)),
    };
    for event in &mut events {
        event.details.reported = is_reported && matches!(&*event.family, "field" | "lifecycle");
    }
    Ok(events)
}

#[cfg(test)]
mod tests;
