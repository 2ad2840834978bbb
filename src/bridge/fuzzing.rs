//! One entry for each parser of ours, for the targets in `fuzz/`. None may panic, whatever the bytes.

use once_cell::sync::Lazy;
use serde_json::json;

use crate::base::config::{Settings, SiteConfig};
use crate::evidence::{self, Checkpoint, Trust};
use crate::ledger::keys::Keyring;
use crate::portal::import::{Import, Options};
use crate::portal::vault::legacy;
use crate::recording::journal::{codec, held};
use crate::recording::migration::{self, Source};

const ORIGIN: &str = "example.test/tallystick/0";

/// Calls that take no path, and get as far as their arguments without a database.
#[rustfmt::skip]
const CALLS: [&str; 21] = [
    "track_asset_activity", "record", "login_failed", "format_asset_for_api", "format_location_for_api", "plan_edit", "list", "stats",
    "verify", "vault_decrypt", "vault_add", "vault_migrate", "alert_check", "webhook", "export_entries", "state", "drift", "privacy_erase",
    "check_setting", "forward_advance", "retry_after",
];

static KEYS: Lazy<Keyring> =
    Lazy::new(|| Keyring::parse(&"a".repeat(32)).ok().flatten().expect("32 characters are a key"));

/// As a file, and as the plain text of a record, which no fuzzer would get past the cipher.
pub fn journal(bytes: &[u8]) {
    codec::decode(bytes, &KEYS, "wp_");
    held::decode(bytes, &KEYS, &Settings::default());
    held::decode_drafts(bytes, &KEYS, &Settings::default());
    held::events(bytes, bytes, &KEYS, &Settings::default());
    let _ = serde_json::from_slice::<codec::Record<crate::ledger::event::Context, crate::ledger::event::Event>>(bytes);
}

/// Also behind a genuine header.
pub fn bundle(bytes: &[u8]) {
    let (checkpoint, trust) =
        (Checkpoint { origin: ORIGIN.into(), size: 5, root: evidence::absent_leaf() }, Trust::own(ORIGIN, &KEYS));
    let header = evidence::bundle::Writer::new("bundle", json!({}), checkpoint, &KEYS).map(|mut writer| writer.take());
    evidence::check::check(bytes, &trust, &[]);
    assert!(!evidence::check::check(&[&header.unwrap_or_default(), bytes].concat()[..], &trust, &[]).valid);
}

/// Also as the text of a note that is signed.
pub fn checkpoint(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let _ = Trust::parse(&text);
    let notes =
        [Checkpoint::find(bytes), evidence::sign(&format!("{ORIGIN}\n{text}"), ORIGIN, &KEYS).ok(), Some(text.into())];
    notes.iter().flatten().for_each(|note| drop(Checkpoint::open_own(note, &KEYS)));
}

/// Also as what the cipher yields.
pub fn legacy_vault(bytes: &[u8]) {
    legacy::read(&String::from_utf8_lossy(bytes), b"salt");
    legacy::read_plain(bytes);
}

/// A row of each other plugin's log.
pub fn migration(bytes: &[u8]) {
    for source in [Source::SimpleHistory, Source::Stream, Source::WpActivityLog, Source::Portal] {
        if let Ok(row) = serde_json::from_slice(bytes) {
            let _ = migration::events((source, row), &jiff::tz::TimeZone::UTC, &Settings::default(), |user, _| {
                Ok(matches!(user, migration::Someone::User(2)))
            });
        }
    }
}

pub fn import(bytes: &[u8]) {
    let settings = Settings::default();
    let options: Options =
        serde_json::from_value(json!({"create_missing": bytes.len().is_multiple_of(2)})).unwrap_or_default();
    if let Ok(mut import) = Import::read(bytes, "asset", options, &settings) {
        let batch = json!({"from": 0, "count": import.match_rows().len(), "records": [], "names": {},
            "viewer": {"id": 1, "capabilities": ["tallystick_manage_records"]}});
        let _ = serde_json::from_value(batch).map(|batch| import.judge(batch));
    }
}

/// The first byte picks the call, and the rest follows a `site` whose database and folder cannot
/// exist. The bytes are also read as a `site`, which is then not used.
pub fn request(bytes: &[u8]) {
    let Some((call, rest)) = bytes.split_first() else { return };
    let _ = SiteConfig::parse(&String::from_utf8_lossy(rest));
    // Without a journal, a writer would wait for the database.
    let state = tempfile::tempdir().expect("a temporary folder can be made");
    let site = json!({"database": {"socket": "/dev/null/none", "user": "", "name": ""}, "prefix": "", "key": "a".repeat(32), "state_dir": state.path()});
    let request = [format!("{{\"site\":{site},").as_bytes(), rest].concat();
    assert_ne!(
        crate::bridge::calls::call(CALLS[usize::from(*call) % CALLS.len()], &request).status,
        crate::Status::Internal
    );
    crate::bridge::process::end();
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    /// The seeds, and whatever once crashed a parser, stay harmless.
    #[test]
    fn every_seed_is_read_without_a_panic() {
        let targets = [
            ("journal", super::journal as fn(&[u8])),
            ("bundle", super::bundle),
            ("checkpoint", super::checkpoint),
            ("legacy_vault", super::legacy_vault),
            ("import", super::import),
            ("migration", super::migration),
            ("request", super::request),
        ];
        for (name, target) in targets {
            let seeds = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name)).unwrap();
            assert!(seeds.map(|seed| target(&fs::read(seed.unwrap().path()).unwrap())).count() > 0);
        }
    }
}
