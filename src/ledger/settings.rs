//! The site's settings as the log has sealed them. They stand in claims, encrypted, because
//! they hold people's addresses and the secret parts of webhooks.

use std::collections::BTreeMap;

use base64::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::keys::{Cipher, Key};
use super::{Claims, Entry, Ledger, Pruned, Tip, encoding};
use crate::base::db::{Db, literals};
use crate::base::error::Result;

/// Of the entry that seals all settings of a log which began without them.
pub const SEALED: &str = "settings_sealed";
pub const CHANGED: &str = "setting_changed";
pub const RESTORED: &str = "setting_restored";

/// Code has begun, or has ceased, to replace a setting through one of WordPress's filters.
pub const OVERRIDDEN: &str = "setting_overridden";

/// With a setting's name after it, this names what is known of such code: `in_force`, and all the values that it has `given`.
pub const OVERRIDE_PREFIX: &str = "override:";

/// The administration address is a setting of WordPress's, and is logged as one.
pub const OPTION_CHANGED: &str = "option_changed";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Version {
    pub value: Value,
    /// Microseconds since 1970. The later version of a setting counts.
    pub at: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SealedSettings {
    /// A setting that is not among the values has its default.
    pub is_whole: bool,
    pub values: BTreeMap<String, Version>,
    /// In a change of one setting, the value before.
    #[serde(skip_serializing_if = "Value::is_null")]
    pub was: Value,
}

impl SealedSettings {
    /// Older than any change.
    pub fn first(values: &BTreeMap<String, Value>) -> Self {
        let values = values.iter().map(|(name, value)| (name.clone(), Version { value: value.clone(), at: 0 }));
        Self { values: values.collect(), ..Self::default() }
    }

    pub fn take_in(&mut self, other: Self) {
        self.is_whole |= other.is_whole;
        for (name, version) in other.values {
            if self.values.get(&name).is_none_or(|known| known.at < version.at) {
                self.values.insert(name, version);
            }
        }
    }

    pub fn in_force(db: &mut Db, ledger: Ledger, chain_id: &[u8]) -> Result<Self> {
        let mut all = Self::default();
        Self::each(db, ledger, chain_id, |_, sealed| all.take_in(sealed)).map(|()| all)
    }

    /// Every entry that seals settings, oldest first. Retention seals them again as it removes entries.
    pub fn each(db: &mut Db, ledger: Ledger, chain_id: &[u8], mut visit: impl FnMut(&Entry, Self)) -> Result<()> {
        let actions = literals([SEALED, CHANGED, RESTORED, OVERRIDDEN, OPTION_CHANGED, Pruned::ACTION]);
        for condition in ["l.seq = 1", &format!("l.action IN ({actions}) AND l.seq > 1")] {
            Claims::each(db, ledger, condition, |entry, claims| {
                let key = ledger.keys.find(entry.context.request.key_id.bytes());
                if let Some(sealed) =
                    key.zip(claims.settings).and_then(|(key, claim)| Self::open(&claim, key, chain_id))
                {
                    visit(&entry, sealed);
                }
            })?;
        }
        Ok(())
    }

    pub(super) fn close(&self, key: &Key, chain_id: &[u8]) -> Result<String> {
        let sealed = Cipher::new(&key.settings_key()).seal(&serde_json::to_vec(self)?, &associated_data(chain_id))?;
        Ok(BASE64_STANDARD.encode(sealed))
    }

    fn open(claim: &str, key: &Key, chain_id: &[u8]) -> Option<Self> {
        let sealed = BASE64_STANDARD.decode(claim).ok()?;
        serde_json::from_slice(&Cipher::new(&key.settings_key()).open(&sealed, &associated_data(chain_id))?).ok()
    }
}

/// For a caller outside a transaction. It is empty for a log without entries.
pub fn chain_id(db: &mut Db, ledger: Ledger) -> Result<Vec<u8>> {
    Ok(Tip::begin(db, ledger, false, ["COMMIT"])?.0.chain_id().map(Vec::from).unwrap_or_default())
}

/// The sites of a network share a key, and one's settings must not pass for another's.
fn associated_data(chain_id: &[u8]) -> Vec<u8> {
    encoding::bytes("tallystick/1/settings", [Some(chain_id)])
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::ledger::keys::test_keyring;

    #[test]
    fn a_claim_opens_only_in_its_own_log_and_the_later_version_counts() {
        let (keys, mut settings) = (test_keyring("a"), SealedSettings::first(&[("days".into(), json!("30"))].into()));
        let claim = settings.close(keys.current(), b"one").unwrap();
        assert_eq!(SealedSettings::open(&claim, keys.current(), b"one").as_ref(), Some(&settings));
        assert_eq!(SealedSettings::open(&claim, keys.current(), b"two"), None);

        for (at, days) in [(9, "90"), (5, "7")] {
            let values = [("days".into(), Version { value: json!(days), at })].into();
            settings.take_in(SealedSettings { values, ..SealedSettings::default() });
        }
        assert_eq!(settings.values["days"].value, "90");
    }
}
