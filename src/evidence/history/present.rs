//! A record as it stands, and whether each of its fields is what the log has, also where that is withheld.

use std::collections::BTreeMap;

use serde_json::Value;

use super::sheet::{Home, Place, field_id};
use super::{Comparison, Fact, Replay, Sheet, Unknown};
use crate::base::config::Settings;
use crate::base::diff::{same, scalar_text};
use crate::ledger::keys::Keyring;
use crate::recording::capture::withheld::{digest, has_gap};
use crate::recording::capture::{self, REDACTED, Snapshot, is_secret, scrub_under};

pub struct Present<'a> {
    id: u64,
    post_type: String,
    sheet: Sheet,
    fingerprints: BTreeMap<String, String>,
    settings: &'a Settings,
    keys: &'a Keyring,
}

impl<'a> Present<'a> {
    /// Without a snapshot, the record is gone.
    pub fn of(id: u64, snapshot: Option<Snapshot>, replay: &Replay, settings: &'a Settings, keys: &'a Keyring) -> Self {
        let mut event = snapshot.map_or_else(Default::default, |mut snapshot| {
            // A term may have been renamed since, which changes no record.
            for (id, name) in snapshot.terms.iter_mut().flat_map(|(_, terms)| terms) {
                name.0 = replay.names.get(&format!("term:{id}")).unwrap_or(&name.0).clone();
            }
            capture::baseline(snapshot, settings)
        });
        event.fingerprint(keys);
        let sheet = Sheet::of_snapshot(event.new_value.unwrap_or_default().as_bytes()).unwrap_or_default();
        Self {
            id,
            post_type: event.object_type.unwrap_or_default(),
            sheet,
            fingerprints: event.details.fingerprints,
            settings,
            keys,
        }
    }

    /// Every field that either side has.
    pub fn compare(&self, replay: &Replay) -> Vec<Comparison> {
        let mut places: Vec<_> =
            self.sheet.places().chain(replay.places()).filter(|place| self.is_compared(place)).collect();
        places.sort();
        places.dedup();
        let fields = places.into_iter().map(|place| self.compare_field(place, replay));
        fields.filter(|field| field.logged != Fact::Empty || field.actual != Fact::Empty).collect()
    }

    fn is_compared(&self, (home, name): &Place) -> bool {
        // Changes to these are logged, but no snapshot has them.
        let is_discussion = *home == Home::Column && ["comment_status", "ping_status"].contains(&&**name);
        !is_discussion && !self.settings.ignores(name) && !self.settings.is_housekeeping(&self.post_type, name)
    }

    /// Release 1 kept no fingerprints, and only a new snapshot gives the log them.
    pub fn has_new_fingerprints(&self, replay: &Replay) -> bool {
        let is_known = |field| replay.fingerprints.get(field).is_some_and(|prints| !prints.is_empty());
        self.fingerprints.iter().any(|(field, print)| !print.is_empty() && !is_known(field))
    }

    fn compare_field(&self, place: &Place, replay: &Replay) -> Comparison {
        let (field, logged, actual) = (field_id(place), replay.fact(place), self.sheet.fact(place));
        if replay.has_forgotten(place, self.keys) {
            let logged = Fact::Unknown(Unknown::Erased);
            return Comparison { field_name: place.1.clone(), source: place.0.source(), logged, actual, differs: None };
        }
        // Under other rules or settings, one side may be whole where the other is withheld.
        let of_whole = |fact: &Fact| match fact.rows() {
            [only] if !has_gap(only) => digest(self.id, &field, only).map(|digest| self.keys.fingerprint(&digest)),
            _ => None,
        };
        let (kept, withheld) = (replay.fingerprints.get(&field), self.fingerprints.get(&field));
        let (shown, is_hidden) = self.conceal(place, &logged, withheld.is_some() && actual.rows().is_empty());
        let differs = if kept.is_none() && withheld.is_none() && !is_hidden {
            // The word that stands for a secret, written over a plain value.
            let is_masked = actual == Fact::Unknown(Unknown::Redacted) && !logged.rows().is_empty();
            differ(&logged, &actual).or(is_masked.then_some(true))
        } else {
            let then = kept.cloned().or_else(|| Some(vec![of_whole(&logged)?]));
            match (then.as_deref(), withheld.cloned().or_else(|| of_whole(&actual))) {
                (Some([]), _) => differ(&shown, &actual),
                (_, Some(now)) if now.is_empty() => differ(&shown, &actual),
                (Some(then), Some(now)) if then.contains(&now) => differ(&shown, &actual).map(|_| false),
                (Some(_), Some(_)) => Some(true),
                (Some(_), None) if actual == Fact::Empty => Some(true),
                (None, Some(_)) if logged == Fact::Empty => Some(true),
                _ => differ(&shown, &actual),
            }
        };
        let differs = differs.map(|differs| differs && !replay.has_rival(place, &actual));
        Comparison { field_name: place.1.clone(), source: place.0.source(), logged: shown, actual, differs }
    }

    /// A logged value as today's rules would have stored it, since a finding is printed and mailed.
    fn conceal(&self, place: &Place, logged: &Fact, is_withheld_now: bool) -> (Fact, bool) {
        let mut rows = logged.rows().to_vec();
        if !rows.is_empty() && place.0 != Home::Terms && (is_withheld_now || is_secret(&place.1, self.settings)) {
            return (Fact::Unknown(Unknown::Redacted), true);
        }
        let found = rows.iter_mut().fold(false, |found, row| scrub_under(&place.1, row, self.settings) | found);
        if found { (Fact::of_rows(rows), true) } else { (logged.clone(), false) }
    }
}

fn differ(logged: &Fact, actual: &Fact) -> Option<bool> {
    match (logged.differs_from(actual), logged.rows(), actual.rows()) {
        (Some(true), [logged], [actual]) if fills(logged, actual) => None,
        (differs, ..) => differs,
    }
}

/// Whether `actual` is `logged` with something in each of its gaps.
fn fills(logged: &Value, actual: &Value) -> bool {
    match (logged, actual) {
        (Value::Array(logged), Value::Array(actual)) => {
            logged.len() == actual.len() && logged.iter().zip(actual).all(|(logged, actual)| fills(logged, actual))
        }
        (Value::Object(logged), Value::Object(actual)) => {
            logged.len() == actual.len()
                && logged.iter().all(|(key, logged)| actual.get(key).is_some_and(|actual| fills(logged, actual)))
        }
        (Value::String(text), _) if text.contains(REDACTED) => {
            let (actual, parts) = (scalar_text(actual).unwrap_or_default(), Vec::from_iter(text.split(REDACTED)));
            let middle = actual.strip_prefix(parts[0]).and_then(|rest| rest.strip_suffix(parts[parts.len() - 1]));
            parts[1..parts.len() - 1].iter().fold(middle, |rest, part| Some(rest?.split_once(part)?.1)).is_some()
        }
        _ => same(logged, actual),
    }
}
