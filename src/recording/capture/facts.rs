//! What a caller reports, before any rule is applied.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::setting::{Override, SettingChange};
use super::sitewide::{NotedState, SiteEvent};
use super::text::Text;
use crate::base::fields::Kind;
use crate::ledger::event::Outcome;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fact {
    Meta(MetaChange),
    Rows(RowsChange),
    Post(PostChange),
    Status(StatusChange),
    Terms(TermsChange),
    File(FileChange),
    Created(Snapshot),
    Deleted(Snapshot),
    Asset(Activity),
    Location(Activity),
    Log(Entry),
    Row(RowChange),
    Site(SiteEvent),
    SiteState(NotedState),
    Notice(Notice),
}

/// `user:3` or `post:12` to its present name.
pub type Names = BTreeMap<String, Text>;

/// A record's terms in one taxonomy, as id and name.
pub type Terms = Vec<(u64, Text)>;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Post {
    pub id: u64,
    #[serde(rename = "type")]
    pub post_type: String,
    pub title: Text,
    /// For a post that is site content rather than a tracked record.
    pub family: Option<Content>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Content {
    Post,
    Media,
    Shop,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MetaChange {
    pub post: Post,
    pub key: Text,
    pub old: Value,
    pub new: Value,
    /// The row changed, and what it held before could not be learned.
    #[serde(default)]
    pub old_unknown: bool,
    /// The record also has this key without its leading underscore.
    #[serde(default)]
    pub has_twin: bool,
    /// The site declares the field a secret, whatever its key looks like.
    #[serde(default)]
    pub secret: bool,
    #[serde(default)]
    pub names: Names,
    /// For a field that another plugin defines.
    pub label: Option<Text>,
    pub kind: Option<Kind>,
}

/// A repeater before and after a save: the key with its number of rows, and all of its cells, changed or not.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowsChange {
    pub count: MetaChange,
    pub cells: Vec<MetaChange>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PostChange {
    pub post: Post,
    /// Field name to its value before and after.
    pub columns: Map<String, Value>,
    /// The post status changed in the same save.
    #[serde(default)]
    pub with_status: bool,
    #[serde(default)]
    pub names: Names,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StatusChange {
    pub post: Post,
    pub old: Value,
    pub new: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermsChange {
    pub post: Post,
    pub taxonomy: String,
    pub old: Terms,
    pub new: Terms,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileChange {
    pub post: Post,
    pub attachment_id: u64,
    pub file_name: Text,
    pub change: FileAction,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FileAction {
    Added,
    Removed,
    Retitled { old: Text, new: Text },
    Moved { old: Text },
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Snapshot {
    pub post: Post,
    pub columns: Map<String, Value>,
    /// Every meta row, as key and value.
    pub meta: Vec<(Text, Value)>,
    pub terms: Vec<(String, Terms)>,
    /// Meta keys that the site declares secrets.
    #[serde(default)]
    pub secrets: Vec<Text>,
    #[serde(default)]
    pub names: Names,
}

/// The arguments of `track_asset_activity` and `track_location_activity`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Activity {
    #[serde(alias = "asset_id", alias = "location_id")]
    pub id: u64,
    pub action: Text,
    pub field_name: Option<Text>,
    #[serde(default)]
    pub old_value: Value,
    #[serde(default)]
    pub new_value: Value,
    pub file_name: Option<Text>,
    pub title: Option<Text>,
    #[serde(default)]
    pub names: Names,
}

/// The arguments of `tallystick_log`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub action: Text,
    pub object_type: Option<Text>,
    pub object_id: Option<Text>,
    pub field_name: Option<Text>,
    #[serde(default)]
    pub old_value: Value,
    #[serde(default)]
    pub new_value: Value,
    pub outcome: Option<Outcome>,
    pub scope: Option<Text>,
    pub origin: Option<Text>,
    #[serde(default)]
    pub metadata: Value,
}

/// A row of another plugin's table. `before` is null for an insert, `after` for a delete.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowChange {
    #[serde(rename = "type")]
    pub object_type: Text,
    pub id: Text,
    pub before: Value,
    pub after: Value,
}

/// News of the plugin itself.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notice {
    Activated,
    Deactivated,
    /// The password that a download of the key asks for was wrong.
    KeyBackupRefused,
    DestinationTested,
    Setting(SettingChange),
    Override(Override),
    /// The daily verification found damage, or could not be done.
    VerificationFailed {
        causes: Vec<Text>,
    },
    /// The daily comparison found records that differ from their history.
    DriftFound {
        records: u64,
        causes: Vec<Text>,
    },
    /// Changes went unrecorded while the core could not be used.
    Missed {
        changes: u64,
        since: String,
        cause: Text,
    },
}
