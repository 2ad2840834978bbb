//! The values that a filter form can offer.

use serde::Serialize;

use crate::base::db::{Db, Row, literal};
use crate::base::error::Result;
use crate::ledger::schema::Tables;

const MOST_VALUES: usize = 200;

/// Types have no index, so they are taken from the newest entries.
const RECENT_ENTRIES: usize = 5000;

#[derive(Serialize)]
pub struct Facets {
    actions: Vec<String>,
    types: Vec<String>,
    /// Id, and the login in that user's newest entry.
    users: Vec<(u64, Option<String>)>,
}

/// Of the whole log, or of the entries of one object: its type and id.
pub fn of(db: &mut Db, Tables { ledger, contexts, .. }: &Tables, object: Option<&(String, String)>) -> Result<Facets> {
    let scope = object
        .map_or("TRUE".into(), |(kind, id)| format!("object_type = {} AND object_id = {}", literal(kind), literal(id)));
    let [actions, types, users] = db.answers([
        &format!("SELECT DISTINCT action FROM {ledger} WHERE {scope} ORDER BY 1 LIMIT {MOST_VALUES}"),
        &format!("SELECT DISTINCT object_type FROM (SELECT object_type FROM {ledger} WHERE {scope} ORDER BY seq DESC LIMIT {RECENT_ENTRIES}) recent ORDER BY 1 LIMIT {MOST_VALUES}"),
        &format!(
            "SELECT l.user_id, c.login FROM (SELECT MAX(seq) seq FROM {ledger} WHERE user_id > 0 AND {scope} GROUP BY user_id ORDER BY 1 DESC LIMIT {MOST_VALUES}) newest \
             JOIN {ledger} l ON l.seq = newest.seq LEFT JOIN {contexts} c ON c.id = l.context_id ORDER BY 2"
        ),
    ])?;
    let texts = |rows: Vec<Row>| rows.into_iter().filter_map(|mut row| row.take().string()).collect();
    let users = users.into_iter().filter_map(|mut row| Some((row.take().number()?, row.take().string()))).collect();
    Ok(Facets { actions: texts(actions), types: texts(types), users })
}
