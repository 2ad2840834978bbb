//! Credential sets, encrypted for one site, record and set, behind a mailed PIN.
//!
//! Every use of a vault runs inside a ledger transaction. So what happened and the entry that says
//! so commit together or not at all, and the head's lock makes parallel guesses take turns.

mod cipher;
mod credentials;
pub mod drift;
mod gate;
pub mod legacy;

pub mod rekey;
mod store;

use serde::Serialize;
use serde_json::{Map, Value, json};
use uuid::Uuid;

use crate::base::clock;
use crate::base::config::Settings;
use crate::base::db::literal;
use crate::base::error::{Error, Result};
use crate::base::limits::NAME_CHARS;
use crate::ledger::Transaction;
use crate::ledger::event::{Event, Log, Outcome};
use crate::portal::Record;
use crate::recording::capture::scrub_name;
use crate::recording::capture::text::Text;
use credentials::Credentials;
use store::Store;

pub use gate::{Secret, Unlocked};

/// One record's vault, as one user uses it.
pub struct Vault<'a, 'b> {
    pub tx: &'a mut Transaction<'b>,
    pub record: &'a Record,
    pub user_id: u64,
    /// Whatever stands for the user's present login. A token works only together with it.
    pub session: &'a str,
    pub settings: &'a Settings,
}

#[derive(Serialize)]
pub struct Set {
    id: Uuid,
    #[serde(flatten)]
    credentials: Credentials,
}

/// What is told of a set after a change: no secret.
#[derive(Serialize)]
pub struct Receipt {
    id: Uuid,
    label: String,
}

impl Vault<'_, '_> {
    pub fn reveal(&mut self, token: &str) -> Result<Vec<Set>> {
        self.check_token(token)?;
        let sets = self.store().open_all().inspect_err(|error| {
            if matches!(error, Error::Key(_) | Error::Unreadable(_)) {
                self.log_refusal("vault_access_denied", "unreadable");
            }
        })?;
        self.log("vault_access", None, &json!({"sets": sets.len()}));
        Ok(sets)
    }

    pub fn add(&mut self, token: &str, id: Uuid, fields: &Map<String, Value>) -> Result<Receipt> {
        self.check_token(token)?;
        let mut credentials = Credentials::default();
        credentials.apply(fields)?;
        let digest = self.store().insert(id, &credentials)?;
        Ok(self.log_change("vault_credential_added", id, credentials.label, Some(digest), &json!({"set": id})))
    }

    /// Only the given fields change, so two people who edit one set lose nothing either.
    pub fn edit(&mut self, token: &str, id: Uuid, fields: &Map<String, Value>) -> Result<Receipt> {
        self.check_token(token)?;
        let mut credentials = self.store().open(id)?;
        let changed = credentials.apply(fields)?;
        if changed.is_empty() {
            return Ok(Receipt { id, label: credentials.label });
        }
        let digest = self.store().replace(id, &credentials)?;
        Ok(self.log_change(
            "vault_credential_edited",
            id,
            credentials.label,
            Some(digest),
            &json!({"set": id, "changed": changed}),
        ))
    }

    /// A set that cannot be opened can still be removed, or it would shut its vault for good.
    pub fn remove(&mut self, token: &str, id: Uuid) -> Result<Receipt> {
        self.check_token(token)?;
        let label = match self.store().open(id) {
            Err(Error::Key(_) | Error::Unreadable(_)) => "[unreadable]".into(),
            opened => opened?.label,
        };
        self.store().delete(id)?;
        Ok(self.log_change("vault_credential_removed", id, label, None, &json!({"set": id})))
    }

    /// Logs a refusal, which is then committed although the call fails.
    pub fn log_refusal(&mut self, action: &str, reason: &str) {
        let event = Event { outcome: Outcome::Failure, ..self.event(action, None, &json!({"reason": reason})) };
        self.tx.log(event);
    }

    fn log_change(
        &mut self,
        action: &str,
        id: Uuid,
        label: String,
        digest: Option<String>,
        metadata: &Value,
    ) -> Receipt {
        let mut event = self.event(action, Some(&label), metadata);
        event.details.fingerprints.extend(digest.map(|digest| (drift::CIPHERTEXT.into(), digest)));
        self.tx.log(event);
        Receipt { id, label }
    }

    fn log(&mut self, action: &str, label: Option<&str>, metadata: &Value) {
        let event = self.event(action, label, metadata);
        self.tx.log(event);
    }

    fn event(&self, action: &str, label: Option<&str>, metadata: &Value) -> Event {
        Event {
            object_type: Some(self.record.post_type.clone()),
            object_id: Some(self.record.id.to_string()),
            object_name: Some(scrub_name(Text(self.record.title.clone()), self.settings).fit(NAME_CHARS)),
            field_name: label.map(Into::into),
            metadata: (!metadata.is_null()).then(|| metadata.to_string()),
            ..Event::new(Log::for_post_type(&self.record.post_type), action)
        }
    }

    fn store(&mut self) -> Store<'_> {
        Store { db: self.tx.db, ledger: self.tx.ledger, site_id: self.tx.chain_id, record_id: self.record.id }
    }

    /// Takes in what another program stored, once. Returns how many of its sets the vault lacked, and
    /// whether it was taken in before, in which case they are not added again.
    pub fn import(&mut self, stored: &str, found: legacy::Found, is_dry_run: bool) -> Result<(usize, bool)> {
        let mut done = self.event("vault_migrated", None, &json!({"form": found.form, "sets": found.sets.len()}));
        done.derive_id(&[self.record.id.to_string().as_bytes(), b":", stored.as_bytes()].concat());
        let present = self.store().open_all().map_err(|error| match error {
            Error::Key(cause) => Error::Unreadable(cause),
            other => other,
        });
        let mut present: Vec<Credentials> = present?.into_iter().map(|set| set.credentials).collect();
        let known = format!("SELECT 1 FROM {} WHERE event_id = {}", self.tx.ledger.tables.ledger, literal(done.id));
        let was_done = !self.tx.db.cell(&known)?.is_null();
        let mut new_sets = found.sets;
        new_sets.retain(|set| {
            present.iter().position(|known| known == set).map(|place| present.swap_remove(place)).is_none()
        });
        let count = new_sets.len();
        if !is_dry_run && !was_done {
            for credentials in new_sets {
                let id = clock::event_id(jiff::Timestamp::now());
                let digest = self.store().insert(id, &credentials)?;
                self.log_change("vault_credential_added", id, credentials.label, Some(digest), &json!({"set": id}));
            }
            self.tx.log(done);
        }
        Ok((count, was_done))
    }
}
