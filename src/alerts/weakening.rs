//! Finds the changes of settings after which the log keeps or tells less. Those who got alerts before hear of them.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::base::db::Db;
use crate::base::diff::{same, scalar_text};
use crate::base::error::Result;
use crate::ledger::settings::{self, SealedSettings};
use crate::ledger::{Entry, Ledger};

/// How long a recipient who cannot be reached is tried.
const NEWS_FOR: SignedDuration = SignedDuration::from_hours(7 * 24);

pub type Values = BTreeMap<String, Value>;

/// The recent entries that weakened the log, each with the settings as they were before it.
pub fn recent(db: &mut Db, ledger: Ledger) -> Result<Vec<(Entry, Values)>> {
    let (chain_id, mut known, mut found) = (settings::chain_id(db, ledger)?, SealedSettings::default(), Vec::new());
    SealedSettings::each(db, ledger, &chain_id, |entry, change| {
        let is_news = entry.time().is_some_and(|time| time > Timestamp::now() - NEWS_FOR);
        let changed =
            change.values.iter().max_by_key(|(_, version)| version.at).filter(|_| is_news && !change.was.is_null());
        // Code that ceases to replace a setting only brings the sealed value back.
        let changed = changed.and_then(|(name, version)| match name.strip_prefix(settings::OVERRIDE_PREFIX) {
            Some(_) if items(&version.value["given"]).is_empty() => None,
            Some(option) => Some((option, &version.value["in_force"])),
            None => Some((name.as_str(), &version.value)),
        });
        if let Some((name, new)) = changed {
            let values = change.values.iter().chain(&known.values);
            let mut before: Values = values.map(|(name, version)| (name.clone(), version.value.clone())).collect();
            before.insert(name.into(), change.was.clone());
            if weakens(name, new, &before) {
                found.push((entry.clone(), before));
            }
        }
        known.take_in(change);
    })?;
    Ok(found)
}

fn weakens(name: &str, new: &Value, before: &Values) -> bool {
    let was = |name: &str| before.get(name).unwrap_or(&Value::Null);
    let (old, usual) = (was(name), was("tallystick_alert_recipients"));
    let is_on = |value| matches!(&*text(value).to_lowercase(), "1" | "true" | "on" | "yes");
    let days = |value| text(value).parse().ok().filter(|days| *days > 0).unwrap_or(u64::MAX);
    let detail = |value| ["masked", "full"].iter().position(|mode| *mode == text(value));
    let care = |value| ["ignore", "log", "auto"].iter().position(|mode| *mode == text(value)).unwrap_or(usize::MAX);
    // An empty list of recipients stands for the next one down.
    let recipients = |list| match name {
        _ if !items(list).is_empty() => items(list),
        "tallystick_checkpoint_recipients" if !items(usual).is_empty() => items(usual),
        _ => std::slice::from_ref(was("admin_email")),
    };
    match name.strip_prefix("tallystick_").unwrap_or(name) {
        "ignored_keys" | "ignored_types" | "exempt_keys" | "disabled_families" | "excluded_roles"
        | "excluded_users" | "skipped_jobs" | "trusted_proxies" => lacks_any(items(old), items(new)),
        "tracked_types" | "trouble_alerts" | "alerts" | "forwarding" => lacks_any(items(new), items(old)),
        "alert_recipients" | "checkpoint_recipients" => lacks_any(recipients(new), recipients(old)),
        // One more hides values, and one fewer lets secrets in.
        "redacted_keys" => lacks_any(items(old), items(new)) || lacks_any(items(new), items(old)),
        "retention_days" => days(new) < days(old),
        "asset_mode" | "location_mode" | "client_mode" => care(new) < care(old),
        "keep_history" | "retention_archive" | "register" => is_on(old) && !is_on(new),
        "delete_on_uninstall" => is_on(new) && !is_on(old),
        "ip_mode" => detail(new) < detail(old),
        "timestamp_authority" => !text(old).is_empty(),
        "admin_email" => items(usual).is_empty(),
        _ => false,
    }
}

fn text(value: &Value) -> String {
    scalar_text(value).unwrap_or_default().trim().into()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn lacks_any(list: &[Value], wanted: &[Value]) -> bool {
    wanted.iter().any(|item| !list.iter().any(|listed| same(listed, item)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_change_weakens_the_log_in_one_direction_only() {
        let weaker = [
            ("ignored_keys", json!(["a"]), json!(["a", "*"])),
            ("tracked_types", json!(["page"]), json!([])),
            ("alerts", json!([{"filter": "action=a"}]), json!([])),
            ("alert_recipients", json!(["owner@example.test", "b@example.test"]), json!([])),
            ("checkpoint_recipients", json!(["owner@example.test", "b@example.test"]), json!([])),
            ("retention_days", json!("0"), json!("400")),
            ("retention_days", json!("30"), json!("7")),
            ("keep_history", json!("1"), json!("0")),
            ("asset_mode", json!("manage"), json!("auto")),
            ("location_mode", json!("log"), json!("ignore")),
            ("delete_on_uninstall", json!("0"), json!("yes")),
            ("ip_mode", json!("masked"), json!("mistyped")),
            ("timestamp_authority", json!("https://time.example.test"), json!("")),
        ];
        for (name, strong, weak) in weaker {
            let name = format!("tallystick_{name}");
            let change = |old: &Value, new| {
                weakens(
                    &name,
                    new,
                    &[(name.clone(), old.clone()), ("admin_email".into(), json!("owner@example.test"))].into(),
                )
            };
            assert_eq!((change(&strong, &weak), change(&weak, &strong)), (true, false), "{name}");
        }
    }
}
