//! The site's users, roles and active plugins as the log has them: a snapshot, and the claims of the entries since.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;
use serde_json::{Value, json};

use super::blind_spots::BlindSpots;
use super::history::{ACKNOWLEDGED, Comparison, Fact, Unknown};
use crate::base::db::{Db, literals};
use crate::base::error::{Error, Result};
use crate::ledger::event::{BEFORE, Event, Log, Outcome, PERSONAL_FIELDS, SiteState};
use crate::ledger::misdated;
use crate::ledger::{Claims, Ledger, Pruned};
use crate::recording::capture::STATE_NOTED;

const SNAPSHOT: &str = "site_snapshot";
const USERS_PER_PART: u64 = 500;

/// An event from shortly before a snapshot may be sealed after it. Applying one twice does no harm.
const OVERLAP: SignedDuration = SignedDuration::from_hours(1);

type Fields = BTreeMap<String, String>;

/// What one snapshot covers: `roles`, `plugins`, or `users:<first id>`.
#[derive(Clone, Copy)]
pub enum Part {
    Users(u64),
    Roles,
    Plugins,
}

impl Part {
    pub fn named(name: &str) -> Result<Self> {
        match (name, name.strip_prefix("users:").and_then(|id| id.parse().ok())) {
            ("roles", _) => Ok(Self::Roles),
            ("plugins", _) => Ok(Self::Plugins),
            (_, Some(id)) => Ok(Self::of_user(id)),
            _ => Err(Error::field("part", "must be roles, plugins or users:<id>")),
        }
    }

    pub fn of_user(id: u64) -> Self {
        Self::Users(id - id % USERS_PER_PART)
    }

    fn name(self) -> String {
        match self {
            Self::Users(first) => format!("users:{first}"),
            Self::Roles => "roles".into(),
            Self::Plugins => "plugins".into(),
        }
    }

    fn family(self) -> &'static str {
        if matches!(self, Self::Plugins) { "plugin" } else { "user" }
    }

    fn entries(self) -> String {
        let of_kind = |kind, changes: &[&str]| {
            let actions = changes.iter().map(|change| format!("{kind}_{change}"));
            let actions = literals(actions.chain([STATE_NOTED, ACKNOWLEDGED].map(String::from)));
            format!("l.object_type = '{kind}' AND l.action IN ({actions})")
        };
        match self {
            Self::Users(first) => {
                let ids = (first..first.saturating_add(USERS_PER_PART)).map(|id| id.to_string());
                format!("l.object_type = 'user' AND l.object_id IN ({})", literals(ids))
            }
            Self::Roles => of_kind("role", &["created", "changed", "deleted"]),
            Self::Plugins => of_kind("plugin", &["activated", "deactivated"]),
        }
    }

    pub fn snapshot(self, mut state: SiteState) -> Event {
        let about = json!({"count": state.len()});
        // An entry that claims nothing would be no snapshot.
        if state.is_empty() {
            state.insert(self.name(), None);
        }
        Event {
            object_id: Some(self.name()),
            site_state: state,
            ..Event::about_the_log(SNAPSHOT, Outcome::Success, &about)
        }
    }
}

/// The first ids of the parts in which the log knows of a user.
pub fn user_parts(db: &mut Db, ledger: Ledger) -> Result<BTreeSet<u64>> {
    let rows = db.rows(&format!(
        "SELECT DISTINCT CAST(SUBSTRING_INDEX(object_id, ':', -1) AS UNSIGNED) DIV {USERS_PER_PART} FROM {} \
         WHERE action IN ('{SNAPSHOT}', 'user_created', '{STATE_NOTED}') AND claims IS NOT NULL AND object_id REGEXP '^(users:)?[0-9]+$'",
        ledger.tables.ledger
    ))?;
    Ok(rows.into_iter().filter_map(|mut row| row.take().number()?.checked_mul(USERS_PER_PART)).collect())
}

pub struct Logged {
    /// Of the snapshot that it rests on.
    pub taken: Option<Timestamp>,
    subjects: BTreeMap<String, Fields>,
}

#[derive(Serialize)]
pub struct Drifted {
    pub subject: String,
    /// `appeared`, `vanished` or `changed`.
    kind: &'static str,
    fields: Vec<Comparison>,
}

impl Logged {
    /// `None` where the log cannot tell. `complete` is the second at which every part last had a snapshot, if it had one.
    pub fn of(db: &mut Db, ledger: Ledger, part: Part, complete: Option<i64>) -> Result<Option<Self>> {
        let pruned = Pruned::so_far(db, ledger)?;
        let left_out = BlindSpots::of(db, ledger)?.of_family(part.family()).unwrap_or(Timestamp::UNIX_EPOCH);
        let blind_until = left_out.max(Timestamp::from_second(pruned.before).unwrap_or_default());
        let mut snapshot = None;
        Claims::each(
            db,
            ledger,
            &format!("l.action = '{SNAPSHOT}' AND l.object_id = '{}'", part.name()),
            |entry, claims| {
                snapshot = entry.time().map(|time| (entry.number(), time, claims.site_state));
            },
        )?;
        let snapshot = snapshot.filter(|(_, time, _)| *time > blind_until);
        if snapshot.is_none() && complete.is_none_or(|second| second <= blind_until.as_second()) {
            return Ok(None);
        }
        let start = |taken: Option<Timestamp>| taken.map_or(blind_until, |time| blind_until.max(time - OVERLAP));
        let mut times = BTreeMap::from_iter(snapshot.as_ref().map(|(seq, time, _)| (*seq, *time)));
        let (basis, taken) = times.first_key_value().map(|(seq, time)| (*seq, *time)).unzip();
        let mut changes = Vec::new();
        Claims::each(db, ledger, &part.entries(), |entry, claims| {
            let is_later = basis.is_some_and(|basis| entry.number() > basis);
            if let Some(time) = entry.time().filter(|time| *time >= start(taken) || is_later) {
                times.insert(entry.number(), time);
                changes.push((entry.number(), claims.site_state));
            }
        })?;
        let corrections = misdated::corrections(db, ledger, &times)?;
        // The snapshot has those that were sealed before it.
        changes.retain(|(seq, _)| !corrections.contains_key(seq) || Some(*seq) > basis);
        times.extend(corrections);
        let mut logged = Self { taken: basis.map(|seq| times[&seq]), subjects: BTreeMap::new() };
        changes.retain(|(seq, _)| times[seq] >= start(logged.taken));
        changes.sort_by_key(|(seq, _)| times[seq]);
        snapshot.into_iter().for_each(|(.., state)| logged.apply(state));
        changes.into_iter().for_each(|(_, state)| logged.apply(state));
        Ok(Some(logged))
    }

    fn apply(&mut self, state: SiteState) {
        for (subject, mut changed) in state {
            for field in ["password", "roles", "clients"] {
                let Some(fields) = &mut changed else { break };
                let logged =
                    self.subjects.get(&subject).and_then(|logged| logged.get(field)).map_or("", String::as_str);
                if fields.remove(&format!("{field}{BEFORE}")).is_some_and(|before| before != logged) {
                    fields.remove(field);
                }
            }
            let mut fields = self.subjects.remove(&subject).filter(|_| changed.is_some()).unwrap_or_default();
            fields.extend(changed.unwrap_or_default());
            fields.retain(|_, value| !value.is_empty());
            self.subjects.extend((!fields.is_empty()).then_some((subject, fields)));
        }
    }

    pub fn state(&self) -> SiteState {
        self.subjects.iter().map(|(subject, fields)| (subject.clone(), Some(fields.clone()))).collect()
    }

    /// Whether the log has another value for one of these fields.
    pub fn contradicts(&self, state: &SiteState) -> bool {
        state.iter().any(|(subject, fields)| {
            fields.iter().flatten().any(|(field, value)| {
                self.subjects.get(subject).and_then(|logged| logged.get(field)).is_some_and(|logged| logged != value)
            })
        })
    }

    pub fn compare(&self, present: &SiteState) -> Vec<Drifted> {
        let (mut actual, nothing) = (Self { taken: None, subjects: BTreeMap::new() }, Fields::new());
        actual.apply(present.clone());
        let compare = |subject: &String| {
            let (logged, actual) = (self.subjects.get(subject), actual.subjects.get(subject));
            let kind = match (logged, actual) {
                (None, _) => "appeared",
                (_, None) => "vanished",
                _ => "changed",
            };
            let (logged, actual) = (logged.unwrap_or(&nothing), actual.unwrap_or(&nothing));
            let names = BTreeSet::from_iter(logged.keys().chain(actual.keys())).into_iter();
            let fields = names.filter(|name| logged.get(*name) != actual.get(*name)).map(|name| Comparison {
                field_name: name.clone(),
                source: None,
                logged: shown(name, logged),
                actual: shown(name, actual),
                differs: Some(true),
            });
            (logged != actual).then(|| Drifted { subject: subject.clone(), kind, fields: fields.collect() })
        };
        BTreeSet::from_iter(self.subjects.keys().chain(actual.subjects.keys()))
            .into_iter()
            .filter_map(compare)
            .collect()
    }
}

fn shown(name: &str, fields: &Fields) -> Fact {
    match fields.get(name) {
        Some(_) if PERSONAL_FIELDS.contains(&name) => Fact::Unknown(Unknown::Redacted),
        value => Fact::of_rows(Vec::from_iter(value.cloned().map(Value::from))),
    }
}

impl Drifted {
    /// Takes the subject as it is from now on.
    pub fn acknowledgement(&self, part: Part, present: &SiteState, reason: &str) -> Event {
        let (kind, id) = self.subject.split_once(':').unwrap_or_default();
        let actual = present.get(&self.subject).cloned().flatten().unwrap_or_default();
        let value = |name: &String| (name.clone(), actual.get(name).cloned().unwrap_or_default());
        let fields = Fields::from_iter(self.fields.iter().map(|field| value(&field.field_name)));
        Event {
            family: part.family().into(),
            object_type: Some(kind.into()),
            object_id: Some(id.chars().take(crate::base::limits::KEY_CHARS).collect()),
            metadata: Some(json!({"finding": self.kind, "reason": reason, "fields": self.fields}).to_string()),
            site_state: [(self.subject.clone(), Some(fields))].into(),
            ..Event::new(Log::Site, ACKNOWLEDGED)
        }
    }
}
