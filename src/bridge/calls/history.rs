//! Calls that hold records against their history. The caller hands in the records as they stand.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::recording::{catch_up, catch_up_and_read_drafts, catch_up_wholly};
use super::{Request, check_reason, recording};
use crate::base::clock;
use crate::base::config::Settings;
use crate::base::error::Result;
use crate::base::fields::Names;
use crate::portal::vault;

use crate::bridge::process::Session;
use crate::evidence::blind_spots::BlindSpots;
use crate::evidence::history::undo::{self, Restorable};
use crate::evidence::history::{self, Comparison, Fact, Life, Present, Replay, Unknown};
use crate::evidence::verify::{Checker, Excused};
use crate::ledger::event::{Event, Log};
use crate::ledger::{Answers, Pruned, Runs, Selection};
use crate::reading::query;
use crate::recording::capture::{self, Snapshot};

#[derive(Serialize)]
pub struct State {
    at: String,
    life: Life,
    /// The entry whose snapshot it rests on.
    basis: Option<u64>,
    /// Why fields that are not listed are unknown, if they are.
    rest: Option<Unknown>,
    /// Entries from before this time have been pruned.
    pruned_before: Option<String>,
    fields: Vec<Restorable>,
    names: Names,
}

pub fn state(session: &mut Session, request: &Request) -> Result<State> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(rename = "type")]
        post_type: String,
        id: u64,
        at: String,
        zone: String,
        /// Absent for a record that is gone.
        record: Option<Snapshot>,
    }
    let Args { post_type, id, at, zone, record } = request.args()?;
    let (zone, settings) = (clock::zone(&zone)?, session.site.config.settings.clone());
    let at = clock::moment(&at, &zone)?;
    catch_up(session);
    let (replay, pruned) = session.site.with_ledger(session.db, |db, ledger| {
        let mut replay = history::replay(db, ledger, &post_type, &[id], None, Some(at), &Runs::default())?.remove(&id).unwrap_or_default();
        let birth = format!(
            "SELECT 1 FROM {} WHERE object_id = '{id}' AND object_type = {} AND action = 'created' AND family = 'lifecycle' AND occurred_at > '{}'",
            ledger.tables.ledger,
            crate::base::db::literal(&post_type),
            clock::to_sql(at)
        );
        if replay.life == Life::Unknown && !db.cell(&birth)?.is_null() {
            replay = Replay::unborn();
        }
        Ok((replay, Pruned::so_far(db, ledger)?))
    })?;
    let keys = session.site.keys(session.db)?;
    let shown = |time: Timestamp| format!("{:.0}", time.display_with_offset(zone.to_offset(time)));
    Ok(State {
        at: shown(at),
        life: replay.life,
        basis: replay.basis.map(|(seq, _)| seq),
        rest: replay.rest,
        pruned_before: Timestamp::from_second(pruned.before).ok().filter(|_| !pruned.entries.is_empty()).map(shown),
        fields: Present::of(id, record, &replay, &settings, &keys)
            .compare(&replay)
            .into_iter()
            .map(Into::into)
            .collect(),
        names: replay.names,
    })
}

pub fn plan_revert(session: &mut Session, request: &Request) -> Result<undo::Revert> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        seq: u64,
        record: Snapshot,
    }
    let (Args { seq, record }, settings) = (request.args()?, session.site.config.settings.clone());
    catch_up_wholly(session)?;
    let (keys, mut checker) = (session.site.keys(session.db)?, Checker::of(session.site, session.db)?);
    let present = Present::of(0, Some(record), &Replay::default(), &settings, &keys);
    session.site.with_ledger(session.db, |db, ledger| {
        let entry = query::one(db, ledger.tables, seq)?;
        let verdict = checker.check(db, &entry)?;
        undo::revert(&entry, verdict, &present, || {
            let (object, mut is_found) = (entry.envelope.object_id.sql(), false);
            Selection(ledger.tables).each(db, &format!("l.object_id = {object} AND l.seq > {seq}"), |later| {
                is_found |= later.row.field_name == entry.row.field_name;
            })?;
            Ok(is_found)
        })
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Survey {
    #[serde(rename = "type")]
    post_type: String,
    records: Vec<Snapshot>,
    /// Ids that the log has a snapshot of, and WordPress no post of this type.
    #[serde(default)]
    missing: Vec<u64>,
    /// Microseconds since 1970, taken before the records were read.
    read_at: i64,
    /// The second of an earlier survey that gave every record a snapshot, and the highest id it saw.
    complete: Option<(i64, u64)>,
    /// A sound record whose snapshot is from before this second gets a new one, ahead of retention.
    #[serde(default)]
    renew_before: i64,
    /// Seals what is found, with this reason, and takes the records as they are from now on.
    acknowledge: Option<String>,
}

#[derive(Serialize)]
pub struct Drifted {
    id: u64,
    /// `changed`; `vanished`; `appeared` where the log lacks its creation, or has its deletion; `damaged` where its history is.
    kind: &'static str,
    title: Option<String>,
    fields: Vec<Comparison>,
}

#[derive(Serialize)]
pub struct Surveyed {
    drifted: Vec<Drifted>,
    baselines: usize,
}

pub fn drift(session: &mut Session, request: &Request) -> Result<Surveyed> {
    let Survey { post_type, mut records, mut missing, read_at, complete, renew_before, acknowledge } =
        request.args()?;
    acknowledge.iter().try_for_each(|reason| check_reason(reason))?;
    let drafted = catch_up_and_read_drafts(session)?;
    let settings = session.site.config.settings.clone();
    // A request that is still running has changed these, and has yet to log that.
    let is_settled = |id: u64| {
        let id = id.to_string();
        !drafted
            .iter()
            .any(|event| event.object_type.as_ref() == Some(&post_type) && event.object_id.as_ref() == Some(&id))
    };
    records.retain(|record| is_settled(record.post.id));
    missing.retain(|id| is_settled(*id));
    let ids: Vec<u64> = records.iter().map(|record| record.post.id).chain(missing.iter().copied()).collect();
    let blind_spots = session.site.with_ledger(session.db, BlindSpots::of)?;
    let tracked_since = blind_spots.of_type(&post_type);
    let (mut replays, pruned): (BTreeMap<u64, Replay>, _) = session.site.with_ledger(session.db, |db, ledger| {
        let (answers, pruned) = (Answers::of(db, ledger)?, Pruned::so_far(db, ledger)?);
        let acknowledged = Excused::of(db, ledger.tables, ledger.keys, &answers, &pruned.entries)?.unchanged;
        Ok((history::replay(db, ledger, &post_type, &ids, tracked_since, None, &acknowledged)?, pruned))
    })?;
    let mut vaults = session.site.with_ledger(session.db, |db, ledger| vault::drift::differences(db, ledger, &ids))?;
    // Any record that is older than the survey may lack a snapshot, if the type was left out or entries have expired.
    let newest_excused = match complete {
        Some((second, _)) if tracked_since.is_some_and(|time| second <= time.as_second()) => u64::MAX,
        Some(_) if pruned.entries.is_empty() => 0,
        Some((second, id)) if second > pruned.before => id,
        _ => u64::MAX,
    };
    let (mut drifted, mut events, keys) = (Vec::new(), Vec::new(), session.site.keys(session.db)?);
    for record in records {
        let (id, replay) = (record.post.id, replays.remove(&record.post.id).unwrap_or_default());
        let present = Present::of(id, Some(record.clone()), &replay, &settings, &keys);
        let mut fields = present.compare(&replay);
        let ignored_since_snapshot = Settings {
            ignored_keys: blind_spots.keys_ignored_after(replay.basis.map_or(Timestamp::UNIX_EPOCH, |(_, time)| time)),
            ..Settings::default()
        };
        fields.retain(|field| {
            field.differs == Some(true) && !is_automatic(field) && !ignored_since_snapshot.ignores(&field.field_name)
        });
        fields.extend(vaults.remove(&id).unwrap_or_default());
        let has_appeared = replay.life == Life::Deleted
            || (replay.rest == Some(Unknown::NoBaseline) && id > newest_excused && !replay.was_retyped());
        let is_damaged = replay.has_open_damage;
        let is_sound = fields.is_empty() && !has_appeared && !is_damaged;
        let needs_snapshot = replay.basis.is_none_or(|(_, time)| time.as_second() < renew_before)
            || present.has_new_fingerprints(&replay)
            || replay.has_forgotten_any()
            || !ignored_since_snapshot.ignored_keys.is_empty()
            || replay.rest == Some(Unknown::Damaged);
        if if is_sound { needs_snapshot } else { acknowledge.is_some() } {
            // Dated to before the reading, so that a change made meanwhile is replayed on top of it.
            events.push(capture::baseline(record.clone(), &settings).dated(read_at));
        }
        if !is_sound {
            let kind = match (has_appeared, is_damaged) {
                (true, _) => "appeared",
                (_, true) => "damaged",
                _ => "changed",
            };
            drifted.push(Drifted {
                id,
                kind,
                title: Some(capture::scrub_name(record.post.title, &settings).0),
                fields: if kind == "changed" { fields } else { Vec::new() },
            });
        }
    }
    let baselines = events.len();
    for (id, replay) in
        replays.into_iter().filter(|(_, replay)| replay.life == Life::Exists && !replay.has_left(&post_type))
    {
        let title = Present::of(id, None, &replay, &settings, &keys)
            .compare(&replay)
            .into_iter()
            .find(|field| field.field_name == "title");
        let title = title.and_then(|title| title.logged.rows().first()?.as_str().map(Into::into));
        drifted.push(Drifted { id, kind: "vanished", title, fields: Vec::new() });
    }
    if let Some(reason) = &acknowledge {
        events.splice(..0, drifted.iter().flat_map(|record| acknowledgements(&post_type, record, reason, &settings)));
    }
    recording::record_events(session, request, events)?;
    Ok(Surveyed { drifted, baselines })
}

/// WordPress gives a post without an author one at its next save, which is not logged.
fn is_automatic(field: &Comparison) -> bool {
    field.source.is_some() && field.field_name == "author" && field.logged.rows() == ["0"]
}

fn acknowledgements(post_type: &str, record: &Drifted, reason: &str, settings: &Settings) -> Vec<Event> {
    let event = |action, family: &str| Event {
        family: family.into(),
        object_type: Some(post_type.into()),
        object_id: Some(record.id.to_string()),
        object_name: record.title.clone().map(|title| capture::text::Text(title).fit(crate::base::limits::NAME_CHARS)),
        metadata: Some(json!({"finding": record.kind, "reason": reason}).to_string()),
        ..Event::new(Log::for_post_type(post_type), action)
    };
    let value = |fact: &Fact| json!(fact)["value"].take();
    let of_field = |field: &Comparison| {
        let name = capture::text::Text(field.field_name.clone());
        let mut event = event(history::ACKNOWLEDGED, "field").with_change(
            Some(name),
            value(&field.logged),
            value(&field.actual),
            settings,
        );
        event.details.source = field.source;
        event
    };
    match record.kind {
        "vanished" => vec![event(history::VANISHED, "lifecycle")],
        "appeared" | "damaged" => vec![event(history::ACKNOWLEDGED, "lifecycle")],
        _ => record.fields.iter().map(of_field).collect(),
    }
}

pub fn snapshotted(session: &mut Session, request: &Request) -> Result<history::Snapshotted> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        action: String,
        after: u64,
    }
    let Args { action, after } = request.args()?;
    session.site.with_ledger(session.db, |db, ledger| history::snapshotted(db, ledger, &action, after))
}
