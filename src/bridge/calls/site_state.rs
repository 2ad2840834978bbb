//! Calls that hold users, roles and plugins against the log. The caller hands them in as they stand.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::recording::{catch_up_and_read_drafts, record_events};
use super::{Request, check_reason};
use crate::base::error::Result;
use crate::bridge::process::Session;
use crate::evidence::site_state::{self, Drifted, Logged, Part};
use crate::ledger::event::{SiteState, fingerprint_site_state};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Survey {
    part: String,
    present: SiteState,
    /// These three are as for records.
    read_at: i64,
    complete: Option<i64>,
    #[serde(default)]
    renew_before: i64,
    /// A subject, and the reason for taking it as it is from now on.
    acknowledge: Option<(String, String)>,
}

#[derive(Serialize)]
pub struct Surveyed {
    drifted: Vec<Drifted>,
}

pub fn drift(session: &mut Session, request: &Request) -> Result<Surveyed> {
    let Survey { part, present, read_at, complete, renew_before, acknowledge } = request.args()?;
    let part = Part::named(&part)?;
    acknowledge.iter().try_for_each(|(_, reason)| check_reason(reason))?;
    let drafted = catch_up_and_read_drafts(session)?;
    let present = fingerprint_site_state(present, &*session.site.keys(session.db)?);
    let Some(logged) = session.site.with_ledger(session.db, |db, ledger| Logged::of(db, ledger, part, complete))?
    else {
        record_events(session, request, vec![part.snapshot(present).dated(read_at)])?;
        return Ok(Surveyed { drifted: Vec::new() });
    };
    let (mut drifted, mut events) = (logged.compare(&present), Vec::new());
    // A request that is still running has changed these, and has yet to log that.
    drifted.retain(|one| !drafted.iter().any(|event| event.site_state.contains_key(&one.subject)));
    // It is of what the log has, so that findings outlast retention.
    if logged.taken.is_none_or(|time| time.as_second() < renew_before) {
        events.push(part.snapshot(logged.state()).dated(read_at));
    }
    if let Some((subject, reason)) = acknowledge {
        let found = drifted.iter().find(|one| one.subject == subject);
        events.extend(found.map(|one| one.acknowledgement(part, &present, &reason).dated(read_at)));
    }
    record_events(session, request, events)?;
    Ok(Surveyed { drifted })
}

pub fn user_parts(Session { site, db, .. }: &mut Session, _: &Request) -> Result<BTreeSet<u64>> {
    site.with_ledger(db, site_state::user_parts)
}
