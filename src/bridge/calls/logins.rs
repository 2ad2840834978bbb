//! Failed logins, which are counted where they are too many to log one by one.

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::json;

use super::Request;
use super::write::{self, Receipt};
use crate::capture::text::Text;
use crate::error::Result;
use crate::event::{Event, Log, Outcome, Recorded};
use crate::flood::{self, Tally};
use crate::limits::NAME_CHARS;
use crate::process::Session;

/// There is no place for the name that was typed: one that is not an account's may be a password.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Failure {
    account: Option<(u64, Text)>,
    reason: Text,
}

pub fn failed(session: &mut Session, request: &Request) -> Result<Receipt> {
    let Failure { account, reason } = request.args()?;
    let (id, login) = account.map(|(id, login)| (id.to_string(), login.fit(NAME_CHARS))).unzip();
    let (context, now) = (write::context(session, request)?, Timestamp::now());
    // Where no count can be kept, each failure gets its entry.
    if let Ok(mut held) = session.site.failed_logins.hold() {
        if held.tally.is_over(now) {
            journal_count(session, &mut held.tally)?;
        }
        let is_shown = held.tally.admit(login.as_deref(), &context, now);
        if held.save().is_ok() && !is_shown {
            return write::record_events(session, request, Vec::new());
        }
    }
    let event = Event {
        family: flood::FAMILY.into(),
        object_type: id.is_some().then(|| "user".into()),
        object_id: id,
        object_name: login,
        outcome: Outcome::Failure,
        metadata: Some(json!({"reason": reason.fit(NAME_CHARS)}).to_string()),
        ..Event::new(Log::Site, flood::ACTION)
    };
    write::record_events(session, request, vec![event])
}

/// Records the failures that have been counted, if their minute is over or `at_once`.
pub(super) fn close_count(session: &mut Session, at_once: bool) {
    if !session.site.failed_logins.exists() {
        return;
    }
    let mut close = || {
        let mut held = session.site.failed_logins.hold()?;
        if !(at_once || held.tally.is_over(Timestamp::now())) || !journal_count(session, &mut held.tally)? {
            return Ok(());
        }
        held.save()
    };
    if let Err(error) = close() {
        session.site.warnings.push(format!("the count of failed logins has to wait: {error}"));
    }
}

/// Before the tally is saved, so that a crash counts twice rather than not at all.
fn journal_count(Session { site, outbox, db, .. }: &mut Session, tally: &mut Tally) -> Result<bool> {
    let keys = site.keys(db)?;
    Ok(tally.take().map(|event| outbox.push(vec![Recorded::by_the_system(event)], site, keys.current())).is_some())
}
