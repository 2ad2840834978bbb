//! Calls that set a site up, take over older rows, and shut down.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::read::catch_up;
use super::{Request, keys, write};
use crate::clock;
use crate::db::{Db, Patience};
use crate::error::Result;
use crate::event::{Event, Log, Outcome};
use crate::journal::held;
use crate::ledger::adopt::{self, Cursor};
use crate::ledger::{self, Tip};
use crate::process::Session;
use crate::recorder::{self, Effort};
use crate::site::Site;
use crate::status;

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
    write::announce(session, request, "plugin_activated", &Value::Null)
}

/// Shows that an entry could be sealed now, and leaves none.
pub fn rehearse(Session { site, db, .. }: &mut Session, _: &Request) -> Result<()> {
    db.patience = Patience::TRANSACTION;
    site.with_ledger(db, |db, ledger| ledger::rehearse(db, ledger, Log::Site))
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
        recorder::deliver(site, db, &contents.events, true)?;
        contents.flaw.map_or(Ok(()), |_| Err(error))
    })
}

/// Copies an upload or an archive to where a web server will not hand it out.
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
        let event = Event::about_the_log(
            "rows_adopted",
            Outcome::Success,
            &json!({"rows": progress.adopted, "zone": args.zone}),
        );
        write::record_events(session, request, vec![event])?;
    }
    Ok(progress)
}

/// Seals this process's events and closes its connection. A later call opens a new one.
pub fn close(Session { site, outbox, db, .. }: &mut Session, _: &Request) -> Result<()> {
    let obstacle = if outbox.is_empty() { None } else { recorder::flush(site, outbox, db, Effort::Routine).obstacle };
    db.close();
    obstacle.map_or(Ok(()), Err)
}

/// Lets a host see for itself that a fault in the core does not end its process.
pub fn panic(_: &mut Session, _: &Request) -> Result<()> {
    panic!("the caller asked for a panic")
}
