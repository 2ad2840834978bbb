//! Calls about assets and locations. They touch neither the database nor the key.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::Request;
use crate::access::Viewer;
use crate::error::Result;
use crate::process::Session;
use crate::records::{self, Edit, Names, Plan, Record};

/// In the order of the records; null for one that the viewer may not see.
type Projections = Vec<Option<Map<String, Value>>>;

pub fn format_assets(session: &mut Session, request: &Request) -> Result<Projections> {
    format("asset", session, request)
}

pub fn format_locations(session: &mut Session, request: &Request) -> Result<Projections> {
    format("location", session, request)
}

fn format(post_type: &str, session: &Session, request: &Request) -> Result<Projections> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Args {
        #[serde(default)]
        viewer: Viewer,
        records: Vec<Record>,
        #[serde(default)]
        names: Names,
    }
    let Args { viewer, records, names } = request.args()?;
    let project = |record: &Record| records::project(record, &viewer, &names, &session.site.config.settings);
    Ok(records
        .iter()
        .map(|record| Some(record).filter(|record| record.post_type == post_type).and_then(project))
        .collect())
}

pub fn plan_edit(session: &mut Session, request: &Request) -> Result<Plan> {
    request.args::<Edit>()?.plan(&session.site.config.settings)
}
