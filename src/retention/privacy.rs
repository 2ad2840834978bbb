//! What the log holds about one person: finding it, telling it, and blanking it on record.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::db::{Cell, Db, Script, literal, numbers};
use crate::base::error::{Error, Result};
use crate::base::limits::BATCH_BYTES;
use crate::evidence::site_state::{self, Logged};
use crate::evidence::{history, verify};
use crate::ledger::event::{Event, Log, Outcome, fingerprint_site_state};
use crate::ledger::{self, Blank, Claims, Entry, Ledger, Part, Runs, Selection, Selector, Transaction};
use crate::reading::query;

const ENTRIES_SEARCHED: u64 = 20_000;
const MOST_FOUND: usize = 2000;

/// Where an entry with no user tells of someone, its address is most likely theirs.
const FAMILIES_OF_VISITORS: [&[u8]; 4] = [b"comment", b"login", b"shop", b"user"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Person {
    pub(super) email: String,
    /// Their accounts, present or deleted.
    #[serde(default)]
    pub(super) users: Vec<u64>,
    /// Further entries about them, as `traces` finds them.
    #[serde(default)]
    entries: BTreeSet<u64>,
}

/// The entries about a person in one stretch of the log.
pub struct Found {
    entries: Vec<Entry>,
    /// Where to go on, unless this was the last stretch.
    pub next: Option<u64>,
}

/// What the person is told of an entry. Values are only those of their own account.
#[derive(Serialize)]
pub struct Disclosure {
    seq: u64,
    time: Option<String>,
    /// `actor`, `account` or `mentioned`.
    role: &'static str,
    action: Option<String>,
    object_type: Option<String>,
    object_id: Option<String>,
    field_name: Option<String>,
    old_value: Option<String>,
    new_value: Option<String>,
    user_login: Option<String>,
    user_email: Option<String>,
    ip_address: Option<String>,
    ip_hash: Option<String>,
    user_agent: Option<String>,
}

#[derive(Default, Serialize)]
pub struct Erased {
    entries: usize,
    /// Left as they are, because a blank would hide their damage.
    damaged: usize,
}

impl Person {
    /// Text this short would be found everywhere.
    pub fn checked(self) -> Result<Self> {
        let email = self.email.trim().to_lowercase();
        let is_address = email.len() <= 255
            && email.split_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
        if is_address { Ok(Self { email, ..self }) } else { Err(Error::field("email", "must be an e-mail address")) }
    }

    /// The accounts that have acted under the address, or had it when they were deleted.
    pub fn accounts(&self, db: &mut Db, ledger: Ledger) -> Result<BTreeSet<u64>> {
        let (tables, mut ids) = (ledger.tables, BTreeSet::new());
        let acted = format!(
            "l.seq IN (SELECT seq FROM (SELECT MAX(seq) seq FROM {} WHERE context_id IN (SELECT id FROM {} WHERE LOWER(email) = {}) GROUP BY user_id) newest)",
            tables.ledger,
            tables.contexts,
            literal(&self.email)
        );
        let is_sound = |entry: &Entry| verify::damage(entry, ledger.keys).is_none();
        Selection(tables)
            .each(db, &acted, |entry| ids.extend(entry.envelope.user_id.number().filter(|_| is_sound(&entry))))?;
        Selection(tables).each(db, "l.action = 'user_deleted' AND l.object_type = 'user'", |entry| {
            ids.extend(entry.envelope.object_id.number().filter(|_| self.is_mentioned_in(&entry) && is_sound(&entry)));
        })?;
        ids.remove(&0);
        Ok(ids)
    }

    /// WordPress says that this account has the address, which anyone with the database can make it say.
    pub fn refuse_a_stranger(&self, db: &mut Db, ledger: Ledger, account: u64) -> Result<()> {
        let fields = Some([("email".into(), self.email.clone())].into());
        let said = fingerprint_site_state([(format!("user:{account}"), fields)].into(), ledger.keys);
        if Logged::of(db, ledger, site_state::Part::of_user(account), None)?
            .is_some_and(|logged| logged.contradicts(&said))
        {
            return Err(Error::Unsettled(format!(
                "user {account} was given this address outside WordPress, so the log does not take their entries for this person's. \
                 Under Audit Log → Integrity, click “Compare now” and settle what it finds"
            )));
        }
        Ok(())
    }

    pub fn find(&self, db: &mut Db, ledger: Ledger, after: u64) -> Result<Found> {
        let tables = ledger.tables;
        let first = db.cell(&format!("SELECT MIN(seq) FROM {} WHERE seq > {after}", tables.ledger))?.number();
        let mut reached = first.unwrap_or(after).saturating_add(ENTRIES_SEARCHED);
        let (users, mentions) = (numbers(self.users.iter().copied()), query::contains(&self.email).join(" OR "));
        let traces = numbers(self.entries.range(after..=reached.max(after)).copied());
        let rest = format!(
            "l.seq > {after} AND l.seq <= {reached} AND (l.user_id IN ({users}) OR (l.object_type = 'user' AND l.object_id IN ({})) OR l.seq IN ({traces}) OR {mentions}) ORDER BY l.seq",
            crate::base::db::literals(self.users.iter().chain([&0]).map(u64::to_string))
        );
        let (mut entries, mut bytes) = (Vec::new(), 0);
        Selection(tables).each(db, &rest, |entry| {
            if entries.len() >= MOST_FOUND || bytes >= BATCH_BYTES {
                reached = reached.min(entry.number() - 1);
            } else if self.is_actor(&entry) || self.is_subject(&entry) {
                bytes += entry.weight();
                entries.push(entry);
            }
        })?;
        let last_seq = ledger::last_seq(db, tables)?;
        Ok(Found { entries, next: Some(reached).filter(|reached| *reached < last_seq) })
    }

    pub fn disclose(&self, found: &Found) -> Vec<Disclosure> {
        let disclosure = |entry: &Entry| {
            let Entry { envelope, context, row, .. } = entry;
            let (is_actor, is_account) = (self.is_actor(entry), self.is_account(entry));
            let only_if = |is_theirs: bool, cell: &Cell| cell.string().filter(|_| is_theirs);
            Disclosure {
                seq: entry.number(),
                time: entry.time().map(|time| time.strftime("%Y-%m-%dT%H:%M:%SZ").to_string()),
                role: if is_actor {
                    "actor"
                } else if is_account {
                    "account"
                } else {
                    "mentioned"
                },
                action: envelope.action.string(),
                object_type: envelope.object_type.string(),
                object_id: envelope.object_id.string(),
                field_name: row.field_name.string(),
                old_value: only_if(is_account, &row.old_value),
                new_value: only_if(is_account, &row.new_value),
                user_login: only_if(is_actor, &context.actor.login),
                user_email: only_if(is_actor, &context.actor.email),
                ip_address: only_if(is_actor, &context.client.address),
                ip_hash: only_if(is_actor, &context.client.address_hash),
                user_agent: only_if(is_actor, &context.client.user_agent),
            }
        };
        found.entries.iter().map(disclosure).collect()
    }

    /// The entry that accounts for it names neither the address nor an account.
    pub fn erase(&self, tx: &mut Transaction, found: &Found) -> Result<Erased> {
        let (mut erased, mut contents, mut actors, mut clients) =
            (Erased::default(), Vec::new(), Vec::new(), Vec::new());
        for entry in &found.entries {
            let (context, is_actor, is_subject) = (&entry.context, self.is_actor(entry), self.is_subject(entry));
            let is_visitor = is_subject
                && entry.envelope.user_id.is_null()
                && FAMILIES_OF_VISITORS.contains(&entry.envelope.family.bytes());
            let parts = [
                (&mut contents, is_subject && entry.content_seal.blanked_by.is_null()),
                (&mut actors, is_actor && context.actor.cells().any(|cell| !cell.is_null())),
                (
                    &mut clients,
                    (is_actor || is_visitor || self.is_impersonator(entry))
                        && context.client.cells().any(|cell| !cell.is_null()),
                ),
            ];
            if parts.iter().all(|(_, is_held)| !is_held) {
                continue;
            }
            if verify::damage(entry, tx.ledger.keys).is_some() {
                erased.damaged += 1;
                continue;
            }
            erased.entries += 1;
            parts.into_iter().filter(|(_, is_held)| *is_held).for_each(|(list, _)| list.push(entry));
        }
        if erased.entries == 0 {
            return Ok(erased);
        }
        let visits = rest_of_visits(tx, &clients)?;
        clients.extend(&visits);
        let blanks = [
            Blank { part: Part::Content, of: Selector::Entries(blank_contents(tx, &contents)?) },
            Blank { part: Part::Actor, of: Selector::Entries(blank_contexts(tx, Part::Actor, &actors)?) },
            Blank { part: Part::Client, of: Selector::Entries(blank_contexts(tx, Part::Client, &clients)?) },
        ];
        tx.log_claiming(
            Event::about_the_log("entries_erased", Outcome::Success, &json!({"count": erased.entries})),
            Claims {
                blanks: blanks.into(),
                blanked_fields: history::blanked_fields(&contents, tx.ledger.keys),
                ..Claims::default()
            },
        );
        Ok(erased)
    }

    pub(super) fn is_actor(&self, entry: &Entry) -> bool {
        self.has_id(&entry.envelope.user_id)
            || entry.context.actor.email.text().is_some_and(|email| email.to_lowercase() == self.email)
    }

    fn is_impersonator(&self, entry: &Entry) -> bool {
        Claims::of(entry).via.and_then(|via| via.impersonator).is_some_and(|id| self.users.contains(&id))
    }

    fn is_subject(&self, entry: &Entry) -> bool {
        self.is_account(entry) || self.entries.contains(&entry.number()) || self.is_mentioned_in(entry)
    }

    fn is_account(&self, entry: &Entry) -> bool {
        entry.envelope.object_type.bytes() == b"user" && self.has_id(&entry.envelope.object_id)
    }

    fn has_id(&self, id: &Cell) -> bool {
        id.number().is_some_and(|id| id != 0 && self.users.contains(&id))
    }

    pub(super) fn is_mentioned_in(&self, entry: &Entry) -> bool {
        entry
            .row
            .content()
            .into_iter()
            .chain(entry.annex.cells())
            .filter_map(Cell::text)
            .any(|text| mentions(&text, &self.email))
    }
}

/// What else a visitor's requests logged has their address too, such as the stock that their order took.
fn rest_of_visits(tx: &mut Transaction, entries: &[&Entry]) -> Result<Vec<Entry>> {
    let visits = Vec::from_iter(entries.iter().filter(|entry| entry.envelope.user_id.is_null()));
    let (requests, mut rest) =
        (BTreeSet::from_iter(visits.iter().filter_map(|entry| entry.context.request.request_id.get())), Vec::new());
    if !requests.is_empty() {
        let (near, ledger) = (ledger::near(visits.iter().map(|entry| entry.number())), tx.ledger);
        let condition = format!(
            "{near} AND l.user_id IS NULL AND c.client_blanked_by IS NULL AND c.request_id IN ({})",
            crate::base::db::literals(requests)
        );
        Selection(ledger.tables).each(tx.db, &condition, |entry| {
            rest.extend(verify::damage(&entry, ledger.keys).is_none().then_some(entry))
        })?;
    }
    Ok(rest)
}

/// As a whole address: `al@example.test` is not in `sal@example.test` or `al@example.test.org`.
fn mentions(text: &str, email: &str) -> bool {
    let text = text.to_lowercase();
    text.match_indices(email).any(|(start, _)| {
        let (before, after) = (&text[..start], &text[start + email.len()..]);
        let is_escape = ["\\n", "\\r", "\\t"].iter().any(|escape| before.ends_with(escape));
        let continues_before = before.ends_with(|c: char| c.is_alphanumeric() || "._+-".contains(c)) && !is_escape;
        !continues_before && !after.strip_prefix(['.', '-']).unwrap_or(after).starts_with(char::is_alphanumeric)
    })
}

pub(super) fn blank_contents(tx: &mut Transaction, entries: &[&Entry]) -> Result<Runs> {
    let (tables, seqs) = (tx.ledger.tables, || entries.iter().map(|entry| entry.number()));
    let mut script = Script::new(tx.db.packet_limit()?);
    for log in Log::ALL {
        let (table, file_name) = (tables.log(log), if log == Log::Site { "" } else { ", file_name = NULL" });
        let ids = entries.iter().filter(|entry| entry.log() == Some(log)).filter_map(|entry| entry.row.id.number());
        script.statement(&format!(
            "UPDATE {} SET field_name = NULL, old_value = NULL, new_value = NULL{file_name}, `timestamp` = `timestamp` WHERE `{}` IN ({})",
            table.name,
            table.key,
            numbers(ids)
        ));
    }
    script.statement(&format!(
        "UPDATE {} SET object_name = NULL, metadata = NULL, details = NULL, content_salt = NULL, content_blanked_by = {} \
         WHERE seq IN ({}) AND content_blanked_by IS NULL",
        tables.ledger,
        tx.first_seq,
        numbers(seqs())
    ));
    script.run(tx.db).map(|()| seqs().collect())
}

/// Returns every entry that shares one of these entries' contexts, since the blank is theirs too.
fn blank_contexts(tx: &mut Transaction, part: Part, entries: &[&Entry]) -> Result<Runs> {
    let (tables, name) = (tx.ledger.tables, part.name());
    let (columns, repeated) = match part {
        Part::Actor => ("login = NULL, email = NULL", "username"),
        _ => ("address = NULL, address_hash = NULL, user_agent = NULL", "ip_address"),
    };
    let contexts = numbers(entries.iter().filter_map(|entry| entry.context.id.number()).collect::<BTreeSet<_>>());
    let sharing =
        format!("{} AND l.context_id IN ({contexts})", ledger::near(entries.iter().map(|entry| entry.number())));
    let site_log = tables.log(Log::Site);
    let [_, _, shared] = tx.db.answers([
        &format!(
            "UPDATE {} SET {columns}, {name}_salt = NULL, {name}_blanked_by = {} WHERE id IN ({contexts})",
            tables.contexts, tx.first_seq
        ),
        &format!(
            "UPDATE {} l JOIN {} r ON l.log = 'site' AND r.`{}` = l.row_id SET r.{repeated} = NULL, r.`timestamp` = r.`timestamp` WHERE {sharing}",
            tables.ledger, site_log.name, site_log.key
        ),
        &format!("SELECT l.seq FROM {} l WHERE {sharing}", tables.ledger),
    ])?;
    Ok(shared.into_iter().filter_map(|mut row| row.take().number()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_address_is_a_mention() {
        for text in
            ["AL@example.test", "Write to al@example.test.", r#"{"to":"a\nal@example.test"}"#, "<al@example.test>"]
        {
            assert!(mentions(text, "al@example.test"), "{text}");
        }
        for text in ["sal@example.test", "x.al@example.test", "al@example.test.org", "al@example.testing"] {
            assert!(!mentions(text, "al@example.test"), "{text}");
        }
    }
}
