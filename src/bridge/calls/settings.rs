//! Calls on the settings that the log has sealed.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Request;
use super::recording::transact;
use crate::alerts::weakening::{self, Values};
use crate::base::db::Db;
use crate::base::error::{Error, Result};
use crate::bridge::process::Session;
use crate::evidence::verify::Checker;
use crate::ledger::event::{Context, Event, Outcome};
use crate::ledger::settings::{self, SealedSettings};
use crate::ledger::{Answers, Claims, Finding, Ledger, OlderRows, Tip, last_seq};
use crate::reading::query::View;
use crate::recording::capture::refused_setting;
use crate::recording::sealing::{self, Effort};
use crate::recording::settings_copy::Copied;
use crate::recording::trouble::Concern;

/// Brings the copy in the data folder up to date. It makes neither a key nor a table.
pub fn in_force(session: &mut Session, request: &Request) -> Result<Option<Copied>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        /// What the host's database has. It counts only for a site whose settings have never been sealed.
        stored: Values,
        /// Seals them now, where the log has entries and no settings.
        may_seal: bool,
    }
    let (Args { stored, may_seal }, Session { site, db, .. }) = (request.args()?, &mut *session);
    let now = Timestamp::now().as_second();
    if !may_seal && site.troubles.get(Concern::Stalled).is_some_and(|stall| stall.rest_until > now) {
        return Err(Error::Timeout);
    }
    db.patience = if may_seal { Effort::Patient } else { Effort::Routine }.patience();
    let keys = site.load_or_make_keys(db, false)?;
    let ledger = site.ledger(&keys);
    let read = db.attempt(|db| {
        let chain_id = settings::chain_id(db, ledger)?;
        Ok((SealedSettings::in_force(db, ledger, &chain_id)?, last_seq(db, ledger.tables)? > 0))
    });
    let (logged, has_entries) = read.or_else(|error| error.is_missing_table().then(Default::default).ok_or(error))?;
    let is_due = may_seal && has_entries && !logged.is_whole;
    let follow = |copy: Option<Copied>, logged| {
        let mut copy = copy.unwrap_or_else(|| Copied { settings: SealedSettings::first(&stored), ..Copied::default() });
        copy.follow(logged);
        let (state_key, hold_key) =
            (hex::encode(keys.state_key()), hex::encode(keys.current().hold_key().public_key().as_bytes()));
        Some(Copied { checked: now, state_key, hold_key, ..copy })
    };
    let copy = site.settings_copy.update(|copy| follow(copy, logged));
    let Some(present) = copy.as_ref().filter(|_| is_due) else { return Ok(copy) };
    let logged = seal(session, SealedSettings { is_whole: true, ..present.settings.clone() })?;
    Ok(session.site.settings_copy.update(|copy| follow(copy, logged)))
}

/// Gives what the log then has, since another process may have been first.
fn seal(session: &mut Session, mut present: SealedSettings) -> Result<SealedSettings> {
    // Where a default has changed, such a site keeps what it had.
    present.take_in(SealedSettings::first(&[("upgraded_from".into(), 1.into())].into()));
    // What the earlier release left waiting happened first.
    sealing::flush(session.site, session.outbox, session.db, Effort::Patient);
    transact(session, Context::default(), |tx| {
        let mut logged = SealedSettings::in_force(tx.db, tx.ledger, &tx.chain_id)?;
        if !logged.is_whole {
            logged.take_in(present.clone());
            let event = Event::about_the_log(settings::SEALED, Outcome::Success, &Value::Null);
            let claims = Claims { older_rows: Some(OlderRows::of(tx.db, tx.ledger)?), ..Claims::default() };
            tx.log_claiming(Event { settings: Some(logged.clone()), ..event }, claims);
        }
        Ok(logged)
    })
}

/// Takes every setting that the database has wrong. Each such value is logged once.
pub fn dispute(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Dispute {
        sealed: Value,
        stored: Value,
        digest: String,
    }
    let (disputes, rules) = (request.args::<BTreeMap<String, Dispute>>()?, session.site.config.settings.clone());
    // A backup has older settings. The restore is alerted itself, and finishing it puts the sealed values back.
    if !disputes.is_empty() && !session.site.with_ledger(session.db, has_an_unfinished_restore)? {
        transact(session, Context::default(), |tx| {
            let logged = SealedSettings::in_force(tx.db, tx.ledger, &tx.chain_id)?;
            for (name, Dispute { sealed, stored, digest }) in &disputes {
                let mut event = refused_setting(name, sealed.clone(), stored.clone(), &rules);
                let version = logged.values.get(name).map_or(0, |version| version.at);
                event.derive_id(tx.ledger.keys.fingerprint(format!("{name} {version} {digest}").as_bytes()).as_bytes());
                tx.log_once(event)?;
            }
            Ok(())
        })?;
    }
    let disputed = disputes.into_iter().map(|(name, dispute)| (name, dispute.digest)).collect();
    session.site.settings_copy.update(|copy| Some(Copied { disputed, ..copy? }));
    Ok(())
}

fn has_an_unfinished_restore(db: &mut Db, ledger: Ledger) -> Result<bool> {
    let (tip, _) = Tip::begin(db, ledger, false, ["COMMIT"])?;
    let answers = Answers::of(db, ledger)?;
    let open_breaks = answers.breaks.iter().filter(|finding| answers.series_after(finding).is_none());
    Ok(open_breaks.chain(&tip.damage()).any(Finding::may_be_a_restore))
}

#[derive(Serialize)]
pub struct Weakened {
    entry: View,
    before: Values,
}

pub fn weakened(Session { site, db, .. }: &mut Session, _: &Request) -> Result<Vec<Weakened>> {
    let mut checker = Checker::of(site, db)?;
    let changes = site.with_ledger(db, weakening::recent)?;
    let shown = |(entry, before)| {
        let entry = View::of(&entry, checker.check(db, &entry)?, &site.config.settings).without_long_values();
        Ok(Weakened { entry, before })
    };
    changes.into_iter().map(shown).collect()
}
