//! Calls that show, copy and change the keys. Only the reply of `copy` holds a master key.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::json;
use zeroize::Zeroizing;

use super::Request;
use super::recording::{context, transact};
use crate::base::db::literal;
use crate::base::error::{Error, Result};
use crate::bridge::process::Session;
use crate::ledger::event::{Event, Outcome};
use crate::ledger::keys::{Key, PublicKey};
use crate::ledger::{Transaction, encoding};
use crate::portal::vault::rekey::{self, Progress};
use crate::recording::site::Site;

/// By `key_is_safe`, with which the caller says what it has seen of the web server, or else by the site's settings.
pub(super) fn may_make_key(site: &Site, request: &Request) -> Result<bool> {
    #[derive(Deserialize)]
    struct Args {
        key_is_safe: Option<bool>,
    }
    Ok(request.args::<Args>()?.key_is_safe.unwrap_or(!site.config.key_needs_consent))
}

/// The current key first.
pub fn show(Session { site, db, .. }: &mut Session, _: &Request) -> Result<Vec<PublicKey>> {
    Ok(site.keys(db)?.all().iter().map(Key::public).collect())
}

/// What PHP seals changes to while it cannot call the core.
pub fn hold(Session { site, db, .. }: &mut Session, _: &Request) -> Result<String> {
    Ok(hex::encode(site.keys(db)?.current().hold_key().public_key().as_bytes()))
}

/// The copy is made only once the log says so.
pub fn back_up(session: &mut Session, request: &Request) -> Result<usize> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        file: PathBuf,
    }
    let Args { file } = request.args()?;
    let (keys, context) = (session.site.keys(session.db)?, context(session, request)?);
    keys.back_up(&file, || {
        transact(session, context, |tx| {
            log(tx, "key_backed_up", &json!({"file": file}));
            Ok(())
        })
    })?;
    Ok(keys.all().len())
}

#[derive(Serialize)]
pub struct KeyCopy {
    id: String,
    text: Zeroizing<String>,
}

/// The text of a key file, for a download. It is handed out only once the log says so.
pub fn copy(session: &mut Session, request: &Request) -> Result<KeyCopy> {
    let context = context(session, request)?;
    transact(session, context, |tx| {
        log(tx, "key_backed_up", &json!({"download": true}));
        Ok(KeyCopy { id: hex::encode(tx.ledger.keys.current().id), text: tx.ledger.keys.to_file_text() })
    })
}

#[derive(Serialize)]
pub struct Rotation {
    key: PublicKey,
    is_new: bool,
}

/// Puts a new key first, unless an earlier rotation is unfinished or `only_finish` is set, and
/// announces the current key in the log. `rekey` does the rest.
pub fn rotate(session: &mut Session, request: &Request) -> Result<Rotation> {
    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Args {
        only_finish: bool,
    }
    let (args, context) = (request.args::<Args>()?, context(session, request)?);
    let is_new = !transact(session, context.clone(), is_unfinished)? && !args.only_finish;
    if is_new {
        session.site.add_key()?;
    }
    transact(session, context, |tx| {
        if let [key, older, ..] = tx.ledger.keys.all()
            && !has_logged(tx, "key_rotated")?
        {
            // The older key vouches for the new one, for those who hold only its public half.
            let handover = older.sign(&encoding::bytes(
                "tallystick/1/handover",
                [&tx.chain_id[..], &key.public().public_key].map(Some),
            ));
            log(
                tx,
                "key_rotated",
                &json!({"key": key.public(), "previous": older.public(), "handover": hex::encode(handover)}),
            );
        }
        Ok(Rotation { key: tx.ledger.keys.current().public(), is_new })
    })
}

/// Whether this site has used an older key, and has not yet logged that its vaults left it.
fn is_unfinished(tx: &mut Transaction) -> Result<bool> {
    let first_key = tx.db.cell(&format!("SELECT key_id FROM {} ORDER BY id LIMIT 1", tx.ledger.tables.contexts))?;
    let has_used_older = tx.ledger.keys.all()[1..].iter().any(|key| key.id == first_key.bytes());
    Ok((has_used_older || has_logged(tx, "key_rotated")?) && !has_logged(tx, "vaults_rekeyed")?)
}

pub fn rekey(session: &mut Session, request: &Request) -> Result<Progress> {
    let (progress, context) = (request.args::<Progress>()?, context(session, request)?);
    transact(session, context, |tx| {
        let next = rekey::next_batch(tx, progress.clone())?;
        if next.done {
            log(
                tx,
                if next.reclaim { "vaults_reclaimed" } else { "vaults_rekeyed" },
                &json!({"sets": next.sets, "skipped": next.skipped}),
            );
        }
        Ok(next)
    })
}

/// For a log whose key is lost for good: goes on under a new one, with the break on record.
pub fn replace(session: &mut Session, request: &Request) -> Result<PublicKey> {
    match session.site.with_ledger(session.db, |db, ledger| crate::ledger::Tip::begin(db, ledger, false, ["COMMIT"])) {
        Err(Error::Key(_) | Error::KeyMissing { .. }) => {
            session.site.ensure_key(may_make_key(session.site, request)?)?
        }
        Err(error) => return Err(error),
        Ok(_) => {
            return Err(Error::BadRequest(
                "the log's key is here, so there is nothing to replace; to change it, rotate it".into(),
            ));
        }
    }
    let context = context(session, request)?;
    session.site.disowns_lost_key = true;
    let outcome = transact(session, context, |tx| {
        let key = tx.ledger.keys.current().public();
        log(tx, "key_replaced", &json!({"key": key}));
        Ok(key)
    });
    session.site.disowns_lost_key = false;
    outcome
}

/// An entry about the current key, whose id is its object id.
fn log(tx: &mut Transaction, action: &str, metadata: &serde_json::Value) {
    let object_id = Some(hex::encode(tx.ledger.keys.current().id));
    tx.log(Event { object_id, ..Event::about_the_log(action, Outcome::Success, metadata) });
}

fn has_logged(tx: &mut Transaction, action: &str) -> Result<bool> {
    let key_id = literal(hex::encode(tx.ledger.keys.current().id));
    let sql = format!(
        "SELECT 1 FROM {} WHERE object_id = {key_id} AND family = 'log' AND action = '{action}' LIMIT 1",
        tx.ledger.tables.ledger
    );
    Ok(!tx.db.cell(&sql)?.is_null())
}
