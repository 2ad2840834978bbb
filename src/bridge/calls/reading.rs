//! Calls that read the log. Most first seal what is waiting.

use serde::Deserialize;

use super::Request;
use super::recording::catch_up;
use crate::base::error::Result;
use crate::bridge::process::Session;
use crate::evidence::verify::Checker;
use crate::ledger::Entry;
use crate::reading::query::{self, Count, Page, Query, View, facets::Facets, paths::Paths, stats::Stats};

pub fn list(session: &mut Session, request: &Request) -> Result<Page> {
    let query: Query = request.args()?;
    if query.cursor.is_none() {
        catch_up(session);
    }
    let settings = session.site.config.settings.clone();
    let mut checker = Checker::of(session.site, session.db)?;
    session.site.with_ledger(session.db, |db, ledger| query::page(db, ledger.tables, &mut checker, &settings, &query))
}

pub fn stats(session: &mut Session, request: &Request) -> Result<Stats> {
    let Query { filter, .. } = request.args()?;
    catch_up(session);
    session.site.with_ledger(session.db, |db, ledger| query::stats::of(db, ledger.tables, &filter))
}

pub fn count(session: &mut Session, request: &Request) -> Result<Count> {
    let query: Query = request.args()?;
    if query.cursor.is_none() {
        catch_up(session);
    }
    session.site.with_ledger(session.db, |db, ledger| query::count(db, ledger.tables, &query))
}

pub fn facets(session: &mut Session, request: &Request) -> Result<Facets> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        object: Option<(String, String)>,
    }
    let Args { object } = request.args()?;
    session.site.with_ledger(session.db, |db, ledger| query::facets::of(db, ledger.tables, object.as_ref()))
}

pub fn show(session: &mut Session, request: &Request) -> Result<View> {
    let entry = entry(session, request)?;
    let verdict = Checker::of(session.site, session.db)?.check(session.db, &entry)?;
    Ok(View::of(&entry, verdict, &session.site.config.settings))
}

pub fn paths(session: &mut Session, request: &Request) -> Result<Paths> {
    let entry = entry(session, request)?;
    Ok(query::paths::of(&query::concealed(&entry, &session.site.config.settings).unwrap_or(entry)))
}

/// By which a filter finds an address that was stored masked or only as its hash.
pub fn address_hashes(session: &mut Session, request: &Request) -> Result<Vec<String>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        addresses: Vec<String>,
    }
    let (Args { addresses }, keys) = (request.args()?, session.site.keys(session.db)?);
    let addresses = addresses.iter().filter_map(|address| address.parse::<std::net::IpAddr>().ok());
    Ok(addresses.map(|address| keys.address_hash(address.to_canonical().to_string().as_bytes())).collect())
}

fn entry(session: &mut Session, request: &Request) -> Result<Entry> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        seq: u64,
    }
    let Args { seq } = request.args()?;
    catch_up(session);
    session.site.with_ledger(session.db, |db, ledger| query::one(db, ledger.tables, seq))
}
