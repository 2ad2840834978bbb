//! Keeps failed logins, and whatever else outsiders can repeat at will, from flooding the log. Of each minute's
//! events the first few become entries; the rest are counted in a file that this host's processes share, and become one.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::error::{Error, Result};
use crate::base::files::{self, Files, GUARD};
use crate::ledger::event::{Context, Event, Log, Outcome, Recorded};
use crate::ledger::fit_values;

const WINDOW_SECONDS: i64 = 60;

/// Accounts, and addresses, that one counted entry names.
const MOST_NAMED: usize = 50;

/// Past this many users and actions in a minute, further users share the visitors' counts.
const MOST_FLOODS: usize = 200;

/// For both values of an outsider's entry.
const OUTSIDER_BYTES: usize = 4 << 10;

pub const FAILED_LOGIN: &str = "login_failed";
pub const DENIED: &str = "access_denied";

/// The families in which an entry may stand for many events.
pub const FAMILIES: [&str; 5] = ["login", "user", "comment", "post", "media"];

/// Cuts an outsider's long values. What an outsider should not be able to change at all is evidence, and stays whole.
pub fn trim(event: &mut Event, context: &Context) {
    if is_outsiders_own(event, context) || event.family == "shop" {
        fit_values(event, OUTSIDER_BYTES);
    }
}

/// An event that says how it leaves an account is always logged, or that would be found as drift.
pub fn may_be_counted(event: &Event, context: &Context, is_outsider: bool) -> bool {
    let is_refusal = event.family == "login" && [FAILED_LOGIN, DENIED].contains(&&*event.action);
    is_refusal || (is_outsider && is_outsiders_own(event, context) && event.site_state.is_empty())
}

fn is_outsiders_own(event: &Event, context: &Context) -> bool {
    let is_own_account = context.user_id.is_some_and(|id| event.object_id == Some(id.to_string()));
    match &*event.family {
        "login" | "comment" => true,
        "user" => event.action == "user_created" || (is_own_account && event.action != "administrator_granted"),
        "post" | "media" => event.action == "created",
        _ => false,
    }
}

fn shown_per_window(event: &Event) -> u64 {
    match &*event.family {
        "login" => 5,
        // One form with a billing and a shipping address has some twenty fields.
        _ if event.field_name.is_some() => 30,
        _ => 10,
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tally {
    #[serde(flatten)]
    failed_logins: Window,
    floods: Vec<(Subject, Window)>,
}

/// What is counted together.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Subject {
    family: String,
    action: String,
    outcome: Outcome,
    user: Option<(u64, Option<String>)>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Window {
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
    /// Whether the event is to have an entry of its own. Otherwise it has been counted.
    pub fn admit(&mut self, event: &Event, context: &Context, now: Timestamp) -> bool {
        let window = if event.action == FAILED_LOGIN { &mut self.failed_logins } else { self.window(event, context) };
        if window.is_over(now) {
            (window.opened, window.shown) = (now.as_second(), 0);
        }
        if window.shown < shown_per_window(event) {
            window.shown += 1;
            return true;
        }
        let account = event.object_name.as_deref().filter(|_| event.object_type.as_deref() == Some("user"));
        window.counted.add(account, context, now);
        false
    }

    fn window(&mut self, event: &Event, context: &Context) -> &mut Window {
        let user = context.user_id.map(|id| (id, context.login.clone()));
        let mut subject =
            Subject { family: event.family.clone(), action: event.action.clone(), outcome: event.outcome, user };
        let place = |subject: &Subject| self.floods.iter().position(|(known, _)| known == subject);
        if place(&subject).is_none() && self.floods.len() >= MOST_FLOODS {
            subject.user = None;
        }
        let place = place(&subject).unwrap_or_else(|| {
            self.floods.push((subject, Window::default()));
            self.floods.len() - 1
        });
        &mut self.floods[place].1
    }

    /// The entries for what has been counted in the minutes that are over, or in all. That leaves those counts at nought.
    pub fn take(&mut self, now: Timestamp, at_once: bool) -> Vec<Recorded> {
        let failed =
            Subject { family: "login".into(), action: FAILED_LOGIN.into(), outcome: Outcome::Failure, user: None };
        let windows = self.floods.iter_mut().map(|(subject, window)| (&*subject, window));
        let due =
            windows.chain([(&failed, &mut self.failed_logins)]).filter(|(_, window)| at_once || window.is_over(now));
        let entries = due.filter_map(|(subject, window)| std::mem::take(&mut window.counted).entry(subject)).collect();
        self.floods.retain(|(_, window)| !window.is_over(now));
        entries
    }
}

impl Window {
    fn is_over(&self, now: Timestamp) -> bool {
        !(0..WINDOW_SECONDS).contains(&(now.as_second() - self.opened))
    }
}

impl Counted {
    fn add(&mut self, account: Option<&str>, context: &Context, now: Timestamp) {
        if self.count == 0 {
            self.first = now.as_second();
        }
        (self.count, self.last) = (self.count + 1, now.as_second());
        let address = context.address.as_deref().or(context.address_hash.as_deref());
        for (names, name) in [(&mut self.accounts, account), (&mut self.addresses, address)] {
            if let Some(name) = name.filter(|name| names.len() < MOST_NAMED || names.contains_key(*name)) {
                *names.entry(name.into()).or_default() += 1;
            }
        }
    }

    fn entry(self, subject: &Subject) -> Option<Recorded> {
        let (Self { count, first, last, accounts, addresses }, (user_id, login)) = (self, subject.user.clone().unzip());
        let time = |second| Timestamp::from_second(second).unwrap_or_default().to_string();
        let metadata = json!({"count": count, "first": time(first), "last": time(last), "accounts": accounts, "addresses": addresses});
        let event = Event {
            family: subject.family.clone(),
            outcome: subject.outcome,
            metadata: Some(metadata.to_string()),
            // So that an erasure of the account finds it.
            object_type: user_id.map(|_| "user".into()),
            object_id: user_id.map(|id| id.to_string()),
            ..Event::new(Log::Site, &subject.action)
        };
        let context = Arc::new(Context { user_id, login: login.flatten(), ..Context::default() });
        (count > 0).then_some(Recorded { event, context, status: None })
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
    use serde_json::Value;

    use super::*;

    fn at(second: i64) -> Timestamp {
        Timestamp::from_second(1000 + second).unwrap()
    }

    fn about_admin(action: &str) -> Event {
        let (object_type, object_name) = (Some("user".into()), Some("admin".into()));
        Event { family: "login".into(), object_type, object_name, ..Event::new(Log::Site, action) }
    }

    fn metadata(recorded: &Recorded) -> Value {
        serde_json::from_str(recorded.event.metadata.as_deref().unwrap()).unwrap()
    }

    #[test]
    fn each_minute_shows_a_few_and_counts_the_rest() {
        for action in [FAILED_LOGIN, "password_reset_requested"] {
            let (mut tally, event) = (Tally::default(), about_admin(action));
            let from = |host: i64| Context { address: Some(format!("192.0.2.{host}")), ..Context::default() };
            let shown = (0..200).filter(|try_| tally.admit(&event, &from(*try_), at(try_ / 4))).count();
            assert_eq!((shown, tally.take(at(59), false).len()), (5, 0));

            let counted = metadata(&tally.take(at(59), true)[0]);
            assert_eq!((&counted["count"], &counted["accounts"]["admin"]), (&json!(195), &json!(195)));
            assert_eq!(counted["addresses"].as_object().unwrap().len(), MOST_NAMED);
            assert!(tally.take(at(59), true).is_empty());
            assert!(!tally.admit(&event, &from(1), at(59)));
            assert_eq!(tally.take(at(60), false)[0].event.action, action);
            assert!(tally.admit(&event, &from(1), at(60)));
        }
    }

    #[test]
    fn many_accounts_add_no_more_than_so_many() {
        let (mut tally, event) = (Tally::default(), about_admin("logged_in"));
        let shown = (1..=1000)
            .filter(|id| tally.admit(&event, &Context { user_id: Some(*id), ..Context::default() }, at(0)))
            .count();
        assert_eq!((shown, &metadata(&tally.take(at(60), false)[0])["count"]), (MOST_FLOODS + 5, &json!(795)));
    }

    #[test]
    fn the_count_of_release_1_is_read() {
        let stored =
            r#"{"opened":1000,"shown":5,"counted":{"count":7,"first":1001,"last":1002,"accounts":{},"addresses":{}}}"#;
        assert_eq!(metadata(&serde_json::from_str::<Tally>(stored).unwrap().take(at(60), false)[0])["count"], 7);
    }
}
