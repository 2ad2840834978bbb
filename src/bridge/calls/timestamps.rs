//! Calls that have checkpoints dated by a time-stamping authority.

use base64::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Request;
use super::recording::{context, transact};
use crate::base::error::{Error, Result};
use crate::base::random;
use crate::bridge::process::Session;
use crate::evidence::timestamp::{Stamp, TIMESTAMPED};
use crate::ledger::Selection;
use crate::ledger::event::{Event, Outcome};

#[derive(Serialize)]
pub struct Due {
    entry: u64,
    /// The second at which the checkpoint was published.
    since: i64,
    nonce: String,
    /// The body to post, in Base64.
    request: String,
}

pub fn due(Session { site, db, .. }: &mut Session, request: &Request) -> Result<Vec<Due>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        since: i64,
    }
    let Args { since } = request.args()?;
    let ask = |(since, stamp): (i64, Stamp)| {
        let nonce = random::bytes()?;
        Ok(Due {
            entry: stamp.entry,
            since,
            nonce: hex::encode(nonce),
            request: BASE64_STANDARD.encode(stamp.request(&nonce)),
        })
    };
    site.with_ledger(db, |db, ledger| Stamp::due(db, ledger, since))?.into_iter().map(ask).collect()
}

pub fn keep(session: &mut Session, request: &Request) -> Result<()> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        entry: u64,
        #[serde(with = "hex")]
        nonce: [u8; 8],
        authority: String,
        /// In Base64.
        response: String,
    }
    let (args, context) = (request.args::<Args>()?, context(session, request)?);
    let response = BASE64_STANDARD.decode(&args.response).map_err(|_| Error::field("response", "must be Base64"))?;
    transact(session, context, |tx| {
        let published =
            Selection(tx.ledger.tables).one(tx.db, args.entry)?.and_then(|entry| Stamp::of(&entry, tx.ledger));
        let published =
            published.ok_or_else(|| Error::NotFound(format!("entry {} holds no checkpoint", args.entry)))?;
        let mut stamp = Stamp { entry: args.entry, authority: args.authority.clone(), ..published };
        stamp.accept(&args.nonce, &response)?;
        tx.log(Event::about_the_log(TIMESTAMPED, Outcome::Success, &json!(stamp)));
        Ok(())
    })
}
