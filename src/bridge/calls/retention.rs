//! Calls that remove from the log on record.

use std::collections::BTreeSet;
use std::path::PathBuf;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::recording::{announce, catch_up_wholly, context, transact};
use super::{Request, evidence};
use crate::base::error::Result;
use crate::base::limits::NAME_CHARS;
use crate::bridge::process::Session;
use crate::ledger::event::{Context, Log};
use crate::ledger::purge::Doomed;
use crate::recording::capture::scrub_name;
use crate::recording::capture::text::Text;
use crate::recording::leaps::{self, Remover};
use crate::recording::migration::erased;
use crate::retention::expiry::{ArchiveFolder, Progress};
use crate::retention::privacy::{Disclosure, Erased, Found, Person};
use crate::retention::{redaction, traces};

pub fn prune(session: &mut Session, request: &Request) -> Result<Progress> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        days: u64,
        /// The folder for archives. Without one, none is written.
        archive: Option<PathBuf>,
        #[serde(default)]
        archive_is_served: bool,
        progress: Option<Progress>,
        #[serde(default)]
        by: Remover,
    }
    let Args { days, archive, archive_is_served, progress, by } = request.args()?;
    let archive = archive.map(|path| ArchiveFolder { path, is_served: archive_is_served });
    let Some(mut progress) = progress else {
        let now = leaps::trusted_second(session.site, session.db, by)?;
        return session.site.with_ledger(session.db, |db, ledger| Progress::begin(db, ledger, days, now));
    };
    // An entry goes only once its leaf is in the tree.
    let signed = evidence::step(session, request)?;
    if !signed.done && signed.checkpoint.size <= progress.through() {
        return Ok(progress);
    }
    let (files, context) = (session.site.files.clone(), context(session, request)?);
    let batch = session.site.with_ledger(session.db, |db, ledger| {
        let mut batch = progress.next_batch(db, ledger)?;
        if let Some(folder) = &archive {
            batch.archive(db, ledger, &files, folder, &signed.checkpoint)?;
        }
        Ok(batch)
    })?;
    if !batch.is_empty() {
        transact(session, context, |tx| batch.remove(tx, &progress))?;
    }
    progress.advance(&batch);
    Ok(progress)
}

/// Looks at the clock, so that a later look has something to go by. Fails where it has leapt.
pub fn clock_check(Session { site, db, .. }: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(default)]
        by: Remover,
    }
    leaps::trusted_second(site, db, request.args::<Args>()?.by).map(drop)
}

pub fn archive_announce(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        file: String,
    }
    announce(session, request, "archive_downloaded", &json!(request.args::<Args>()?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Inquiry {
    person: Person,
    /// The `next` of the call before.
    #[serde(default)]
    after: u64,
}

#[derive(Serialize)]
pub struct Stretch<T> {
    found: T,
    next: Option<u64>,
}

fn find(session: &mut Session, request: &Request) -> Result<(Person, Found, u64)> {
    let Inquiry { person, after } = request.args()?;
    let person = person.checked()?;
    catch_up_wholly(session)?;
    let found = session.site.with_ledger(session.db, |db, ledger| person.find(db, ledger, after))?;
    Ok((person, found, after))
}

pub fn privacy_accounts(session: &mut Session, request: &Request) -> Result<BTreeSet<u64>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        person: Person,
        /// The account that has the address now, where the log follows users.
        account: Option<u64>,
    }
    let Args { person, account } = request.args()?;
    let person = person.checked()?;
    catch_up_wholly(session)?;
    session.site.with_ledger(session.db, |db, ledger| {
        account.into_iter().try_for_each(|id| person.refuse_a_stranger(db, ledger, id))?;
        person.accounts(db, ledger)
    })
}

pub fn privacy_traces(session: &mut Session, request: &Request) -> Result<BTreeSet<u64>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        person: Person,
        /// The comments that WordPress knows to be theirs.
        #[serde(default)]
        comments: Vec<u64>,
        /// Of their accounts that still exist.
        #[serde(default)]
        logins: Vec<String>,
    }
    let Args { person, comments, logins } = request.args()?;
    let (person, settings) = (person.checked()?, session.site.config.settings.clone());
    catch_up_wholly(session)?;
    session.site.with_ledger(session.db, |db, ledger| {
        let names = traces::names_of(&person, &logins, db, ledger)?;
        erased::Names::remember(db, ledger, &names)?;
        let mut found = traces::find(&person, &comments, db, ledger, &settings)?;
        found.extend(traces::in_imported_rows(&names, db, ledger)?);
        Ok(found)
    })
}

pub fn privacy_export(session: &mut Session, request: &Request) -> Result<Stretch<Vec<Disclosure>>> {
    let (person, found, after) = find(session, request)?;
    if after == 0 {
        announce(session, request, "entries_disclosed", &Value::Null)?;
    }
    Ok(Stretch { found: person.disclose(&found), next: found.next })
}

pub fn privacy_erase(session: &mut Session, request: &Request) -> Result<Stretch<Erased>> {
    let ((person, found, _), context) = (find(session, request)?, context(session, request)?);
    Ok(Stretch { found: transact(session, context, |tx| person.erase(tx, &found))?, next: found.next })
}

/// The caller checks the user's right.
pub fn redact(session: &mut Session, request: &Request) -> Result<Vec<u64>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        entries: Vec<u64>,
        reason: String,
    }
    let (Args { entries, reason }, settings) = (request.args()?, session.site.config.settings.clone());
    let context = context(session, request)?;
    transact(session, context, |tx| redaction::redact(tx, &entries, &reason, &settings))
}

/// Whether the log shows that a record has been in the trash for so many days. A refusal is logged, once.
pub fn may_empty_from_trash(session: &mut Session, request: &Request) -> Result<bool> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        log: Log,
        id: u64,
        title: Text,
        days: u16,
    }
    let Args { log, id, title, days } = request.args()?;
    let (id, title) = (id.to_string(), scrub_name(title, &session.site.config.settings).fit(NAME_CHARS));
    let now = leaps::trusted_second(session.site, session.db, Remover::Schedule)?;
    // WordPress notes the time a moment before the log does.
    let since = Timestamp::from_second(now).unwrap_or_default() - SignedDuration::from_hours(24 * i64::from(days) - 1);
    let doomed = Doomed { log, id: &id, status: Some("trash"), since: Some(since) };
    catch_up_wholly(session)?;
    let Some(objection) = session.site.with_ledger(session.db, |db, ledger| doomed.objection(db, ledger))? else {
        return Ok(true);
    };
    transact(session, Context::default(), |tx| {
        let newest = format!(
            "SELECT MAX(seq) FROM {} WHERE object_id = '{id}' AND log = '{}'",
            tx.ledger.tables.ledger,
            log.name()
        );
        let mut refusal = doomed.refusal(Some(title.clone()), objection, false);
        refusal.derive_id(
            tx.ledger.keys.fingerprint(&[id.as_bytes(), b" ", tx.db.cell(&newest)?.bytes()].concat()).as_bytes(),
        );
        tx.log_once(refusal).map(|()| false)
    })
}
