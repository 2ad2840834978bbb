//! The log as a table, oldest entry first.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use jiff::tz::TimeZone;
use serde_json::json;

use super::{Export, Feed, Piece};
use crate::base::config::Settings;
use crate::base::db::Cell;
use crate::base::error::Result;
use crate::base::fields::Kind;
use crate::base::table::{Datum, Format, Table};
use crate::evidence::verify::{Checked, Checker};
use crate::ledger::event::{Details, Log};
use crate::ledger::{Claims, Entry};
use crate::reading::query::{View, Walk, field_kind, impersonator_login};

/// Columns may be added at the end; none is renamed, moved or removed.
#[rustfmt::skip]
const COLUMNS: [&str; 40] = [
    "seq", "timestamp", "log", "object_type", "object_id", "object_name", "user_id", "user_login", "user_name", "user_email",
    "action", "family", "field_name", "old_value", "new_value", "old_name", "new_name", "file_name", "outcome", "scope", "origin",
    "channel", "method", "route", "status", "ip_address", "ip_hash", "user_agent", "request_id", "metadata", "details",
    "blanked_by", "hash", "prev_hash", "integrity", "impersonator_login", "via", "event", "reason", "imported",
];

const MOST_NAMES_KEPT: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Reference(&'static str, u64);

impl Reference {
    fn key(self) -> String {
        format!("{}:{}", self.0, self.1)
    }
}

pub struct Entries {
    walk: Walk,
    checker: Checker,
    rows: Rows,
    /// Read, and waiting for their sentences and for the names in `asked`.
    waiting: Vec<(Entry, Checked)>,
    asked: BTreeSet<Reference>,
}

struct Rows {
    table: Table,
    zone: TimeZone,
    names: HashMap<Reference, Option<String>>,
}

impl Entries {
    pub fn new(walk: Walk, checker: Checker, format: Format, has_mark: bool, zone: TimeZone) -> Result<Self> {
        let table = Table::new(format, COLUMNS.map(Into::into).into(), has_mark)?;
        let rows = Rows { table, zone, names: HashMap::new() };
        Ok(Self { walk, checker, rows, waiting: Vec::new(), asked: BTreeSet::new() })
    }
}

impl Rows {
    fn write(&mut self, entry: &Entry, verdict: Checked, sentence: Option<String>, settings: &Settings) -> Result<()> {
        let Entry { envelope, annex, context, row, link, .. } = entry;
        let (details, [name, login, title]) = (entry.details(), present_names(entry));
        let present = |reference: Option<Reference>| {
            reference.and_then(|key| self.names.get(&key)?.as_deref()).map(Cow::Borrowed)
        };
        let (kind, hex) = (reference_kind(entry, &details, settings), |cell: &Cell| datum(cell.hex().map(Into::into)));
        let name_of = |value: &Cell| {
            datum(kind.and_then(|kind| details.names.get(&format!("{kind}:{}", value.text()?))).map(Into::into))
        };
        let time = entry.time().map(|time| time.display_with_offset(self.zone.to_offset(time)));
        let Claims { via, imported, .. } = Claims::of(entry);
        let cells = [
            number(&entry.seq),
            datum(time.map(|time| format!("{time:.0}").into())),
            text(&envelope.log),
            text(&envelope.object_type),
            number(&envelope.object_id),
            datum(annex.object_name.text().or_else(|| present(title))),
            number(&envelope.user_id),
            datum(context.actor.login.text().or_else(|| present(login))),
            datum(present(name)),
            text(&context.actor.email),
            text(&envelope.action),
            text(&envelope.family),
            text(&row.field_name),
            text(&row.old_value),
            text(&row.new_value),
            name_of(&row.old_value),
            name_of(&row.new_value),
            datum(row.file_name.text().or(details.file_name.as_ref().map(Into::into))),
            text(&envelope.outcome),
            text(&envelope.scope),
            text(&envelope.origin),
            text(&context.request.channel),
            text(&context.request.method),
            text(&context.request.route),
            number(&context.request.status),
            text(&context.client.address),
            text(&context.client.address_hash),
            text(&context.client.user_agent),
            datum(uuid::Uuid::from_slice(context.request.request_id.bytes()).ok().map(|id| id.to_string().into())),
            annex.metadata.text().map_or(Datum::Null, Datum::Json),
            annex.details.text().map_or(Datum::Null, Datum::Json),
            number(&entry.content_seal.blanked_by),
            hex(&link.hash),
            hex(&link.prev_hash),
            Datum::Text(verdict.integrity.name().into()),
            datum(impersonator_login(via.as_ref(), &details).map(Into::into)),
            via.map_or(Datum::Null, |via| Datum::Json(json!(via).to_string().into())),
            datum(sentence.map(Into::into)),
            datum(details.why.reason.as_ref().map(Into::into)),
            datum(imported.map(Into::into)),
        ];
        self.table.row(&cells)
    }
}

impl Export for Entries {
    fn step(&mut self, mut feed: Feed, settings: &Settings) -> Result<Piece> {
        let Self { walk, checker, rows, waiting, asked } = self;
        rows.names.extend(std::mem::take(asked).into_iter().map(|key| (key, feed.names.remove(&key.key()))));
        let sentences: Vec<String> = serde_json::from_str(feed.records.as_ref().map_or("[]", |json| json.get()))?;
        let mut sentences = sentences.into_iter();
        waiting.drain(..).try_for_each(|(entry, verdict)| rows.write(&entry, verdict, sentences.next(), settings))?;
        if rows.names.len() > MOST_NAMES_KEPT {
            rows.names.clear();
        }
        for entry in if walk.is_done() { Vec::new() } else { walk.slice()? } {
            asked.extend(present_names(&entry).into_iter().flatten().filter(|key| !rows.names.contains_key(key)));
            let verdict = checker.check(&mut walk.db, &entry)?;
            waiting.push((crate::reading::query::concealed(&entry, settings).unwrap_or(entry), verdict));
        }
        let views = waiting.iter().map(|(entry, verdict)| View::of(entry, *verdict, settings).without_long_values());
        let done = waiting.is_empty() && walk.is_done();
        if done {
            rows.table.finish()?;
        }
        Ok(Piece {
            entries: views.collect(),
            position: walk.position,
            total: walk.last_seq,
            wanted: asked.iter().map(|asked| asked.key()).collect(),
            ..Piece::of(&rows.table.take(), rows.table.rows, done)?
        })
    }
}

/// The actor's display name, which no entry has; and login and title where it lacks those, as an
/// adopted one does. What was erased is not looked up again.
fn present_names(entry: &Entry) -> [Option<Reference>; 3] {
    let user = entry.envelope.user_id.number().filter(|id| *id != 0 && entry.context.actor_seal.blanked_by.is_null());
    let is_untitled = entry.annex.object_name.is_null() && entry.log() != Some(Log::Site);
    [
        user.map(|id| Reference("user", id)),
        user.filter(|_| entry.context.actor.login.is_null()).map(|id| Reference("login", id)),
        entry.envelope.object_id.number().filter(|_| is_untitled).map(|id| Reference("post", id)),
    ]
}

fn reference_kind(entry: &Entry, details: &Details, settings: &Settings) -> Option<&'static str> {
    if details.names.is_empty() {
        return None;
    }
    field_kind(entry, details, settings).and_then(Kind::reference)
}

fn datum(text: Option<Cow<'_, str>>) -> Datum<'_> {
    text.map_or(Datum::Null, Datum::Text)
}

fn text(cell: &Cell) -> Datum<'_> {
    datum(cell.text())
}

/// JavaScript and PHP read a larger number inexactly.
fn number(cell: &Cell) -> Datum<'_> {
    cell.number().filter(|number| *number < 1 << 53).map_or_else(|| text(cell), Datum::Number)
}
