//! The line between clients, which every edit is held to, whether it comes from a form, a route or a file.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use super::Record;
use super::access::Viewer;
use super::record::ids_in;
use crate::base::config::Settings;
use crate::base::diff::scalar_text;
use crate::base::error::{Error, Result};
use crate::base::fields::Kind;

/// Among an edit's changes, these say that crossing the line is meant.
pub const CONFIRM_MOVE: &str = "confirm_move";
pub const CONFIRM_LOCATION: &str = "confirm_location";

/// The clients of each location that an edit or its record names.
pub type Owners = BTreeMap<u64, Vec<u64>>;

/// The ids in the record's field of that name.
pub fn present(record: &Record, name: &str, settings: &Settings) -> BTreeSet<u64> {
    let field = settings.fields(&record.post_type).iter().find(|field| field.name == name && field.kind == Kind::Post);
    field.map(|field| record.ids(field).collect()).unwrap_or_default()
}

/// `changes` holds only valid values that differ from the record's.
pub fn check(
    record: &Record,
    changes: &Map<String, Value>,
    (viewer, owners): (&Viewer, &Owners),
    settings: &Settings,
) -> Result<()> {
    let is_reference = |name: &str| {
        settings.fields(&record.post_type).iter().any(|field| field.name == name && field.kind == Kind::Post)
    };
    let given = |name: &str| {
        let value = changes.get(name).filter(|_| is_reference(name))?;
        Some(BTreeSet::from_iter(ids_in(value)))
    };
    let is_confirmed = |name| changes.get(name).and_then(scalar_text).is_some_and(|text| text == "1" || text == "true");
    let (old_clients, new_clients, new_location) =
        (present(record, "client", settings), given("client"), given("location"));
    let clients = new_clients.as_ref().unwrap_or(&old_clients);
    let owners_of = |location: &u64| owners.get(location).map_or(&[][..], Vec::as_slice);

    // To someone who does not see it, another client's post is no different from one that does not exist.
    if new_clients.iter().flatten().any(|client| !viewer.knows_client(&[*client])) {
        return Err(Error::field("client", "must be the id of a client"));
    }
    if new_location.iter().flatten().any(|location| !viewer.knows_client(owners_of(location))) {
        return Err(Error::field("location", "must be the id of a location"));
    }
    if !old_clients.is_empty() && !clients.is_subset(&old_clients) && !is_confirmed(CONFIRM_MOVE) {
        let problem =
            "must be true to move this record to another client, because its vault, files and history go along";
        return Err(Error::field(CONFIRM_MOVE, problem));
    }
    let is_touched = new_clients.is_some() || new_location.is_some();
    let is_foreign = |location: &u64| {
        let owners = owners_of(location);
        !owners.is_empty() && !clients.is_empty() && !owners.iter().any(|owner| clients.contains(owner))
    };
    let locations = new_location.unwrap_or_else(|| present(record, "location", settings));
    if is_touched && locations.iter().any(is_foreign) && !is_confirmed(CONFIRM_LOCATION) {
        return Err(Error::field(CONFIRM_LOCATION, "must be true to put this record at a location of another client"));
    }
    Ok(())
}
