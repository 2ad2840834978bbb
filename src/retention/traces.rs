//! The entries that are about a person without naming their address: what a record said of them as
//! its contact, their orders, their comments, and their name beside their account's number.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::privacy::Person;
use crate::base::config::Settings;
use crate::base::db::{Db, literal, literals, numbers};
use crate::base::diff::scalar_text;
use crate::base::error::Result;
use crate::ledger::{Claims, Entry, Ledger, Selection, soundness};
use crate::reading::query;
use crate::recording::migration::erased;

/// The fields that say who a record's contact is, and then those that describe them.
const CONTACT: [&str; 4] =
    ["primary_contact_email", "primary_contact_user", "primary_contact_name", "primary_contact_phone"];

const ORDER: &str = "shop_order";

/// They must be found before anything is blanked, since the entries that lead to them go too.
pub fn find(
    person: &Person,
    comments: &[u64],
    db: &mut Db,
    ledger: Ledger,
    settings: &Settings,
) -> Result<BTreeSet<u64>> {
    let (selection, mut found) = (Selection(ledger.tables), BTreeSet::new());
    let is_sound = |entry: &Entry| soundness::damage(entry, ledger.keys).is_none();
    let of_comments = |ids: &BTreeSet<u64>| {
        format!("l.family = 'comment' AND l.object_id IN ({})", literals(ids.iter().chain([&0]).map(u64::to_string)))
    };
    let (mut records, mut comments) = (BTreeSet::new(), BTreeSet::from_iter(comments.iter().copied()));
    // Where the log has who wrote a comment, that counts, and not WordPress's word.
    selection.each(db, &format!("{} AND l.action = 'comment_created'", of_comments(&comments)), |entry| {
        if entry.content_seal.blanked_by.is_null() && !person.is_actor(&entry) {
            comments.remove(&entry.envelope.object_id.number().unwrap_or(0));
        }
    })?;
    let named = person.users.iter().map(|id| format!("l.details LIKE {}", literal(format!("%\"user:{id}\":%"))));
    let leads = query::contains(&person.email).into_iter().chain(named).collect::<Vec<_>>().join(" OR ");
    let acted = format!("(l.family = 'comment' AND l.user_id IN ({}))", numbers(person.users.iter().copied()));
    selection.each(db, &format!("l.content_blanked_by IS NULL AND ({leads} OR {acted})"), |entry| {
        if !is_sound(&entry) {
            return;
        }
        let (id, names) = (entry.envelope.object_id.number(), entry.details().names);
        let is_named = person.users.iter().any(|id| names.contains_key(&format!("user:{id}")));
        let is_about = is_named || person.is_mentioned_in(&entry);
        if entry.envelope.family.bytes() != b"comment" {
            found.extend(is_named.then(|| entry.number()));
            records.extend(entry.envelope.object_type.string().zip(id).filter(|_| is_about));
        } else if is_about {
            comments.extend(id);
        } else if person.is_actor(&entry) && entry.row.field_name.bytes() == b"content" {
            found.insert(entry.number());
        }
    })?;

    selection.each(db, &of_comments(&comments), |entry| {
        found.insert(entry.number());
    })?;

    let orders = records.iter().filter(|(kind, _)| kind == ORDER).map(|(_, id)| *id).collect();
    found.extend(as_buyer(person, orders, db, ledger)?);

    for (post_type, id) in records {
        let fields = settings.fields(&post_type);
        let keys = CONTACT.map(|name| fields.iter().find(|field| field.name == name).map(|field| &*field.key));
        if keys.iter().any(Option::is_some) {
            let mut contact = Contact::default();
            let rest = format!("l.object_type = {} AND l.object_id = '{id}' ORDER BY l.seq", literal(&post_type));
            selection.each(db, &rest, |entry| {
                if is_sound(&entry) {
                    contact.follow(&entry, &keys, person)
                }
            })?;
            found.extend(contact.entries(person));
        }
    }
    Ok(found)
}

/// Their e-mail address and the logins that their accounts have or had, in lower case.
pub fn names_of(person: &Person, logins: &[String], db: &mut Db, ledger: Ledger) -> Result<BTreeSet<String>> {
    let mut names = Vec::from_iter(logins.iter().chain([&person.email]).cloned());
    for id in &person.users {
        let deleted = format!(
            "l.action = 'user_deleted' AND l.object_type = 'user' AND l.object_id = '{id}' AND {}",
            Claims::FIRST_HAND
        );
        Selection(ledger.tables).each(db, &deleted, |entry| {
            names.extend(entry.annex.object_name.string().filter(|_| soundness::damage(&entry, ledger.keys).is_none()));
        })?;
        Selection(ledger.tables).each(db, &format!("l.user_id = {id} ORDER BY l.seq DESC LIMIT 1"), |entry| {
            names.extend(
                entry.context.actor.login.string().filter(|_| soundness::damage(&entry, ledger.keys).is_none()),
            );
        })?;
    }
    Ok(names.iter().filter(|name| !name.is_empty()).map(|name| name.to_lowercase()).collect())
}

/// One row of another log becomes an entry for each of its values, and only some of those name the person outright.
/// They share a request, and all of them go.
pub fn in_imported_rows(names: &BTreeSet<String>, db: &mut Db, ledger: Ledger) -> Result<BTreeSet<u64>> {
    let (selection, mut requests) = (Selection(ledger.tables), BTreeSet::new());
    let imported = format!("l.adopted_time IS NULL AND NOT ({})", Claims::FIRST_HAND);
    let leads = Vec::from_iter(names.iter().flat_map(|name| query::contains(name))).join(" OR ");
    selection.each(db, &format!("{imported} AND ({leads})"), |entry| {
        let (field, mut named) = (entry.row.field_name.text().unwrap_or_default(), BTreeSet::new());
        for cell in [&entry.row.old_value, &entry.row.new_value, &entry.annex.metadata] {
            let value = serde_json::from_slice(cell.bytes()).unwrap_or_else(|_| Value::from(cell.string()));
            erased::add_names_in(&field, &value, &mut named);
        }
        if !named.is_disjoint(names) && soundness::damage(&entry, ledger.keys).is_none() {
            requests.extend(entry.context.request.request_id.get().map(Vec::from));
        }
    })?;
    let mut found = BTreeSet::new();
    for some in Vec::from_iter(requests).chunks(1000) {
        selection.each(db, &format!("{imported} AND c.request_id IN ({})", literals(some)), |entry| {
            found.insert(entry.number());
        })?;
    }
    Ok(found)
}

/// An order's entries with personal details have `buyer` in their metadata, after the buyer's `account`. They all
/// count, whichever address the order had at the time.
fn as_buyer(person: &Person, mut orders: BTreeSet<u64>, db: &mut Db, ledger: Ledger) -> Result<BTreeSet<u64>> {
    let (selection, mut found) = (Selection(ledger.tables), BTreeSet::new());
    let personal = format!("l.object_type = '{ORDER}' AND l.metadata LIKE '%\"buyer\":%'");
    for id in &person.users {
        selection.each(db, &format!("{personal} AND l.metadata LIKE '{{\"account\":{id},%'"), |entry| {
            let is_sound = soundness::damage(&entry, ledger.keys).is_none();
            orders.extend(entry.envelope.object_id.number().filter(|_| is_sound));
        })?;
    }
    let ids = literals(orders.iter().chain([&0]).map(u64::to_string));
    selection.each(db, &format!("{personal} AND l.object_id IN ({ids})"), |entry| {
        found.insert(entry.number());
    })?;
    Ok(found)
}

/// One record's contact fields, from save to save.
#[derive(Default)]
struct Contact {
    now: [String; 4],
    /// Before this save. The log may have nothing of them but its old values.
    was: [String; 4],
    save: Vec<u8>,
    /// The names and numbers that the record had while the person was its contact.
    theirs: BTreeSet<String>,
    holders: BTreeMap<String, Vec<u64>>,
}

impl Contact {
    fn follow(&mut self, entry: &Entry, keys: &[Option<&str>; 4], person: &Person) {
        let (row, save) = (&entry.row, entry.context.request.request_id.bytes());
        if save.is_empty() || save != self.save {
            self.end_save(person);
            self.save = save.into();
        }
        let snapshot =
            |json: &[u8]| serde_json::from_slice::<Value>(json).ok().filter(|record| record["fields"].is_object());
        let whole = row
            .field_name
            .is_null()
            .then(|| snapshot(row.new_value.bytes()).or(snapshot(row.old_value.bytes())))
            .flatten();
        for (place, key) in keys.iter().enumerate().filter_map(|(place, key)| Some((place, (*key)?))) {
            let (old, new) = match &whole {
                Some(record) => (None, scalar_text(&record["fields"][key])),
                None if row.field_name.bytes() == key.as_bytes() => (row.old_value.string(), row.new_value.string()),
                None => continue,
            };
            if let Some(old) = &old {
                self.was[place].clone_from(old);
            }
            for value in old.into_iter().chain(new.clone()).filter(|_| place >= 2) {
                self.holders.entry(value).or_default().push(entry.number());
            }
            self.now[place] = new.unwrap_or_default();
        }
    }

    fn end_save(&mut self, person: &Person) {
        for [email, user, details @ ..] in [&self.was, &self.now] {
            if email.trim().to_lowercase() == person.email || user.parse().is_ok_and(|id| person.users.contains(&id)) {
                self.theirs.extend(details.iter().filter(|detail| !detail.is_empty()).cloned());
            }
        }
        self.was = self.now.clone();
    }

    fn entries(mut self, person: &Person) -> Vec<u64> {
        self.end_save(person);
        self.theirs.iter().filter_map(|detail| self.holders.remove(detail)).flatten().collect()
    }
}
