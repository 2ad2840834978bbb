//! Applies the access rules to one viewer and one record.

mod rules;

use serde::Deserialize;

use crate::base::config::Settings;
use crate::base::error::{Error, Result};
use crate::portal::Record;
use rules::Tie;

pub use rules::{Right, Sight};

/// The default is a visitor who is not logged in.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Viewer {
    pub id: u64,
    capabilities: Vec<String>,
    clients: Vec<u64>,
    /// The site itself, as under WP-CLI without a user. It has the given capabilities without an id.
    is_site: bool,
}

impl Viewer {
    pub fn sight(&self, record: &Record, settings: &Settings) -> Option<Sight> {
        let is_tied = |tie: &Tie, fields: &[&str]| {
            let ids = match tie {
                Tie::Any => return true,
                Tie::Viewer => std::slice::from_ref(&self.id),
                Tie::Clients => &self.clients,
            };
            let mut named = settings
                .fields(&record.post_type)
                .iter()
                .filter(|field| fields.contains(&&*field.name))
                .flat_map(|field| record.ids(field));
            record.post_status == "publish" && named.any(|id| ids.contains(&id))
        };
        rules::SIGHTS
            .iter()
            .filter(|(capability, _, tie, fields)| self.has(capability) && is_tied(tie, fields))
            .map(|rule| rule.1)
            .max()
    }

    pub fn may(&self, right: Right, record: &Record, settings: &Settings) -> bool {
        self.sight(record, settings) == Some(Sight::Full)
            && rules::RIGHTS.iter().any(|rule| rule.0 == right && self.has(rule.2))
    }

    pub fn require(&self, right: Right, record: &Record, settings: &Settings) -> Result<()> {
        self.may(right, record, settings)
            .then_some(())
            .ok_or_else(|| Error::Forbidden("this user may not do that to this record".into()))
    }

    /// The names of the rights held over a record that the viewer sees in full.
    pub fn rights(&self) -> impl Iterator<Item = &'static str> {
        rules::RIGHTS.iter().filter(|rule| self.has(rule.2)).map(|rule| rule.1)
    }

    /// Whether the viewer may know of a post that belongs to these clients.
    pub fn knows_client(&self, clients: &[u64]) -> bool {
        let sees_all =
            rules::SIGHTS.iter().any(|(capability, _, tie, _)| matches!(tie, Tie::Any) && self.has(capability));
        sees_all || clients.iter().any(|client| self.clients.contains(client))
    }

    pub fn may_create(&self) -> bool {
        self.has(rules::MANAGE)
    }

    fn has(&self, capability: &str) -> bool {
        (self.id != 0 || self.is_site) && self.capabilities.iter().any(|held| held == capability)
    }
}
