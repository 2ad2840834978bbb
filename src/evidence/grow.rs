//! Extends the stored tree and signs it. Under one origin the tree only ever grows from its last
//! signed root, by genuine entries without a gap, so that no two histories are signed under one name.

use tlog_tiles::record_hash;

use super::pause::{damaged_tree, paused};
use super::tiles::Edge;
use super::{Checkpoint, absent_leaf};
use crate::base::config::SiteConfig;
use crate::base::db::{Db, Script, literal};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::ledger::{self, Claims, Finding, Ledger, Origin, Selection, Tip};
use crate::recording::trouble::Troubles;

const LEAVES_PER_STEP: u64 = 20_000;

/// The name of a tree that is being made ready for a new origin. It is never handed out.
const UNNAMED: &str = "tallystick/unnamed";

/// The stored tree after one step.
pub struct Grown {
    pub checkpoint: Checkpoint,
    pub note: String,
    /// Where the ledger ended when the step began.
    pub last_seq: u64,
}

fn broken(finding: &Finding) -> Error {
    let (first, last) = (finding.seq.unwrap_or(0), finding.last().unwrap_or(0));
    paused(&match finding.kind {
        ledger::Damage::RolledBack | ledger::Damage::Truncated => {
            format!("entries {first} to {last} were sealed and are gone, as after the restoring of a backup")
        }
        ledger::Damage::Diverged | ledger::Damage::Replaced => {
            "the log is not the one that this site signed before, as after the restoring of a backup".into()
        }
        _ => format!("the log was found damaged at entry {first}"),
    })
}

/// A name that no copy of the site will choose too.
pub fn new_origin(config: &SiteConfig) -> Result<Origin> {
    let address = config.address().replace(|c: char| !c.is_ascii_graphic() || c == '+', "_");
    let name = format!("{address:.150}/tallystick/{}", hex::encode(random::bytes::<6>()?));
    Ok(Origin { name, place: config.place() })
}

fn refuse_a_copy(origin: &Origin, place: &str) -> Result<()> {
    if origin.place == place {
        return Ok(());
    }
    Err(paused(&format!(
        "this log was signed for {}, and is now at {place}: it is a copy, or the site has moved",
        origin.place
    )))
}

/// Why nothing may be signed, as far as that shows without reading the log. `origin` is the current one, with the entry that started it.
pub fn refuse_an_unsettled_log(db: &mut Db, ledger: Ledger, origin: Option<&(u64, Origin)>, place: &str) -> Result<()> {
    if let Some((_, origin)) = origin {
        refuse_a_copy(origin, place)?;
    }
    refuse_a_break(db, ledger, origin.map_or(0, |(since, _)| *since))?;
    refuse_a_damaged_tip(db, ledger)
}

/// Where one was put on record after the entry `since`.
pub fn refuse_a_break(db: &mut Db, ledger: Ledger, since: u64) -> Result<()> {
    let recorded = Claims::newest(db, ledger, Claims::BREAK)?
        .filter(|(seq, _)| *seq > since)
        .and_then(|(_, claims)| claims.chain_break);
    recorded.map_or(Ok(()), |finding| Err(broken(&finding)))
}

fn refuse_a_damaged_tip(db: &mut Db, ledger: Ledger) -> Result<()> {
    Tip::begin(db, ledger, false, ["COMMIT"])?.0.damage().map_or(Ok(()), |finding| Err(broken(&finding)))
}

/// One step under `origin`, in a transaction of its own. It does not hold writers up.
pub fn extend(db: &mut Db, ledger: Ledger, origin: &Origin, troubles: &Troubles) -> Result<Grown> {
    let (tip, _) = Tip::begin(db, ledger, false, [])?;
    if let Some(finding) = tip.damage() {
        return Err(broken(&finding));
    }
    let (_, mut edge) =
        stored(db, ledger)?.filter(|(checkpoint, _)| checkpoint.origin == origin.name).ok_or_else(damaged_tree)?;
    let (through, mut obstacle) = (tip.last.0.min(edge.size + LEAVES_PER_STEP), None);
    let rest = format!("l.seq > {} AND l.seq <= {through} ORDER BY l.seq", edge.size);
    let is_first_of_origin = |entry: &ledger::Entry| Claims::of(entry).origin.as_ref() == Some(origin);
    Selection(ledger.tables).each(db, &rest, |entry| {
        let is_linked = edge.last_leaf == Some(record_hash(entry.link.prev_hash.bytes())) || is_first_of_origin(&entry);
        if obstacle.is_some() || entry.number() != edge.size + 1 || !entry.is_genuine(ledger.keys) || !is_linked {
            return;
        }
        obstacle = Claims::of(&entry).chain_break;
        edge.push(record_hash(entry.link.hash.bytes()));
    })?;
    if let Some(finding) = obstacle {
        return Err(broken(&finding));
    }
    if edge.size < through {
        troubles.raise_altered(edge.size + 1);
        return Err(paused(&format!("entry {} is missing or was altered", edge.size + 1)));
    }
    // The snapshot may be older than another process's step, but the tree is never ahead of the ledger itself.
    if edge.size > tip.last.0
        && db
            .cell(&format!(
                "SELECT 1 FROM {} WHERE seq >= {} LIMIT 1 LOCK IN SHARE MODE",
                ledger.tables.ledger, edge.size
            ))?
            .is_null()
    {
        return Err(broken(&ledger::Damage::RolledBack.across(tip.last.0 + 1, edge.size)));
    }
    let grown = store(db, ledger, &edge, &origin.name, tip.last.0)?;
    db.execute("COMMIT").map(|()| grown)
}

/// One step towards a tree for a new origin, over the ledger as it is, in the caller's transaction.
/// Once that reaches `last_seq`, it is signed as `name`.
pub fn prepare(db: &mut Db, ledger: Ledger, last_seq: u64, name: &str) -> Result<Grown> {
    let mut edge = stored(db, ledger)?.map(|(_, edge)| edge).filter(|edge| edge.size <= last_seq).unwrap_or_default();
    let meeting = Selection(ledger.tables).one(db, edge.size)?.filter(|entry| entry.is_genuine(ledger.keys));
    if meeting.is_some_and(|entry| edge.last_leaf != Some(record_hash(entry.link.hash.bytes()))) {
        edge = Edge::default();
    }
    let through = last_seq.min(edge.size + LEAVES_PER_STEP);
    let fill_to = |edge: &mut Edge, size| (edge.size..size).for_each(|_| edge.push(absent_leaf()));
    Selection(ledger.tables).each(
        db,
        &format!("l.seq > {} AND l.seq <= {through} ORDER BY l.seq", edge.size),
        |entry| {
            if entry.number() > edge.size && entry.is_genuine(ledger.keys) {
                fill_to(&mut edge, entry.number() - 1);
                edge.push(record_hash(entry.link.hash.bytes()));
            }
        },
    )?;
    fill_to(&mut edge, through);
    store(db, ledger, &edge, if through == last_seq { name } else { UNNAMED }, last_seq)
}

/// Takes the tree's lock.
fn stored(db: &mut Db, ledger: Ledger) -> Result<Option<(Checkpoint, Edge)>> {
    let note = db.cell(&format!("SELECT value FROM {} WHERE name = 'checkpoint' FOR UPDATE", ledger.tables.state))?;
    let Some(checkpoint) = note.text().and_then(|note| Checkpoint::open_own(&note, ledger.keys)) else {
        return Ok(None);
    };
    Ok(Edge::load(db, ledger.tables, checkpoint.size, checkpoint.root)?.map(|edge| (checkpoint, edge)))
}

fn store(db: &mut Db, ledger: Ledger, edge: &Edge, name: &str, last_seq: u64) -> Result<Grown> {
    let checkpoint = Checkpoint { origin: name.into(), size: edge.size, root: edge.root() };
    let (note, mut script) = (checkpoint.sign(ledger.keys)?, Script::new(db.packet_limit()?));
    edge.save(&mut script, ledger.tables);
    script.statement(&format!("REPLACE INTO {} VALUES ('checkpoint', {})", ledger.tables.state, literal(&note)));
    script.run(db).map(|()| Grown { checkpoint, note, last_seq })
}
