//! The `context` object of a request: who is acting, and through what.

use serde::Deserialize;
use uuid::Uuid;

use super::address;
use super::redact::scrub_name;
use super::text::Text;
use crate::base::config::Settings;
use crate::base::limits::{HEADER_CHARS, KEY_CHARS, NAME_CHARS, REASON_CHARS};
use crate::ledger::event::{Context, Via, Why};
use crate::ledger::keys::Keyring;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RawContext {
    request_id: Option<Uuid>,
    channel: Option<Channel>,
    method: Option<Text>,
    route: Option<Text>,
    user_id: Option<u64>,
    login: Option<Text>,
    email: Option<Text>,
    remote_addr: Option<Text>,
    forwarded_for: Option<Text>,
    user_agent: Option<Text>,
    /// An id and a login.
    impersonator: Option<(u64, Text)>,
    application: Option<Text>,
    job: Option<Text>,
    wordpress: Option<Text>,
    reason: Option<Text>,
    reverts: Option<u64>,
    restores: Option<Text>,
    /// A visitor, or a user who can only look after their own account.
    pub is_outsider: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Channel {
    Admin,
    Rest,
    Cli,
    Cron,
    Xmlrpc,
    Front,
}

impl Channel {
    fn name(self) -> &'static str {
        match self {
            Self::Admin => "admin",
            Self::Rest => "rest",
            Self::Cli => "cli",
            Self::Cron => "cron",
            Self::Xmlrpc => "xmlrpc",
            Self::Front => "front",
        }
    }
}

impl RawContext {
    pub fn resolve(self, settings: &Settings, keys: &Keyring) -> Context {
        let fit = |text: Option<Text>, chars| text.map(|text| text.fit(chars));
        let forwarded_for = self.forwarded_for.unwrap_or_default();
        let client = self.remote_addr.and_then(|peer| address::client(&peer.0, &forwarded_for.0, &settings.proxies));
        let (impersonator, impersonator_login) = self.impersonator.unzip();
        let name = |text: Option<Text>| text.map(|text| scrub_name(text, settings).fit(KEY_CHARS));
        let via = Via {
            impersonator,
            application: name(self.application),
            job: name(self.job),
            wordpress: name(self.wordpress),
        };
        let reason = self.reason.filter(|reason| !reason.0.trim().is_empty());
        let why = Why {
            reason: reason.map(|reason| scrub_name(reason, settings).fit(REASON_CHARS)),
            reverts: self.reverts,
            restores: fit(self.restores, KEY_CHARS),
        };
        Context {
            why: Some(why).filter(|why| *why != Why::default()),
            via: Some(via).filter(|via| *via != Via::default()),
            impersonator_login: fit(impersonator_login, NAME_CHARS),
            request_id: self.request_id,
            channel: self.channel.map(|channel| channel.name().into()),
            method: fit(self.method, NAME_CHARS),
            // A query string may carry a nonce, a reset key or a password.
            route: fit(
                self.route.map(|route| Text(route.0.split('?').next().unwrap_or_default().into())),
                HEADER_CHARS,
            ),
            user_id: self.user_id.filter(|id| *id != 0),
            login: fit(self.login, NAME_CHARS),
            email: fit(self.email, NAME_CHARS),
            address: client.and_then(|client| address::stored(client, settings.ip_mode)),
            address_hash: client.map(|client| keys.address_hash(client.to_string().as_bytes())),
            user_agent: fit(self.user_agent, HEADER_CHARS),
        }
    }
}
