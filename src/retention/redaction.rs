//! Takes the values out of chosen entries, on record, where a secret has got in.

use serde_json::json;

use super::privacy::blank_contents;
use crate::base::config::Settings;
use crate::base::db::numbers;
use crate::base::error::{Error, Result};
use crate::base::limits::HEADER_CHARS;
use crate::evidence::{history, verify};
use crate::ledger::event::{Event, Outcome};
use crate::ledger::{Blank, Claims, Entry, Part, Selection, Selector, Transaction};
use crate::recording::capture::scrub_name;
use crate::recording::capture::text::Text;

const ACTION: &str = "entries_redacted";
const MOST_ENTRIES: usize = 200;

/// All of the entries, or none. Returns those that still had values.
pub fn redact(tx: &mut Transaction, seqs: &[u64], reason: &str, settings: &Settings) -> Result<Vec<u64>> {
    if reason.trim().is_empty() || reason.chars().count() > HEADER_CHARS {
        return Err(Error::field("reason", format!("must say why, in at most {HEADER_CHARS} characters")));
    }
    if seqs.is_empty() || seqs.len() > MOST_ENTRIES {
        return Err(Error::BadRequest(format!("name between 1 and {MOST_ENTRIES} entries")));
    }
    let mut entries = Vec::new();
    let rest = format!("l.seq IN ({}) ORDER BY l.seq", numbers(seqs.iter().copied()));
    Selection(tx.ledger.tables).each(tx.db, &rest, |entry| entries.push(entry))?;
    if let Some(seq) = seqs.iter().find(|seq| entries.iter().all(|entry| entry.number() != **seq)) {
        return Err(Error::NotFound(format!("there is no entry {seq}, so nothing was redacted")));
    }
    let entries: Vec<&Entry> = entries.iter().filter(|entry| entry.content_seal.blanked_by.is_null()).collect();
    for entry in &entries {
        let objection = match entry.envelope.action.bytes() {
            _ if verify::damage(entry, tx.ledger.keys).is_some() => "fails verification, which a blank would hide",
            action if action == ACTION.as_bytes() && !entry.envelope.claims.is_null() => "is the record of a redaction",
            _ => continue,
        };
        return Err(Error::BadRequest(format!("entry {} {objection}, so nothing was redacted", entry.number())));
    }
    let done: Vec<u64> = entries.iter().map(|entry| entry.number()).collect();
    if !done.is_empty() {
        let blanks = vec![Blank { part: Part::Content, of: Selector::Entries(blank_contents(tx, &entries)?) }];
        let about =
            json!({"count": done.len(), "entries": done, "reason": scrub_name(Text(reason.trim().into()), settings).0});
        let blanked_fields = history::blanked_fields(&entries, tx.ledger.keys);
        tx.log_claiming(
            Event::about_the_log(ACTION, Outcome::Success, &about),
            Claims { blanks, blanked_fields, ..Claims::default() },
        );
    }
    Ok(done)
}
