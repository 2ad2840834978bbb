//! The times at which the settings ceased to leave something out of the log.
//!
//! Changes before such a time may have no entry, so a comparison must not hold them against what the log had earlier.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde_json::Value;

use crate::base::db::Db;
use crate::base::error::Result;
use crate::ledger::settings::{self, OVERRIDE_PREFIX, SealedSettings};
use crate::ledger::{Ledger, misdated};

const ALWAYS_TRACKED: [&str; 4] = ["asset", "location", "support_ticket", "subscription"];

/// A change of the value that is in force, by a person or by code.
struct Change {
    option: String,
    old: Value,
    new: Value,
    time: Timestamp,
    is_by_code: bool,
}

impl Change {
    /// The items that a list has lost by it.
    fn removed(&self) -> impl Iterator<Item = &str> {
        let items = self.old.as_array().into_iter().flatten().filter_map(Value::as_str);
        items.filter(|item| !lists(&self.new, item))
    }

    fn removes(&self, option: &str, item: &str) -> bool {
        self.option == option && self.removed().any(|removed| removed == item)
    }
}

fn lists(value: &Value, item: &str) -> bool {
    value.as_array().is_some_and(|items| items.iter().any(|listed| listed == item))
}

pub struct BlindSpots(Vec<Change>);

impl BlindSpots {
    pub fn of(db: &mut Db, ledger: Ledger) -> Result<Self> {
        let chain_id = settings::chain_id(db, ledger)?;
        let mut changes = BTreeMap::new();
        SealedSettings::each(db, ledger, &chain_id, |entry, sealed| {
            // The log's first entry also seals every other setting, with an earlier time.
            let changed = sealed.values.into_iter().max_by_key(|(_, version)| version.at);
            let Some((name, version)) = changed.filter(|_| !sealed.was.is_null()) else { return };
            let is_by_code = name.starts_with(OVERRIDE_PREFIX);
            let (option, new) = match name.strip_prefix(OVERRIDE_PREFIX) {
                Some(option) => (option.into(), version.value["in_force"].clone()),
                None => (name, version.value),
            };
            let time = entry.time().unwrap_or_default();
            changes.insert(entry.number(), Change { option, old: sealed.was, new, time, is_by_code });
        })?;
        let times = changes.iter().map(|(seq, change)| (*seq, change.time)).collect();
        for (seq, time) in misdated::corrections(db, ledger, &times)? {
            changes.entry(seq).and_modify(|change| change.time = time);
        }
        Ok(Self(changes.into_values().collect()))
    }

    /// When a category of the site's events last came back into the log. Under a filter, its state is noted all along.
    pub fn of_family(&self, family: &str) -> Option<Timestamp> {
        self.latest(|change| !change.is_by_code && change.removes("tallystick_disabled_families", family))
    }

    /// When a post type last began to be tracked.
    pub fn of_type(&self, post_type: &str) -> Option<Timestamp> {
        let mode = format!("tallystick_{post_type}_mode");
        self.latest(|change| {
            let is_added =
                !ALWAYS_TRACKED.contains(&post_type) && !lists(&change.old, post_type) && lists(&change.new, post_type);
            (change.option == "tallystick_tracked_types" && is_added)
                || change.removes("tallystick_ignored_types", post_type)
                || (change.option == mode && change.old == "ignore")
        })
    }

    /// The patterns of the keys that were still ignored at some time after `since`.
    pub fn keys_ignored_after(&self, since: Timestamp) -> Vec<String> {
        let changes = self.0.iter().filter(|change| change.option == "tallystick_ignored_keys" && change.time > since);
        changes.flat_map(Change::removed).map(Into::into).collect()
    }

    fn latest(&self, is_one: impl Fn(&Change) -> bool) -> Option<Timestamp> {
        self.0.iter().filter(|change| is_one(change)).map(|change| change.time).max()
    }
}
