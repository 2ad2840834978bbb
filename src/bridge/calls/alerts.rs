//! Calls that prepare what the host sends: batches of entries, and alerts.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Request;
use super::recording::catch_up;
use crate::alerts::alert::{self, Rule, State, Verdict};
use crate::alerts::cursor::{Cursor, Delivery};
use crate::alerts::forward::{self, Batch, Format, Order};
use crate::alerts::retry_after;
use crate::alerts::webhook::{self, Headers};
use crate::base::error::Result;
use crate::bridge::process::Session;
use crate::evidence::verify::Checker;

#[derive(Serialize)]
pub struct Signed<T> {
    #[serde(flatten)]
    message: T,
    headers: Headers,
}

pub fn forward_batch(session: &mut Session, request: &Request) -> Result<Signed<Batch>> {
    let order: Order = request.args()?;
    catch_up(session);
    let (settings, mut checker) = (session.site.config.settings.clone(), Checker::of(session.site, session.db)?);
    let batch = session
        .site
        .with_ledger(session.db, |db, ledger| forward::batch(db, ledger.tables, &mut checker, &settings, &order))?;
    let headers = if order.format == Format::Json { sign(session, &order.nonce, &batch.body)? } else { Headers::new() };
    Ok(Signed { message: batch, headers })
}

/// Without a state, it only judges the rule.
pub fn alert_check(session: &mut Session, request: &Request) -> Result<Option<Verdict>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        rule: Rule,
        state: Option<State>,
    }
    let Args { rule, state } = request.args()?;
    let Some(state) = state else {
        return rule.condition(&session.site.tables).map(|_| None);
    };
    catch_up(session);
    let (settings, mut checker) = (session.site.config.settings.clone(), Checker::of(session.site, session.db)?);
    session.site.with_ledger(session.db, |db, ledger| {
        alert::check(db, ledger.tables, &mut checker, &settings, &rule, state).map(Some)
    })
}

#[derive(Serialize)]
pub struct Body {
    body: String,
}

/// Needs the key but not the database, whose absence may be the news.
pub fn webhook(session: &mut Session, request: &Request) -> Result<Signed<Body>> {
    #[derive(Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Message {
        Json(Value),
        Slack(Vec<String>),
    }
    #[derive(Deserialize)]
    struct Args {
        #[serde(flatten)]
        message: Message,
        #[serde(default)]
        nonce: String,
    }
    let Args { message, nonce } = request.args()?;
    let body = match message {
        Message::Json(payload) => payload.to_string(),
        Message::Slack(lines) => webhook::slack(&lines),
    };
    Ok(Signed { headers: sign(session, &nonce, &body)?, message: Body { body } })
}

pub fn webhook_secret(Session { site, db, .. }: &mut Session, _: &Request) -> Result<String> {
    Ok(webhook::secret_text(&site.keys(db)?.webhook_secret(&site.config.prefix)))
}

fn sign(Session { site, db, .. }: &mut Session, nonce: &str, body: &str) -> Result<Headers> {
    Ok(webhook::sign(&*site.keys(db)?.webhook_secret(&site.config.prefix), nonce, body, Timestamp::now().as_second()))
}

pub fn forward_advance(_: &mut Session, request: &Request) -> Result<Cursor> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        cursor: Cursor,
        format: Format,
        delivery: Option<Delivery>,
    }
    let Args { cursor, format, delivery } = request.args()?;
    Ok(cursor.advance(format, delivery))
}

pub fn retry_after(_: &mut Session, request: &Request) -> Result<i64> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        header: String,
        date: String,
    }
    let Args { header, date } = request.args()?;
    Ok(retry_after::seconds(&header, &date, Timestamp::now()))
}
