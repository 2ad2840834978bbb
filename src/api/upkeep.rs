//! Calls that set a site up, take over older rows, and shut down.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Request, write};
use crate::clock;
use crate::error::Result;
use crate::event::{Event, Outcome};
use crate::ledger::adopt::{self, Cursor};
use crate::process::Session;
use crate::recorder::{self, Effort};
use crate::status;

#[derive(Serialize)]
pub struct Installed {
    unsealed_rows: BTreeMap<&'static str, u64>,
}

/// Makes the key and the tables where they are missing, and migrates older ones.
pub fn install(Session { site, db, .. }: &mut Session, _: &Request) -> Result<Installed> {
    site.migrate(db)?;
    Ok(Installed { unsealed_rows: site.with_ledger(db, status::unsealed_rows)? })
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
