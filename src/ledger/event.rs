//! An event: one future entry, after every rule has been applied. Journals store these structs as
//! JSON, so a field may be added (with a default) but never renamed or removed.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::{Builder, Uuid};

use super::keys::Keyring;
use super::settings::SealedSettings;
use crate::base::clock;
use crate::base::fields::Kind;

/// Subjects such as `user:5`, `role:editor` and `plugin:shop/shop.php`, each with the fields that are set.
/// An empty value removes a field, and `None` the subject.
pub type SiteState = BTreeMap<String, Option<BTreeMap<String, String>>>;

/// Of these fields of a user, a claim has only a fingerprint.
pub const PERSONAL_FIELDS: [&str; 3] = ["login", "email", "password"];

/// Ends the name of a field that says what another was before. The change counts only if the log had that value,
/// so that it vouches for nothing that was done past WordPress.
pub const BEFORE: &str = "_before";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Log {
    Asset,
    Location,
    #[default]
    Site,
}

impl Log {
    pub const ALL: [Self; 3] = [Self::Asset, Self::Location, Self::Site];

    pub fn name(self) -> &'static str {
        match self {
            Self::Asset => "asset",
            Self::Location => "location",
            Self::Site => "site",
        }
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|log| log.name().as_bytes() == name)
    }

    pub fn for_post_type(post_type: &str) -> Self {
        Self::named(post_type.as_bytes()).unwrap_or(Self::Site)
    }

    /// Width of the table's `action` column.
    pub fn action_chars(self) -> usize {
        if self == Self::Site { 100 } else { 50 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    #[default]
    Success,
    Failure,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::Failure => "failure",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Event {
    pub id: Uuid,
    /// Microseconds since 1970.
    pub at: i64,
    pub log: Log,
    pub family: String,
    pub action: String,
    pub object_type: Option<String>,
    pub object_id: Option<String>,
    pub object_name: Option<String>,
    pub field_name: Option<String>,
    pub old_value: Option<String>,
    pub new_value: Option<String>,
    pub file_name: Option<String>,
    pub outcome: Outcome,
    pub scope: Option<String>,
    pub origin: Option<String>,
    /// JSON text.
    pub metadata: Option<String>,
    pub details: Details,
    /// Sealing this event removes the object's rows from that log.
    pub purges: Option<Log>,
    /// Sealing this event removes the object's vault.
    pub empties_vault: bool,
    /// A status in which WordPress deletes posts by itself. Nothing is removed unless the log shows it too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deleted_as: Option<String>,
    /// What its entry claims of the settings, and of the site's users, roles and plugins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<SealedSettings>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub site_state: SiteState,
    /// The log that it was taken over from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imported: Option<String>,
    /// Never stored: `fingerprint` makes `site_state` of it.
    #[serde(skip)]
    pub plain_site_state: SiteState,
    /// Plain digests of withheld values. They are never stored: `fingerprint` makes `details.fingerprints` of them.
    #[serde(skip)]
    pub withheld: Vec<(String, Option<[u8; 32]>)>,
}

impl Event {
    /// An event that happens now.
    pub fn new(log: Log, action: &str) -> Self {
        let now = Timestamp::now();
        Self {
            id: clock::event_id(now),
            at: now.as_microsecond(),
            log,
            family: family_of(action).into(),
            action: action.into(),
            ..Self::default()
        }
    }

    /// Something that happened to the log itself.
    pub fn about_the_log(action: &str, outcome: Outcome, metadata: &serde_json::Value) -> Self {
        let metadata = (!metadata.is_null()).then(|| metadata.to_string());
        Self {
            family: "log".into(),
            object_type: Some("tallystick".into()),
            outcome,
            metadata,
            ..Self::new(Log::Site, action)
        }
    }

    /// Gives the event an id that follows from its action and `subject`, so that it is logged once.
    pub fn derive_id(&mut self, subject: &[u8]) {
        let digest = Sha256::new().chain_update(&self.action).chain_update(subject).finalize();
        self.id = Builder::from_custom_bytes(std::array::from_fn(|index| digest[index])).into_uuid();
    }

    /// The same, for an id that also starts with the event's time.
    pub fn derive_timed_id(&mut self, subject: &[u8]) {
        let (digest, millis) = (Sha256::digest(subject), self.time().as_millisecond().max(0).unsigned_abs());
        self.id = Builder::from_unix_timestamp_millis(millis, &std::array::from_fn(|index| digest[index])).into_uuid();
    }

    /// Gives the events of one request their time, and ids that follow from `nonce`: made again from
    /// that request, they are the same events.
    pub fn stamp_all(events: &mut [Self], at: i64, nonce: &[u8]) {
        for (index, event) in events.iter_mut().enumerate() {
            event.at = at;
            event.derive_timed_id(&[&(index as u64).to_be_bytes(), nonce].concat());
        }
    }

    pub fn fingerprint(&mut self, keys: &Keyring) {
        let keyed = |digest: Option<[u8; 32]>| digest.map(|digest| keys.fingerprint(&digest)).unwrap_or_default();
        self.details.fingerprints.extend(self.withheld.drain(..).map(|(name, digest)| (name, keyed(digest))));
        self.site_state.extend(fingerprint_site_state(std::mem::take(&mut self.plain_site_state), keys));
    }

    /// Sealing it removes rows.
    pub fn destroys(&self) -> bool {
        self.purges.is_some() || self.empties_vault
    }

    /// As having happened at that microsecond.
    pub fn dated(mut self, at: i64) -> Self {
        self.at = at;
        Self { id: clock::event_id(self.time()), ..self }
    }

    pub fn time(&self) -> Timestamp {
        Timestamp::from_microsecond(self.at).unwrap_or(Timestamp::UNIX_EPOCH)
    }

    /// Roughly the memory that the event holds.
    pub fn weight(&self) -> usize {
        [&self.old_value, &self.new_value, &self.metadata].into_iter().flatten().map(String::len).sum()
    }
}

pub fn fingerprint_site_state(mut state: SiteState, keys: &Keyring) -> SiteState {
    for (subject, fields) in &mut state {
        for (field, value) in fields.iter_mut().flatten() {
            let field = field.strip_suffix(BEFORE).unwrap_or(field);
            if PERSONAL_FIELDS.contains(&field) && !value.is_empty() {
                *value = keys.fingerprint(format!("{subject} {field} {}", value.to_lowercase()).as_bytes());
            }
        }
    }
    state
}

pub fn family_of(action: &str) -> &'static str {
    match action {
        "field_change" | "status_change" => "field",
        "file_uploaded" | "file_renamed" | "file_deleted" => "file",
        "created" | "archived" | "restored" | "deleted" => "lifecycle",
        _ if action.starts_with("vault_") => "vault",
        _ => "custom",
    }
}

/// What a reader needs beside the log row. Stored as the ledger's `details`; most entries have none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// Absent for a meta key, which may share its name with a column or a taxonomy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_form: Option<Form>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_form: Option<Form>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_cut: Option<Cut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_cut: Option<Cut>,
    /// What another plugin called the field at the time, and what it held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// The values are all rows of a repeater, and stand for the meta keys of its cells too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub rows: bool,
    /// `user:3`, `post:12`, `term:7` or `choice:gold` to the name it had at the time.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub names: BTreeMap<String, String>,
    /// Paths inside an array at which a redacted value changed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub secrets_changed: Vec<String>,
    /// Of withheld values: `old` and `new` in a change, `meta:key` or `post:column` in a snapshot. It is
    /// empty for a key that has several rows.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fingerprints: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attachment_id: Option<u64>,
    /// A program said that this changed, and the plugin did not see it for itself.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reported: bool,
    /// PHP kept it while the core could not be called, so no key vouched for it until it was sealed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub held: bool,
    /// The site log has no `file_name` column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_name: Option<String>,
    /// What the log that an entry was imported from said of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(flatten)]
    pub why: Why,
}

/// Why a change was made. It is part of each entry's content, where an erasure or a redaction reaches it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Why {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The entry that it undoes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reverts: Option<u64>,
    /// The time to which it puts its record back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restores: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Post,
    Terms,
}

/// How a value is written in its column, where that is not as plain text.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    Json,
    Base64,
    Redacted,
    Unknown,
}

/// Length and SHA-256 of a whole text of which only the start is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    pub bytes: u64,
    pub sha256: String,
}

/// Who acted and through which request. Many events share one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Context {
    pub request_id: Option<Uuid>,
    pub channel: Option<String>,
    pub method: Option<String>,
    pub route: Option<String>,
    pub user_id: Option<u64>,
    pub login: Option<String>,
    pub email: Option<String>,
    pub address: Option<String>,
    pub address_hash: Option<String>,
    pub user_agent: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<Via>,
    /// Each entry keeps it among its names, where an erasure reaches it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub impersonator_login: Option<String>,
    /// Each entry keeps it among its details.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why: Option<Why>,
}

/// Who or what was behind the user, or acted without one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Via {
    /// The id of the user who was working as the entry's user.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub impersonator: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub application: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// Why WordPress did it by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wordpress: Option<String>,
}

/// An event on its way to the ledger.
#[derive(Clone, Debug, PartialEq)]
pub struct Recorded {
    pub event: Event,
    pub context: Arc<Context>,
    /// The HTTP status, once the request has ended.
    pub status: Option<u16>,
}

impl Recorded {
    /// An event that no user caused.
    pub fn by_the_system(event: Event) -> Self {
        Self { event, context: Arc::default(), status: None }
    }
}

/// Gives the events of a request that has ended their response status.
pub fn set_status(events: &mut [Recorded], request_id: Uuid, status: u16) {
    for recorded in events.iter_mut().filter(|recorded| recorded.context.request_id == Some(request_id)) {
        recorded.status = Some(status);
    }
}
