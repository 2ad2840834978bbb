//! Every call that the core offers: a name and JSON in, a status and JSON out. `docs/developer/c-api.md`
//! lists them. Nothing here knows of pointers, so the same calls can be served by other means.

mod alerts;
mod evidence;
mod exports;
mod history;
mod keys;
mod migration;
mod portal;
mod reading;
mod recording;
mod retention;
mod settings;
mod setup;
mod site_state;
mod timestamps;
mod vault;

use std::panic::{self, AssertUnwindSafe};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;

use crate::base::db::Patience;
use crate::base::error::{Error, Result, Status};
use crate::base::limits::{NOTES_BYTES, REQUEST_BYTES};
use crate::bridge::pieces;
use crate::bridge::process::{self, Session};
use crate::bridge::version::TALLYSTICK_ABI_VERSION;
use crate::bridge::wiping::Wiping;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request<'a> {
    #[serde(borrow)]
    site: &'a RawValue,
    #[serde(borrow)]
    context: Option<&'a RawValue>,
    #[serde(borrow)]
    args: Option<&'a RawValue>,
    /// Leaves recorded events in the journal until `flush`, or until a batch is due.
    #[serde(default)]
    defer: bool,
    /// Together: when the facts happened, in microseconds since 1970, and what makes this request safe to repeat.
    at: Option<i64>,
    nonce: Option<&'a str>,
    /// The caller's handle for an export or an import, the same in each of its calls.
    job: Option<String>,
}

impl Request<'_> {
    fn args<T: DeserializeOwned>(&self) -> Result<T> {
        parse_part(self.args)
    }
}

fn parse_part<T: DeserializeOwned>(part: Option<&RawValue>) -> Result<T> {
    Ok(serde_json::from_str(part.map_or("{}", RawValue::get))?)
}

/// For what someone has to answer for.
fn check_reason(reason: &str) -> Result<()> {
    if reason.trim().is_empty() || reason.len() > NOTES_BYTES {
        return Err(Error::field("reason", format!("is needed, and must say why in at most {NOTES_BYTES} bytes")));
    }
    Ok(())
}

#[derive(Serialize)]
struct Success<'a, T> {
    result: T,
    warnings: &'a [String],
}

pub struct Reply {
    pub status: Status,
    pub json: Vec<u8>,
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        Self {
            status: error.status(),
            json: json!({"error": error.to_string(), "field": error.field_name(), "remedy": error.remedy()})
                .to_string()
                .into_bytes(),
        }
    }
}

/// Never panics.
pub fn call(name: &str, request: &[u8]) -> Reply {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| dispatch(name, request)))
        .unwrap_or_else(|panic| Err(Error::of_panic(&*panic)));
    outcome.map_or_else(Reply::from, |json| Reply { status: Status::Ok, json })
}

pub(crate) fn check_size(size: usize) -> Result<()> {
    if size > REQUEST_BYTES { Err(Error::TooLarge { size, limit: REQUEST_BYTES }) } else { Ok(()) }
}

fn dispatch(name: &str, request: &[u8]) -> Result<Vec<u8>> {
    check_size(request.len())?;
    let _wiping = (name.starts_with("vault_") || name.starts_with("key_")).then(Wiping::begin);
    match name {
        // Served by `portal`.
        "format_asset_for_api" => serve(request, portal::format_assets),
        "format_location_for_api" => serve(request, portal::format_locations),
        "format_client_for_api" => serve(request, portal::format_clients),
        "plan_edit" => serve(request, portal::plan_edit),
        "plan_fields" => serve(request, portal::plan_fields),
        "export_records" => serve(request, portal::export_records),
        "import_keep" => serve(request, portal::import_keep),
        "import_open" => serve(request, portal::import_open),
        "import_learn" => serve(request, portal::import_learn),
        "import_match" => serve(request, portal::import_match),
        "import_outline" => serve(request, portal::import_outline),
        "import_judge" => serve(request, portal::import_judge),
        "import_announce" => serve(request, portal::import_announce),
        "vault_draw_pin" => serve(request, vault::draw_pin),
        "vault_request_pin" => serve(request, vault::request_pin),
        "vault_unlock" => serve(request, vault::unlock),
        "vault_lock" => serve(request, vault::lock),
        "vault_decrypt" => serve(request, vault::decrypt),
        "vault_add" => serve(request, vault::add),
        "vault_edit" => serve(request, vault::edit),
        "vault_remove" => serve(request, vault::remove),
        "vault_migrate" => serve(request, vault::migrate),
        "vault_rekey" => serve(request, keys::rekey),
        // Served by `alerts`.
        "forward_batch" => serve(request, alerts::forward_batch),
        "alert_check" => serve(request, alerts::alert_check),
        "webhook" => serve(request, alerts::webhook),
        "key_webhook_secret" => serve(request, alerts::webhook_secret),
        "forward_advance" => serve(request, alerts::forward_advance),
        "retry_after" => serve(request, alerts::retry_after),
        "settings_weakened" => serve(request, settings::weakened),
        // Served by `retention`.
        "prune" => serve(request, retention::prune),
        "clock_check" => serve(request, retention::clock_check),
        "archive_announce" => serve(request, retention::archive_announce),
        "privacy_accounts" => serve(request, retention::privacy_accounts),
        "privacy_traces" => serve(request, retention::privacy_traces),
        "redact" => serve(request, retention::redact),
        "may_empty_from_trash" => serve(request, retention::may_empty_from_trash),
        "privacy_export" => serve(request, retention::privacy_export),
        "privacy_erase" => serve(request, retention::privacy_erase),
        // Served by `reading`.
        "list" => serve(request, reading::list),
        "count" => serve(request, reading::count),
        "show" => serve(request, reading::show),
        "facets" => serve(request, reading::facets),
        "paths" => serve(request, reading::paths),
        "address_hashes" => serve(request, reading::address_hashes),
        "stats" => serve(request, reading::stats),
        "export_entries" => serve(request, exports::export_entries),
        "export_bundle" => serve(request, exports::export_bundle),
        "export_pack" => serve(request, exports::export_pack),
        "export_next" => serve(request, exports::export_next),
        "end_job" => serve(request, exports::end_job),
        // Served by `evidence`.
        "verify" => serve(request, evidence::verify),
        "verdict" => serve(request, evidence::verdict),
        "acknowledge_damage" => serve(request, evidence::acknowledge_damage),
        "checkpoint" => serve(request, evidence::checkpoint),
        "checkpoint_publish" => serve(request, evidence::publish),
        "checkpoint_consistency" => serve(request, evidence::prove_consistency),
        "origin" => serve(request, evidence::origin),
        "origin_start" => serve(request, evidence::start_origin),
        "state" => serve(request, history::state),
        "plan_revert" => serve(request, history::plan_revert),
        "drift" => serve(request, history::drift),
        "snapshotted" => serve(request, history::snapshotted),
        "drift_of_site" => serve(request, site_state::drift),
        "user_parts" => serve(request, site_state::user_parts),
        "timestamps_due" => serve(request, timestamps::due),
        "timestamp_keep" => serve(request, timestamps::keep),
        // Served by `recording`.
        "track_asset_activity" => serve(request, recording::track_asset_activity),
        "record" => serve(request, recording::record),
        "login_failed" => serve(request, recording::login_failed),
        "flush" => serve(request, recording::flush),
        "status" => serve(request, recording::status),
        "settings" => serve(request, settings::in_force),
        "settings_dispute" => serve(request, settings::dispute),
        "share_files" => serve(request, setup::share_files),
        "take_held" => serve(request, setup::take_held),
        "close" => serve(request, setup::close),
        // Served by `ledger`.
        "key_show" => serve(request, keys::show),
        "key_hold" => serve(request, keys::hold),
        "key_back_up" => serve(request, keys::back_up),
        "key_copy" => serve(request, keys::copy),
        "key_rotate" => serve(request, keys::rotate),
        "key_replace" => serve(request, keys::replace),
        "harden" => serve(request, setup::harden),
        "harden_grants" => serve(request, setup::harden_grants),
        "install" => serve(request, setup::install),
        "activate" => serve(request, setup::activate),
        "rehearse" => serve(request, setup::rehearse),
        "migrate" => serve(request, migration::migrate),
        "migrate_announce" => serve(request, migration::announce),
        "adopt" => serve(request, setup::adopt),
        // Served by `base`.
        "guard_file" => serve(request, setup::guard_file),
        "secret_labels" => serve(request, setup::secret_labels),
        "check_setting" => serve(request, setup::check_setting),
        // Served by the bridge itself.
        "piece_first" | "piece_next" => pieces::add(request, name == "piece_first").map(|()| b"{}".to_vec()),
        "piece_last" => pieces::finish(request).and_then(|(name, whole)| dispatch(name, &whole.0)),
        "panic" => serve(request, setup::panic),
        "ping" => Ok(json!({"result": TALLYSTICK_ABI_VERSION, "warnings": []}).to_string().into()),
        _ => {
            Err(Error::BadRequest(format!("there is no call named \"{}\"", name.chars().take(64).collect::<String>())))
        }
    }
}

fn serve<T: Serialize>(request: &[u8], handler: fn(&mut Session, &Request) -> Result<T>) -> Result<Vec<u8>> {
    let request: Request = serde_json::from_slice(request)?;
    process::with_site(request.site.get(), |mut session| {
        session.db.patience = Patience::COMMAND;
        let result = handler(&mut session, &request)?;
        serde_json::to_vec(&Success { result, warnings: &session.site.warnings })
            .map_err(|error| Error::Internal(error.to_string()))
    })
}
