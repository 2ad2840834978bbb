//! Calls that verify the log, sign checkpoints and start a series of them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::recording::{announce, catch_up, context, transact};
use super::{Request, check_reason};
use crate::base::error::{Error, Result};

use crate::bridge::process::Session;
use crate::evidence::verify::{Progress, Reason, Standing};
use crate::evidence::{self, Checkpoint, Refusal, Tiles, Trust, grow, timestamp};
use crate::ledger::event::{Event, Outcome};
use crate::ledger::{Claims, Finding, Origin, Selection};
use crate::recording::capture::value;
use crate::recording::trouble::Concern;

/// Call again until `done`: a long log is taken into the tree in steps.
#[derive(Serialize)]
pub struct Signed {
    pub done: bool,
    #[serde(flatten)]
    pub checkpoint: Checkpoint,
    last_seq: u64,
    pub note: String,
    pub vkey: String,
}

impl Signed {
    fn of(grown: grow::Grown, done: bool, session: &mut Session) -> Result<Self> {
        let vkey = evidence::verifier_key(&grown.checkpoint.origin, session.site.keys(session.db)?.current());
        Ok(Self { done, checkpoint: grown.checkpoint, last_seq: grown.last_seq, note: grown.note, vkey })
    }
}

pub fn checkpoint(session: &mut Session, request: &Request) -> Result<Signed> {
    catch_up(session);
    step(session, request)
}

/// A log's first origin starts by itself, unless that would settle a break for which nobody has given a reason.
pub(super) fn step(session: &mut Session, request: &Request) -> Result<Signed> {
    let (place, troubles) = (session.site.config.place(), session.site.troubles.clone());
    let current = session.site.with_ledger(session.db, |db, ledger| {
        let current = Origin::current(db, ledger)?;
        grow::refuse_an_unsettled_log(db, ledger, current.as_ref(), &place).map(|()| current)
    })?;
    let Some((_, origin)) = current else {
        return start(session, request, None).map(|signed| Signed { done: false, ..signed });
    };
    let grown = session.site.with_ledger(session.db, |db, ledger| grow::extend(db, ledger, &origin, &troubles))?;
    let done = grown.checkpoint.size >= grown.last_seq;
    Signed::of(grown, done, session)
}

/// For callers that have taken the steps already, so that few entries are left.
pub(super) fn latest(session: &mut Session, request: &Request) -> Result<Signed> {
    loop {
        match step(session, request)? {
            signed if signed.done => return Ok(signed),
            _ => {}
        }
    }
}

pub fn publish(session: &mut Session, request: &Request) -> Result<Signed> {
    let signed = latest(session, request)?;
    let about = json!({"size": signed.checkpoint.size, "checkpoint": signed.note, "vkey": signed.vkey});
    announce(session, request, timestamp::PUBLISHED, &about)?;
    Ok(signed)
}

pub fn start_origin(session: &mut Session, request: &Request) -> Result<Signed> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        reason: String,
    }
    let Args { reason } = request.args()?;
    check_reason(&reason)?;
    catch_up(session);
    start(session, request, Some(&reason))
}

/// Without a reason, only where the log has no origin yet.
fn start(session: &mut Session, request: &Request, reason: Option<&str>) -> Result<Signed> {
    let (origin, context) = (grow::new_origin(&session.site.config)?, context(session, request)?);
    // Puts a break at the tip on record, so that the tree can take it in.
    transact(session, context.clone(), |_| Ok(()))?;
    let started = transact(session, context, |tx| {
        let previous = Origin::current(tx.db, tx.ledger)?.map(|(_, origin)| origin);
        if reason.is_none() && previous.is_some() {
            return Ok(None);
        }
        if reason.is_none() {
            grow::refuse_a_break(tx.db, tx.ledger, 0)?;
        }
        let grown = grow::prepare(tx.db, tx.ledger, tx.first_seq - 1, &origin.name)?;
        if grown.checkpoint.origin == origin.name {
            let vkey = evidence::verifier_key(&origin.name, tx.ledger.keys.current());
            let about = json!({"origin": origin.name, "place": origin.place, "vkey": vkey, "previous": previous, "reason": reason});
            let claims = Claims { origin: Some(origin.clone()), ..Claims::default() };
            tx.log_claiming(Event::about_the_log(Origin::ACTION, Outcome::Success, &about), claims);
        }
        Ok(Some(grown))
    })?;
    match started {
        Some(grown) if grown.checkpoint.origin == origin.name => Signed::of(grown, true, session),
        Some(grown) => Signed::of(grow::Grown { note: String::new(), ..grown }, false, session),
        None => step(session, request),
    }
}

#[derive(Serialize)]
pub struct Series {
    origin: Option<Origin>,
    /// The entry that started it.
    since: Option<u64>,
    /// What was said on starting it. A log's first series has none.
    reason: Option<Reason>,
    /// Of each key, the current one first.
    vkeys: Vec<String>,
    /// Why nothing is signed under it, as far as that shows without reading the log.
    obstacle: Option<String>,
}

pub fn origin(Session { site, db, .. }: &mut Session, _: &Request) -> Result<Series> {
    let place = site.config.place();
    site.with_ledger(db, |db, ledger| {
        let current = Origin::current(db, ledger)?;
        let obstacle = match grow::refuse_an_unsettled_log(db, ledger, current.as_ref(), &place) {
            Ok(()) => None,
            Err(Error::Unsettled(cause)) => Some(cause),
            Err(error) => return Err(error),
        };
        let (since, origin) = current.unzip();
        let mut vkeys = Vec::new();
        if let Some(origin) = &origin {
            vkeys.extend(ledger.keys.all().iter().map(|key| evidence::verifier_key(&origin.name, key)));
        }
        let start = Selection(ledger.tables).one(db, since.unwrap_or(0))?;
        let sound_start = start.filter(|entry| evidence::verify::damage(entry, ledger.keys).is_none());
        let reason = sound_start.as_ref().map(Reason::of).filter(|reason| reason.text.is_some());
        Ok(Series { origin, since, reason, vkeys, obstacle })
    })
}

/// A checkpoint of this site's, in a file that is given as a string, or as `$bytes` where it is not UTF-8.
fn own_checkpoint(session: &mut Session, file: &Value) -> Result<Checkpoint> {
    let bytes = file.as_str().map(Vec::from).or_else(|| value::as_bytes(file));
    let note =
        bytes.and_then(Checkpoint::find).ok_or_else(|| Error::BadRequest("the file holds no checkpoint".into()))?;
    Checkpoint::open(&note, &Trust::own_for(&note, &*session.site.keys(session.db)?)).map_err(|refusal| {
        Error::BadRequest(match refusal {
            Refusal::Unsigned => {
                "the checkpoint is not signed by this site's key: it was altered, or is another site's".into()
            }
            Refusal::BadSignature => {
                format!("the checkpoint is not signed by this site's key: it {refusal}, so it was altered")
            }
            _ => format!("the checkpoint {refusal}"),
        })
    })
}

#[derive(Serialize)]
pub struct Consistency {
    from: u64,
    #[serde(flatten)]
    to: Signed,
    #[serde(serialize_with = "evidence::write_hashes")]
    proof: Vec<tlog_tiles::Hash>,
}

pub fn prove_consistency(session: &mut Session, request: &Request) -> Result<Consistency> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        since: Value,
    }
    let old = own_checkpoint(session, &request.args::<Args>()?.since)?;
    let to = latest(session, request)?;
    let (size, root) = (to.checkpoint.size, to.checkpoint.root);
    let diverged = || {
        Error::Unsettled("today's log does not extend that checkpoint: verify the log against the checkpoint to see what is affected".into())
    };
    if old.size == 0 {
        return Ok(Consistency { from: 0, to, proof: Vec::new() });
    }
    if old.size > size {
        return Err(diverged());
    }
    let proof = session.site.with_ledger(session.db, |db, ledger| {
        Tiles::default().prove(db, ledger.tables, |tiles| tlog_tiles::prove_tree(size, old.size, tiles))
    })?;
    tlog_tiles::check_tree(&proof, size, root, old.size, old.root).map_err(|_| diverged())?;
    Ok(Consistency { from: old.size, to, proof })
}

/// A restore of database and data folder together leaves no other trace than that a checkpoint of
/// the present origin no longer fits. From this entry on, nothing more is signed under it.
fn record_divergence(
    session: &mut Session,
    request: &Request,
    checkpoint: &Checkpoint,
    finding: &Finding,
) -> Result<()> {
    let context = context(session, request)?;
    transact(session, context, |tx| {
        if let Some((since, _)) =
            Origin::current(tx.db, tx.ledger)?.filter(|(_, origin)| origin.name == checkpoint.origin)
            && grow::refuse_a_break(tx.db, tx.ledger, since).is_ok()
        {
            let event = Event::about_the_log(
                Claims::BREAK,
                Outcome::Failure,
                &json!({"damage": finding, "checkpoint": checkpoint}),
            );
            tx.log_claiming(event, Claims { chain_break: Some(finding.clone()), ..Claims::default() });
        }
        Ok(())
    })
}

pub fn verify(session: &mut Session, request: &Request) -> Result<Progress> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        progress: Option<Progress>,
        /// For the first step: a text with a checkpoint that the log must extend.
        checkpoint: Option<serde_json::Value>,
    }
    let progress = match request.args()? {
        Args { progress: Some(progress), .. } => progress,
        Args { checkpoint, .. } => {
            catch_up(session);
            let checkpoint = checkpoint.map(|text| own_checkpoint(session, &text)).transpose()?;
            checkpoint.map(Progress::against).unwrap_or_default()
        }
    };
    let next = session.site.with_ledger(session.db, |db, ledger| {
        let mut next = progress.clone();
        next.step(db, ledger).map(|()| next)
    })?;
    if let ([finding], Some(extension)) = (&next.findings[..], &next.checkpoint)
        && extension.is_extended == Some(false)
    {
        record_divergence(session, request, &extension.checkpoint, finding)?;
    }
    if next.done {
        // Its findings take the place of whatever readers had met.
        session.site.troubles.clear(Concern::Altered);
        next.clone().without_checkpoint().leave_word(&session.site.troubles);
    }
    Ok(next)
}

pub fn verdict(Session { site, db, .. }: &mut Session, request: &Request) -> Result<Standing> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        last: Option<Progress>,
    }
    let (Args { last }, troubles) = (request.args()?, site.troubles.clone());
    site.with_ledger(db, |db, ledger| Standing::of(db, ledger, last.clone(), &troubles))
}

/// The caller checks the user's right, and vouches for the verification.
pub fn acknowledge_damage(session: &mut Session, request: &Request) -> Result<Progress> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        progress: Progress,
        reason: String,
    }
    let (Args { progress, reason }, context) = (request.args()?, context(session, request)?);
    check_reason(&reason)?;
    let after = transact(session, context, |tx| progress.acknowledge(tx, reason.trim()))?;
    after.clone().without_checkpoint().leave_word(&session.site.troubles);
    Ok(after)
}
