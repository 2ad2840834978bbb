//! Keeps a flood of failed logins from flooding the log. Of each minute's failures the first few
//! become entries; the rest are counted in a file that this host's processes share, and become one.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::error::{Error, Result};
use crate::base::files::{self, Files, GUARD};
use crate::ledger::event::{Context, Event, Log, Outcome};

const WINDOW_SECONDS: i64 = 60;
const SHOWN_PER_WINDOW: u64 = 5;

/// Accounts, and addresses, that one counted entry names.
const MOST_NAMED: usize = 50;

pub const FAMILY: &str = "login";
pub const ACTION: &str = "login_failed";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tally {
    opened: i64,
    shown: u64,
    counted: Counted,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Counted {
    count: u64,
    first: i64,
    last: i64,
    accounts: BTreeMap<String, u64>,
    addresses: BTreeMap<String, u64>,
}

impl Tally {
    pub fn is_over(&self, now: Timestamp) -> bool {
        !(0..WINDOW_SECONDS).contains(&(now.as_second() - self.opened))
    }

    /// Whether the failure is to have an entry of its own. Otherwise it has been counted.
    pub fn admit(&mut self, account: Option<&str>, context: &Context, now: Timestamp) -> bool {
        if self.is_over(now) {
            (self.opened, self.shown) = (now.as_second(), 0);
        }
        if self.shown < SHOWN_PER_WINDOW {
            self.shown += 1;
            return true;
        }
        let counted = &mut self.counted;
        if counted.count == 0 {
            counted.first = now.as_second();
        }
        (counted.count, counted.last) = (counted.count + 1, now.as_second());
        let address = context.address.as_deref().or(context.address_hash.as_deref());
        for (names, name) in [(&mut counted.accounts, account), (&mut counted.addresses, address)] {
            if let Some(name) = name.filter(|name| names.len() < MOST_NAMED || names.contains_key(*name)) {
                *names.entry(name.into()).or_default() += 1;
            }
        }
        false
    }

    /// The entry for what has been counted, which leaves the count at nought.
    pub fn take(&mut self) -> Option<Event> {
        let Counted { count, first, last, accounts, addresses } = std::mem::take(&mut self.counted);
        let time = |second| Timestamp::from_second(second).unwrap_or_default().to_string();
        let metadata = json!({"count": count, "first": time(first), "last": time(last), "accounts": accounts, "addresses": addresses});
        (count > 0).then(|| Event {
            family: FAMILY.into(),
            outcome: Outcome::Failure,
            metadata: Some(metadata.to_string()),
            ..Event::new(Log::Site, ACTION)
        })
    }
}

pub struct TallyFile {
    path: PathBuf,
    files: Files,
}

/// Other processes wait until this is saved or dropped.
pub struct Held {
    pub tally: Tally,
    file: File,
    path: PathBuf,
}

impl TallyFile {
    pub fn new(state_dir: &Path, files: Files) -> Self {
        Self { path: state_dir.join("failed-logins.php"), files }
    }

    pub fn exists(&self) -> bool {
        self.path.exists()
    }

    pub fn hold(&self) -> Result<Held> {
        let file = self.files.open_or_create(&self.path)?;
        file.lock().map_err(Error::at(&self.path))?;
        let text = files::read_guarded(&self.path)?.unwrap_or_default();
        // A shorter tally is written over a longer one before the file is cut to length.
        let tally = serde_json::Deserializer::from_str(&text).into_iter().next().and_then(|tally| tally.ok());
        Ok(Held { tally: tally.unwrap_or_default(), file, path: self.path.clone() })
    }
}

impl Held {
    pub fn save(self) -> Result<()> {
        let text = format!("{GUARD}{}", json!(self.tally));
        self.file
            .write_all_at(text.as_bytes(), 0)
            .and_then(|()| self.file.set_len(text.len() as u64))
            .map_err(Error::at(&self.path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_minute_shows_a_few_and_counts_the_rest() {
        let (mut tally, at) = (Tally::default(), |second: i64| Timestamp::from_second(1000 + second).unwrap());
        let from = |host: i64| Context { address: Some(format!("192.0.2.{host}")), ..Context::default() };
        let shown = (0..200).filter(|try_| tally.admit(Some("admin"), &from(*try_), at(try_ / 4))).count();
        assert_eq!((shown, tally.is_over(at(59)), tally.is_over(at(60))), (5, false, true));

        let metadata: serde_json::Value = serde_json::from_str(&tally.take().unwrap().metadata.unwrap()).unwrap();
        assert_eq!((&metadata["count"], &metadata["accounts"]["admin"]), (&json!(195), &json!(195)));
        assert_eq!(metadata["addresses"].as_object().unwrap().len(), MOST_NAMED);
        assert!(tally.take().is_none());
        assert!(!tally.admit(None, &from(1), at(59)));
        assert!(tally.admit(None, &from(1), at(60)));
    }
}
