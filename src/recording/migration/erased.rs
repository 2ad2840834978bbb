//! Whom our log has erased. An import must not bring them back.

use std::collections::{BTreeSet, HashMap};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::Value;

use crate::base::clock;
use crate::base::db::Db;
use crate::base::diff::scalar_text;
use crate::base::error::Result;
use crate::base::limits::NAME_CHARS;
use crate::ledger::Ledger;
use crate::ledger::keys::Keyring;
use crate::ledger::schema::Tables;

/// Of the rows in the state table. The rest of such a name is a keyed fingerprint, and its value a microsecond.
const PREFIX: &str = "erased_";

/// A login counts only under a key with one of these, since a role or a title may be spelled the same.
const KEYS_OF_PEOPLE: [&str; 7] = ["login", "user", "author", "owner", "reassign", "display_name", "assign"];

/// The microsecond of a user's erasure. It blanked all that came before, so their first entries tell.
pub fn when(db: &mut Db, Tables { ledger, contexts, .. }: &Tables, user: u64) -> Result<Option<i64>> {
    let time = db.cell(&format!(
        "SELECT MAX(occurred_at) FROM {ledger} WHERE action = 'entries_erased' AND seq IN (\
         (SELECT c.actor_blanked_by FROM {ledger} l JOIN {contexts} c ON c.id = l.context_id WHERE l.user_id = {user} ORDER BY l.seq LIMIT 1) + 0, \
         (SELECT content_blanked_by FROM {ledger} WHERE object_id = '{user}' AND object_type = 'user' ORDER BY seq LIMIT 1) + 0)"
    ))?;
    Ok(time.text().and_then(|time| clock::from_sql(&time, &TimeZone::UTC)).map(|time| time.as_microsecond()))
}

/// Adds what could be someone's e-mail address or login in a value of another log's row, at any depth, in lower case.
pub fn add_names_in(key: &str, value: &Value, names: &mut BTreeSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| add_names_in(key, item, names)),
        Value::Object(members) => members.iter().for_each(|(key, member)| add_names_in(key, member, names)),
        scalar => {
            let (key, text) = (key.to_lowercase(), scalar_text(scalar).unwrap_or_default().to_lowercase());
            let is_of_person = KEYS_OF_PEOPLE.iter().any(|word| key.contains(word)) && !key.contains("role");
            if is_of_person && !text.is_empty() && text.len() <= NAME_CHARS {
                names.insert(text.clone());
            }
            if text.contains('@') {
                let words = text.split(|letter: char| !letter.is_alphanumeric() && !"@._+-".contains(letter));
                names.extend(words.filter(|word| word.contains('@')).map(|word| word.trim_matches('.').into()));
            }
        }
    }
}

/// The e-mail addresses and logins of erased people, as fingerprints that only a key holder can test a name against.
#[derive(Default)]
pub struct Names(HashMap<String, i64>);

impl Names {
    /// Takes them in lower case.
    pub fn remember(db: &mut Db, ledger: Ledger, names: &BTreeSet<String>) -> Result<()> {
        let now = Timestamp::now().as_microsecond();
        let rows = Vec::from_iter(names.iter().map(|name| format!("('{}', '{now}')", row_name(name, ledger.keys))));
        db.execute(&format!("REPLACE INTO {} VALUES {}", ledger.tables.state, rows.join(",")))
    }

    pub fn load(db: &mut Db, tables: &Tables) -> Result<Self> {
        let rows = db.rows(&format!("SELECT name, value FROM {} WHERE name LIKE '{PREFIX}%'", tables.state))?;
        let pairs =
            rows.into_iter().filter_map(|mut row| Some((row.take().string()?, row.take().text()?.parse().ok()?)));
        Ok(Self(pairs.collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn was_erased_since(&self, name: &str, microsecond: i64, keys: &Keyring) -> bool {
        self.0.get(&row_name(name, keys)).is_some_and(|erased| *erased > microsecond)
    }
}

fn row_name(name: &str, keys: &Keyring) -> String {
    format!("{PREFIX}{:.24}", keys.fingerprint(format!("erased {name}").as_bytes()))
}
