//! Removes a deleted record's history and vault, but only on grounds that the log itself shows.

use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Value, json};

use super::batch::Batch;
use super::draft::Draft;
use super::event::{Event, Log, Outcome, Recorded, Source};
use super::select::rows_with_entries;
use super::{Blank, Damage, Entry, Ledger, Part, Selection, Selector, soundness};
use crate::base::db::{Db, literal};
use crate::base::error::Result;

pub const REFUSED: &str = "purge_refused";

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Objection {
    /// The log does not show the record in the status for which it is being deleted.
    NotTrashed,
    TrashedLately,
    /// Removing its entries would remove the evidence.
    Damaged,
}

/// A record that is about to go.
pub struct Doomed<'a> {
    pub log: Log,
    pub id: &'a str,
    /// The status that is the reason for it, if one is.
    pub status: Option<&'a str>,
    /// It must have had that status since this time.
    pub since: Option<Timestamp>,
}

impl Doomed<'_> {
    pub fn objection(&self, db: &mut Db, ledger: Ledger) -> Result<Option<Objection>> {
        let (id, table) = (literal(self.id), ledger.tables.log(self.log));
        let (mut is_damaged, mut status, mut changed_at) = (false, None, None);
        let condition = format!("l.object_id = {id} AND l.log = '{}'", self.log.name());
        let rest = format!("{condition} ORDER BY {}", super::misdated::order(db, ledger, &condition)?);
        Selection(ledger.tables).each(db, &rest, |entry| match soundness::damage(&entry, ledger.keys) {
            None => {
                if let Some(stated) = stated_status(&entry).filter(|stated| status.as_ref() != Some(stated)) {
                    // A snapshot does not say since when.
                    changed_at = entry.time().filter(|_| entry.envelope.action.bytes() == b"status_change");
                    status = Some(stated);
                }
            }
            Some(damage) => is_damaged |= damage != Damage::UnknownKey,
        })?;
        let anything = format!(
            "SELECT EXISTS (SELECT 1 FROM {} WHERE `{}` = {id}) OR EXISTS (SELECT 1 FROM {} WHERE record_id = {id})",
            table.name, table.object, ledger.tables.vault
        );
        Ok(if is_damaged {
            Some(Objection::Damaged)
        } else if self.status.is_some() && self.status != status.as_deref() {
            (db.cell(&anything)?.number() == Some(1)).then_some(Objection::NotTrashed)
        } else {
            self.since.zip(changed_at).filter(|(since, changed)| changed > since).map(|_| Objection::TrashedLately)
        })
    }

    /// The entry that tells of an objection, and that is always alerted.
    pub fn refusal(&self, name: Option<String>, objection: Objection, is_deleted: bool) -> Event {
        let about = json!({"reason": objection, "deleted": is_deleted});
        Event {
            object_type: Some(self.log.name().into()),
            object_id: Some(self.id.into()),
            object_name: name,
            ..Event::about_the_log(REFUSED, Outcome::Failure, &about)
        }
    }
}

/// Only what the plugin saw for itself counts.
fn stated_status(entry: &Entry) -> Option<String> {
    let details = Some(entry.details()).filter(|details| !details.reported && entry.envelope.adopted_time.is_null())?;
    match entry.envelope.action.bytes() {
        b"status_change" if details.source == Some(Source::Post) => entry.row.new_value.string(),
        b"status_change" if !entry.content_seal.blanked_by.is_null() => Some(String::new()),
        b"created" | b"baseline" => {
            serde_json::from_slice::<Value>(entry.row.new_value.bytes()).ok()?["post_status"].as_str().map(Into::into)
        }
        _ => None,
    }
}

/// `draft` is the entry of the deletion.
pub(super) fn carry_out(db: &mut Db, ledger: Ledger, batch: &mut Batch, event: &Event, draft: Draft) -> Result<()> {
    let (log, id) = (Log::for_post_type(event.object_type.as_deref().unwrap_or_default()), event.object_id.as_deref());
    let doomed = Doomed { log, id: id.unwrap_or_default(), status: event.deleted_as.as_deref(), since: None };
    if let Some(objection) = doomed.objection(db, ledger)? {
        batch.push(draft)?;
        let refusal = Recorded::by_the_system(doomed.refusal(event.object_name.clone(), objection, true));
        return batch.push(Draft::new(refusal, batch.packet_limit)).map(drop);
    }
    if event.empties_vault {
        let (tables, id) = (ledger.tables, literal(doomed.id));
        db.execute(&format!(
            "DELETE FROM {} WHERE record_id = {id}; DELETE FROM {} WHERE record_id = {id}",
            tables.vault, tables.unlocks
        ))?;
    }
    match event.purges {
        Some(log) => remove_rows(db, ledger, batch, log, draft),
        None => batch.push(draft).map(drop),
    }
}

/// Their ledger rows stay, to keep the chain whole, and `draft` becomes the entry that accounts for them.
fn remove_rows(db: &mut Db, ledger: Ledger, batch: &mut Batch, log: Log, mut draft: Draft) -> Result<()> {
    let (table, id) = (ledger.tables.log(log), draft.envelope.object_id.string().unwrap_or_default());
    let (entries, name, quoted_id) = (&ledger.tables.ledger, log.name(), literal(&id));
    // A row that was sealed for another record stays, whichever record it names now.
    let removed = db.cell(&format!(
        "DELETE r {} WHERE r.`{}` = {quoted_id} AND (l.seq IS NULL OR l.object_id = {quoted_id}); SELECT ROW_COUNT()",
        rows_with_entries(ledger.tables, log),
        table.object,
    ))?;
    draft.annex.metadata = json!({"rows_removed": removed.number()}).to_string().into();
    draft.claims.blanks = vec![Blank { part: Part::Row, of: Selector::Record { log, id } }];
    let seq = batch.push(draft)?;
    db.execute(&format!(
        "UPDATE {entries} SET object_name = NULL, metadata = NULL, details = NULL, content_salt = NULL, content_blanked_by = {seq} \
         WHERE object_id = {quoted_id} AND log = '{name}'",
    ))
}
