//! Calls that set a site up, check its settings, protect its tables, take over older rows, and shut down.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::recording::catch_up;
use super::{Request, keys, recording};
use crate::base::clock;
use crate::base::config::Setting;
use crate::base::db::{Db, Patience};
use crate::base::error::Result;
use crate::bridge::process::Session;
use crate::ledger::adopt::{self, Cursor};
use crate::ledger::event::{Event, Log, Outcome};
use crate::ledger::protection::{self, Hardening};
use crate::ledger::{self, Claims, OlderRows, Tip};
use crate::recording::journal::held;
use crate::recording::sealing::{self, Effort};
use crate::recording::site::Site;
use crate::recording::status;

#[derive(Serialize)]
pub struct Installed {
    unsealed_rows: BTreeMap<&'static str, u64>,
}

/// Makes the key and the tables where they are missing, and migrates older ones.
pub fn install(Session { site, db, .. }: &mut Session, request: &Request) -> Result<Installed> {
    site.load_or_make_keys(db, keys::may_make_key(site, request)?)?;
    // One owner for the folders, so that one user can let another in. Without them, entries are sealed at once.
    let _ = site.files.make_folder(site.journals.path());
    site.migrate(db)?;
    Ok(Installed { unsealed_rows: site.with_ledger(db, status::unsealed_rows)? })
}

/// Seals the plugin's activation at once. Where that fails, no journal goes on to claim it.
pub fn activate(session: &mut Session, request: &Request) -> Result<()> {
    catch_up(session);
    recording::announce(session, request, "plugin_activated", &Value::Null)
}

/// Shows that an entry could be sealed now, and leaves none.
pub fn rehearse(Session { site, db, .. }: &mut Session, _: &Request) -> Result<()> {
    db.patience = Patience::TRANSACTION;
    site.with_ledger(db, |db, ledger| ledger::rehearse(db, ledger, Log::Site))
}

/// Refuses a value that would be ignored or refused once it is stored.
pub fn check_setting(_: &mut Session, request: &Request) -> Result<()> {
    request.args::<Setting>()?.check()
}

/// Gives the ids of the fields whose labels name a secret.
pub fn secret_labels(session: &mut Session, request: &Request) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    struct Args {
        /// Each is an id, a key and a label.
        fields: Vec<(String, String, String)>,
    }
    let (fields, settings) = (request.args::<Args>()?.fields, &session.site.config.settings);
    let secret =
        fields.into_iter().filter(|(_, key, label)| crate::recording::capture::labels_a_secret(label, key, settings));
    Ok(secret.map(|(id, ..)| id).collect())
}

/// Lets the site's other users into the data folder. False where its file system has no access lists.
pub fn share_files(Session { site, db, .. }: &mut Session, _: &Request) -> Result<bool> {
    need_the_logs_key(site, db).map(|()| site.share_files())
}

/// A process with another key has a data folder of its own, which no other will ever look at.
fn need_the_logs_key(site: &mut Site, db: &mut Db) -> Result<()> {
    db.patience = Effort::Routine.patience();
    site.with_ledger(db, |db, ledger| Tip::begin(db, ledger, false, ["COMMIT"]).map(drop))
}

/// Takes over requests that PHP has held in the database. On success the caller may forget them.
pub fn take_held(Session { site, db, .. }: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        lines: String,
    }
    let Args { lines } = request.args()?;
    need_the_logs_key(site, db)?;
    site.journals.keep_held(lines.as_bytes()).or_else(|error| {
        let contents = held::decode(lines.as_bytes(), &*site.keys(db)?, &site.config.settings);
        sealing::deliver(site, db, &contents.events, true)?;
        contents.flaw.map_or(Ok(()), |_| Err(error))
    })
}

/// Copies an archive to where a web server will not hand it out.
pub fn guard_file(Session { site, .. }: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        from: PathBuf,
        to: PathBuf,
    }
    let Args { from, to } = request.args()?;
    site.files.save_guarded_copy(&from, &to)
}

/// The caller hands it back until `done`.
#[derive(Default, Serialize, Deserialize)]
pub struct Adoption {
    done: bool,
    adopted: usize,
    cursor: Cursor,
}

pub fn adopt(session: &mut Session, request: &Request) -> Result<Adoption> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        zone: String,
        progress: Option<Adoption>,
    }
    let args: Args = request.args()?;
    let (zone, mut progress) = (clock::zone(&args.zone)?, args.progress.unwrap_or_default());
    let sealed = session
        .site
        .with_ledger(session.db, |db, ledger| adopt::next_batch(db, ledger, &zone, &mut progress.cursor))?;
    let count = session.site.report(sealed);
    progress.adopted += count;
    progress.done = count == 0;
    if progress.done && progress.adopted > 0 {
        let about = json!({"rows": progress.adopted, "late": progress.cursor.late, "zone": args.zone});
        let context = recording::context(session, request)?;
        recording::transact(session, context, |tx| {
            let none_left = Claims { older_rows: Some(OlderRows::default()), ..Claims::default() };
            tx.log_claiming(Event::about_the_log(OlderRows::ADOPTED, Outcome::Success, &about), none_left);
            Ok(())
        })?;
    }
    Ok(progress)
}

/// Seals this process's events and closes its connection. A later call opens a new one.
pub fn close(Session { site, outbox, db, .. }: &mut Session, _: &Request) -> Result<()> {
    let obstacle = if outbox.is_empty() { None } else { sealing::flush(site, outbox, db, Effort::Routine).obstacle };
    db.close();
    obstacle.map_or(Ok(()), Err)
}

/// Lets a host see for itself that a fault in the core does not end its process.
pub fn panic(_: &mut Session, _: &Request) -> Result<()> {
    panic!("the caller asked for a panic")
}

pub fn harden(session: &mut Session, request: &Request) -> Result<Hardening> {
    #[derive(Default, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Args {
        /// Absent to ask for the state only.
        on: Option<bool>,
        has_own_user: bool,
    }
    let Args { on, has_own_user } = request.args()?;
    let user = has_own_user.then(|| session.site.config.database.user.clone());
    let tables = session.site.tables.clone();
    match on {
        Some(true) => {
            session.site.migrate(session.db)?;
            session.db.attempt(|db| protection::install(db, &tables, user.as_deref()))?;
            recording::announce(session, request, "log_hardened", &json!({"user": user}))?;
        }
        Some(false) => {
            // Nothing is removed while no entry could tell of it, and a refused removal is not told.
            let context = recording::context(session, request)?;
            recording::transact(session, context, |_| Ok(()))?;
            session.db.attempt(|db| protection::remove(db, &tables))?;
            recording::announce(session, request, "log_unhardened", &Value::Null)?;
        }
        None => {}
    }
    session.db.attempt(|db| protection::state(db, &tables))
}

pub fn harden_grants(Session { site, .. }: &mut Session, request: &Request) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        wordpress: String,
        user: String,
        #[serde(default)]
        has_binary_log: bool,
    }
    let Args { wordpress, user, has_binary_log } = request.args()?;
    Ok(protection::grants(&site.tables, &site.config.database.name, &wordpress, &user, has_binary_log))
}
