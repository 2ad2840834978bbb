//! The `site` object of a request: where a site's log lives and how it is kept.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ipnet::IpNet;
use serde::{Deserialize, Deserializer};
use zeroize::Zeroizing;

use crate::base::error::{Error, Result};
use crate::base::fields::{BUILT_IN, Field, HOUSEKEEPING, Kind, matches_any};
use crate::base::limits::{FEWEST_RETENTION_DAYS, MOST_RETENTION_DAYS};

/// Holds the database password and perhaps the key, so it has no `Debug`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SiteConfig {
    pub database: DatabaseConfig,
    pub prefix: String,
    /// The main site's prefix, on a network whose sites share a key.
    pub network_prefix: Option<String>,
    /// Collation for new log tables, so that they compare with WordPress's own.
    pub collation: Option<String>,
    /// Master keys, one a line, the current one first.
    pub key: Option<Zeroizing<String>>,
    pub key_file: Option<PathBuf>,
    /// This site's own folder, for journals and the head note.
    pub state_dir: PathBuf,
    /// New files take their owner and group from this folder.
    pub owner_like: Option<PathBuf>,
    /// Folders whose owners also run the site, and so are given access to new files.
    #[serde(default)]
    pub shared_like: Vec<PathBuf>,
    /// The ids of further such users.
    #[serde(default)]
    pub shared_with: Vec<u32>,
    /// The folder above `state_dir`, where it is the plugin's own.
    pub data_dir: Option<PathBuf>,
    /// A web server might hand `key_file` out, so it is made only by a call that says `key_is_safe`.
    #[serde(default)]
    pub key_needs_consent: bool,
    /// The site's address without its scheme, which checkpoints are named after.
    pub address: Option<String>,
    /// The caller knows that this site has sealed entries before.
    #[serde(default)]
    pub has_history: bool,
    #[serde(default)]
    pub settings: Settings,
    /// The host's own settings by name, while the log has none. Its first entry seals them.
    pub first_settings: Option<BTreeMap<String, serde_json::Value>>,
}

#[derive(Clone, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct DatabaseConfig {
    /// Used in place of host and port when present.
    pub socket: Option<String>,
    pub host: Option<String>,
    pub port: Option<u16>,
    pub user: String,
    #[serde(default)]
    pub password: Zeroizing<String>,
    pub name: String,
    pub tls: Option<TlsConfig>,
    #[serde(default)]
    pub compress: bool,
    /// Tried in turn where this server is away or read-only.
    #[serde(default)]
    pub standbys: Vec<DatabaseConfig>,
}

#[derive(Clone, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct TlsConfig {
    pub verify: bool,
    /// Without either of these, the system's authorities are trusted.
    pub ca_file: Option<PathBuf>,
    pub ca_folder: Option<PathBuf>,
    /// Together: the client's own certificate.
    pub cert_file: Option<PathBuf>,
    pub key_file: Option<PathBuf>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub ip_mode: IpMode,
    #[serde(deserialize_with = "networks")]
    pub proxies: Vec<IpNet>,
    pub ignored_keys: Vec<String>,
    pub redacted_keys: Vec<String>,
    /// Stored whole, although they or their values look like secrets.
    pub exempt_keys: Vec<String>,
    pub keep_history: bool,
    /// In place of the built-in choices of `status`, unless empty.
    pub statuses: Vec<String>,
    /// For each post type whose fields differ from the built-in table: all of them.
    pub fields: BTreeMap<String, Vec<Field>>,
    /// Shorter lives for vault PINs and tokens.
    pub pin_seconds: Option<u64>,
    pub token_seconds: Option<u64>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum IpMode {
    #[default]
    Full,
    Masked,
    /// Also stands for a mistyped mode, which must neither stop the log nor store too much.
    #[serde(other)]
    Hashed,
}

/// A mistyped proxy is trusted with nothing; it must not stop the log.
fn networks<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Vec<IpNet>, D::Error> {
    Ok(Vec::<String>::deserialize(deserializer)?.iter().filter_map(|text| network(text)).collect())
}

fn network(text: &str) -> Option<IpNet> {
    text.trim().parse().ok().or_else(|| text.trim().parse::<std::net::IpAddr>().ok().map(IpNet::from))
}

/// A setting as it was typed, before it is stored.
#[derive(Deserialize)]
#[serde(tag = "name", content = "value", rename_all = "snake_case", deny_unknown_fields)]
pub enum Setting {
    Proxies(Vec<String>),
    RetentionDays(String),
}

impl Setting {
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Proxies(items) => items.iter().find(|item| network(item).is_none()).map_or(Ok(()), |item| {
                Err(Error::field("proxies", format!("must be addresses or networks, and “{item:.100}” is neither")))
            }),
            Self::RetentionDays(text) => {
                let (fewest, most, digits) = (FEWEST_RETENTION_DAYS, MOST_RETENTION_DAYS, text.trim());
                // PHP does not read a stored "007" as a number.
                let is_plain = !digits.trim_start_matches('+').starts_with('0');
                let is_in_range = is_plain && digits.parse().is_ok_and(|days| (fewest..=most).contains(&days));
                (is_in_range || matches!(digits, "" | "0")).then_some(()).ok_or_else(|| {
                    Error::field("retention_days", format!("must be 0, or between {fewest} and {most} days"))
                })
            }
        }
    }
}

impl Settings {
    pub fn fields(&self, post_type: &str) -> &[Field] {
        self.fields.get(post_type).or_else(|| BUILT_IN.get(post_type)).map_or(&[], Vec::as_slice)
    }

    pub fn kind_of(&self, post_type: &str, key: &str) -> Option<Kind> {
        self.fields(post_type).iter().find(|field| field.key == key).map(|field| field.kind)
    }

    pub fn choices<'a>(&'a self, field: &'a Field) -> &'a [String] {
        if field.name == "status" && field.twin.is_none() && !self.statuses.is_empty() {
            &self.statuses
        } else {
            &field.choices
        }
    }

    pub fn is_housekeeping(&self, post_type: &str, key: &str) -> bool {
        self.fields(post_type).iter().any(|field| field.kind == Kind::Housekeeping && matches_any(&[&field.key], key))
    }

    pub fn ignores(&self, key: &str) -> bool {
        matches_any(HOUSEKEEPING, key) || matches_any(&self.ignored_keys, key)
    }
}

impl SiteConfig {
    pub fn parse(json: &str) -> Result<Self> {
        let config: Self = serde_json::from_str(json)?;
        // These three are spliced into SQL as names.
        let names = [
            ("prefix", Some(&config.prefix)),
            ("network_prefix", config.network_prefix.as_ref()),
            ("collation", config.collation.as_ref()),
        ];
        for (option, name) in names {
            if name.is_some_and(|name| !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')) {
                return Err(Error::BadRequest(format!("site.{option} may hold only letters, digits and underscores")));
            }
        }
        if config.key.is_none() && config.key_file.is_none() {
            return Err(Error::BadRequest("site needs a key or a key_file".into()));
        }
        if !config.state_dir.is_absolute() {
            return Err(Error::BadRequest("site.state_dir must be an absolute path".into()));
        }
        Ok(config)
    }

    pub fn address(&self) -> &str {
        self.address.as_deref().unwrap_or("localhost")
    }

    /// Differs in a copy of the site.
    pub fn place(&self) -> String {
        format!("{} ({}.{})", self.address(), self.database.name, self.prefix)
    }

    /// Whether both name one log, whatever their settings.
    pub fn is_same_site(&self, other: &Self) -> bool {
        self.database == other.database && self.prefix == other.prefix && self.state_dir == other.state_dir
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn a_setting_is_refused_with_its_bad_item_or_its_range() {
        let refusal = |name: &str, value: Value| {
            let error = Setting::deserialize(json!({"name": name, "value": value})).unwrap().check().err()?;
            assert_eq!(error.field_name(), Some(name));
            Some(error.to_string())
        };
        assert_eq!(refusal("proxies", json!([" 192.0.2.1", "192.0.2.0/24", "2001:db8::/128"])), None);
        for item in ["192.0.2.0/33", "proxy.example", "192.0.2"] {
            assert!(refusal("proxies", json!(["::1", item])).unwrap().contains(&format!("“{item}”")));
        }
        for days in ["", "0", "7", " +30 ", "36500"] {
            assert_eq!(refusal("retention_days", json!(days)), None, "{days}");
        }
        for days in ["6", "36501", "-7", "7.5", "007", "a week"] {
            assert!(refusal("retention_days", json!(days)).unwrap().contains("between 7 and 36500"), "{days}");
        }
    }
}
