//! An entry as readers get it.

use serde::Serialize;
use serde_json::Value;
use uuid::Uuid;

use super::summary::Summary;
use crate::base::clock::WHOLE_SECONDS;
use crate::base::config::Settings;
use crate::base::db::Cell;
use crate::evidence::verify::Checked;
use crate::ledger::event::{Details, Via};
use crate::ledger::{Claims, Entry};

/// Keys may be added; none is renamed or removed.
#[derive(Serialize)]
pub struct View {
    pub seq: u64,
    log: Option<String>,
    object_type: Option<String>,
    /// A number, or text for a key that is not one.
    object_id: Value,
    object_name: Option<String>,
    user_id: Option<u64>,
    user_login: Option<String>,
    user_email: Option<String>,
    via: Option<Via>,
    impersonator_login: Option<String>,
    action: Option<String>,
    family: Option<String>,
    field_name: Option<String>,
    old_value: Option<String>,
    new_value: Option<String>,
    file_name: Option<String>,
    /// UTC, as in the log tables.
    timestamp: Option<String>,
    /// The same, to the microsecond.
    occurred_at: Option<String>,
    outcome: Option<String>,
    scope: Option<String>,
    origin: Option<String>,
    metadata: Value,
    details: Details,
    channel: Option<String>,
    method: Option<String>,
    route: Option<String>,
    status: Option<u64>,
    ip_address: Option<String>,
    ip_hash: Option<String>,
    user_agent: Option<String>,
    request_id: Option<Uuid>,
    event_id: Option<Uuid>,
    row_id: Option<u64>,
    adopted: bool,
    /// The log that it was taken over from.
    imported: Option<String>,
    reason: Option<String>,
    /// The entry that it undoes.
    reverts: Option<u64>,
    #[serde(flatten)]
    verdict: Checked,
    /// The entry that accounts for this one's content being gone.
    blanked_by: Option<u64>,
    /// The actor's login was erased, and must not be looked up again.
    actor_erased: bool,
    hash: Option<String>,
    prev_hash: Option<String>,
    /// What a sentence about the entry has to say.
    change: Option<Summary>,
}

impl View {
    /// Values may be megabytes long, and `change` has what a sentence needs of a field's.
    pub fn without_long_values(mut self) -> Self {
        for value in [&mut self.old_value, &mut self.new_value] {
            value.take_if(|value| value.len() > crate::base::limits::NAME_CHARS);
        }
        self
    }

    pub fn of(entry: &Entry, verdict: Checked, settings: &Settings) -> Self {
        let concealed = super::concealed(entry, settings);
        let entry = concealed.as_ref().unwrap_or(entry);
        let Entry { envelope, annex, context, row, link, .. } = entry;
        let details = entry.details();
        let Claims { via, imported, .. } = Claims::of(entry);
        let uuid = |cell: &Cell| Uuid::from_slice(cell.bytes()).ok();
        // PHP reads a larger number as a float.
        let object_number = envelope.object_id.number().filter(|id| i64::try_from(*id).is_ok());
        Self {
            seq: entry.number(),
            log: envelope.log.string(),
            object_type: envelope.object_type.string(),
            object_id: object_number.map_or_else(|| envelope.object_id.string().into(), Value::from),
            object_name: annex.object_name.string(),
            user_id: envelope.user_id.number(),
            user_login: context.actor.login.string(),
            user_email: context.actor.email.string(),
            impersonator_login: impersonator_login(via.as_ref(), &details),
            via,
            action: envelope.action.string(),
            family: envelope.family.string(),
            field_name: row.field_name.string(),
            old_value: row.old_value.string(),
            new_value: row.new_value.string(),
            file_name: row.file_name.string().or_else(|| details.file_name.clone()),
            timestamp: envelope.occurred_at.text().map(|time| time.chars().take(WHOLE_SECONDS).collect()),
            occurred_at: envelope.occurred_at.string(),
            outcome: envelope.outcome.string(),
            scope: envelope.scope.string(),
            origin: envelope.origin.string(),
            metadata: serde_json::from_slice(annex.metadata.bytes()).unwrap_or_else(|_| annex.metadata.string().into()),
            channel: context.request.channel.string(),
            method: context.request.method.string(),
            route: context.request.route.string(),
            status: context.request.status.number(),
            ip_address: context.client.address.string(),
            ip_hash: context.client.address_hash.string(),
            user_agent: context.client.user_agent.string(),
            request_id: uuid(&context.request.request_id),
            event_id: uuid(&envelope.event_id),
            row_id: envelope.row_id.number(),
            adopted: !envelope.adopted_time.is_null(),
            imported,
            reason: details.why.reason.clone(),
            reverts: details.why.reverts,
            verdict,
            blanked_by: entry.content_seal.blanked_by.number(),
            actor_erased: !context.actor_seal.blanked_by.is_null(),
            hash: link.hash.hex(),
            prev_hash: link.prev_hash.hex(),
            change: Summary::of(entry, &details, settings),
            details,
        }
    }
}

pub fn impersonator_login(via: Option<&Via>, details: &Details) -> Option<String> {
    details.names.get(&format!("user:{}", via?.impersonator?)).cloned()
}
