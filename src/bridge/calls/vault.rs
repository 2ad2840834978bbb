//! Calls on a record's vault.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use uuid::Uuid;

use super::Request;
use super::recording::transact;
use crate::base::clock;
use crate::base::error::{Error, Result};
use crate::bridge::process::Session;
use crate::ledger::event::Log;
use crate::portal::Record;
use crate::portal::access::{Right, Viewer};
use crate::portal::vault::{Receipt, Secret, Set, Unlocked, Vault, legacy};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Args {
    viewer: Viewer,
    record: Record,
    pin: String,
    token: String,
    set: Uuid,
    fields: Map<String, Value>,
    session: String,
    /// The second at which the user's e-mail address was last changed.
    address_changed_at: Option<u64>,
    /// For a PIN that was drawn: whether it could be mailed.
    is_mailed: Option<bool>,
}

pub fn draw_pin(session: &mut Session, request: &Request) -> Result<Secret> {
    with_vault(session, request, Right::OpenVault, |vault, args| vault.draw_pin(args.address_changed_at))
}

pub fn request_pin(session: &mut Session, request: &Request) -> Result<Option<Secret>> {
    with_vault(session, request, Right::OpenVault, |vault, args| match args.is_mailed {
        Some(false) => {
            vault.log_refusal("vault_pin_requested", "mail_failed");
            Ok(None)
        }
        is_mailed => vault.accept_pin(is_mailed.map(|_| &*args.pin)).map(Some),
    })
}

pub fn unlock(session: &mut Session, request: &Request) -> Result<Unlocked> {
    with_vault(session, request, Right::OpenVault, |vault, args| vault.unlock(&args.pin))
}

pub fn lock(session: &mut Session, request: &Request) -> Result<()> {
    with_vault(session, request, Right::OpenVault, |vault, _| vault.lock())
}

pub fn decrypt(session: &mut Session, request: &Request) -> Result<Vec<Set>> {
    with_vault(session, request, Right::OpenVault, |vault, args| vault.reveal(&args.token))
}

pub fn add(session: &mut Session, request: &Request) -> Result<Receipt> {
    // Chosen out here, so that a retry after a lost reply cannot add the set twice.
    let id = clock::event_id(Timestamp::now());
    with_vault(session, request, Right::EditVault, |vault, args| vault.add(&args.token, id, &args.fields))
}

pub fn edit(session: &mut Session, request: &Request) -> Result<Receipt> {
    with_vault(session, request, Right::EditVault, |vault, args| vault.edit(&args.token, args.set, &args.fields))
}

pub fn remove(session: &mut Session, request: &Request) -> Result<Receipt> {
    with_vault(session, request, Right::EditVault, |vault, args| vault.remove(&args.token, args.set))
}

fn with_vault<T>(
    session: &mut Session,
    request: &Request,
    right: Right,
    work: impl Fn(&mut Vault, &Args) -> Result<T>,
) -> Result<T> {
    let args: Args = request.args()?;
    let (record, settings) = (has_vault(&args.record)?, session.site.config.settings.clone());
    let mut context = super::recording::context(session, request)?;
    if context.user_id.unwrap_or(args.viewer.id) != args.viewer.id {
        return Err(Error::BadRequest("the viewer must be the context's user, since the log names that one".into()));
    }
    context.user_id = Some(args.viewer.id).filter(|id| *id != 0);
    transact(session, context, |tx| {
        let mut vault = Vault { tx, record, user_id: args.viewer.id, session: &args.session, settings: &settings };
        args.viewer
            .require(right, record, &settings)
            .inspect_err(|_| vault.log_refusal("vault_access_denied", "forbidden"))?;
        work(&mut vault, &args)
    })
}

fn has_vault(record: &Record) -> Result<&Record> {
    let is_record = record.id != 0 && Log::for_post_type(&record.post_type) != Log::Site;
    is_record.then_some(record).ok_or_else(|| Error::BadRequest("only an asset or a location has a vault".into()))
}

#[derive(Serialize)]
pub struct Migrated {
    form: String,
    /// Sets that the vault lacked: added now, unless this very text was migrated before.
    new_sets: usize,
    was_migrated: bool,
}

/// Reveals nothing, so it needs no viewer and no PIN.
pub fn migrate(session: &mut Session, request: &Request) -> Result<Migrated> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        record: Record,
        stored: String,
        salt: String,
        dry_run: bool,
    }
    let args: Args = request.args()?;
    let (record, settings) = (has_vault(&args.record)?, session.site.config.settings.clone());
    let context = super::recording::context(session, request)?;
    transact(session, context, |tx| {
        let found = legacy::read(&args.stored, args.salt.as_bytes()).ok_or_else(|| {
            Error::Unreadable(
                "no known form yields credential sets; the salts may have changed since it was saved".into(),
            )
        })?;
        let form = found.form.clone();
        let (new_sets, was_migrated) = Vault { tx, record, user_id: 0, session: "", settings: &settings }.import(
            &args.stored,
            found,
            args.dry_run,
        )?;
        Ok(Migrated { form, new_sets, was_migrated })
    })
}
