//! PINs and tokens. The database holds only a keyed hash of each, over its site, user, record and
//! end of life, so it can neither reveal one nor be edited to move or prolong one.

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;
use serde_json::Value;

use super::Vault;
use crate::base::db::{Cell, columns, literal};
use crate::base::error::{Error, Result};
use crate::base::{clock, random};
use crate::ledger::encoding;

const PIN_SECONDS: u64 = 15 * 60;
const TOKEN_SECONDS: u64 = 10 * 60;
/// Whoever borrows a session could otherwise have the PINs sent to themselves.
const NEW_ADDRESS_SECONDS: u64 = 24 * 3600;

const PIN_TRIES: u64 = 5;

/// PINs asked for and not used, by one user. Using them is never limited; guessing at them is.
const UNUSED_PER_RECORD: (u64, SignedDuration) = (5, SignedDuration::from_mins(15));
const UNUSED_IN_ALL: (u64, SignedDuration) = (15, SignedDuration::from_hours(1));

columns!(Unlock { pin_mac, pin_expires, pin_tries, token_mac, token_expires });

#[derive(Serialize)]
pub struct Secret {
    secret: String,
    /// Seconds.
    expires_in: u64,
}

#[derive(Serialize)]
pub struct Unlocked {
    #[serde(flatten)]
    token: Secret,
    /// How many the vault holds, so that nobody has to look into an empty one.
    sets: u64,
}

impl Vault<'_, '_> {
    /// A PIN for the caller to mail. It opens nothing, and counts for nothing, until `accept_pin` has it.
    pub fn draw_pin(&mut self, address_changed_at: Option<u64>) -> Result<Secret> {
        let held_until = address_changed_at.map_or(0, |second| second.saturating_add(NEW_ADDRESS_SECONDS));
        if now() < held_until {
            self.log_refusal("vault_pin_requested", "address_changed");
            return Err(Error::Forbidden(format!(
                "your e-mail address was changed, so no PIN is sent to it for {} hours. That ends in {} hours at the latest",
                NEW_ADDRESS_SECONDS / 3600,
                (held_until - now()).div_ceil(3600)
            )));
        }
        self.check_pin_limits()?;
        Ok(Secret { secret: new_pin()?, expires_in: self.settings.pin_seconds.unwrap_or(PIN_SECONDS).min(PIN_SECONDS) })
    }

    /// Replaces the user's earlier PIN for this record: with one that was drawn and mailed, or else with a new one.
    pub fn accept_pin(&mut self, mailed: Option<&str>) -> Result<Secret> {
        if mailed.is_some_and(|pin| pin.len() != 6) {
            return Err(Error::field("pin", "must be one that was drawn"));
        }
        self.check_pin_limits()?;
        let pin = mailed.map_or_else(new_pin, |pin| Ok(pin.into()))?;
        let (pin, columns) = self.issue("pin", pin, self.settings.pin_seconds, PIN_SECONDS);
        let (table, user, record) = (&self.tx.ledger.tables.unlocks, self.user_id, self.record.id);
        self.tx.db.execute(&format!(
            "INSERT INTO {table} SET user_id = {user}, record_id = {record}, {columns} ON DUPLICATE KEY UPDATE pin_tries = 0, {columns}"
        ))?;
        self.log("vault_pin_requested", None, &Value::Null);
        Ok(pin)
    }

    fn check_pin_limits(&mut self) -> Result<()> {
        let this_record = format!("object_id = '{}'", self.record.id);
        for (scope, (most, window)) in [(&*this_record, UNUSED_PER_RECORD), ("TRUE", UNUSED_IN_ALL)] {
            if self.unused_pins(scope, window)? >= most {
                self.log_refusal("vault_pin_requested", "rate_limited");
                return Err(Error::RateLimited(format!(
                    "too many PINs were requested and not used; try again within {} minutes",
                    window.as_mins()
                )));
            }
        }
        Ok(())
    }

    /// Spends the PIN, and gives a token.
    pub fn unlock(&mut self, pin: &str) -> Result<Unlocked> {
        let state = self.state()?;
        let refusal = if state.pin_mac.is_null() {
            Some("no_pin")
        } else if state.pin_tries.number().unwrap_or(PIN_TRIES) >= PIN_TRIES {
            Some("too_many_tries")
        } else if has_passed(&state.pin_expires) {
            Some("expired")
        } else if !self.matches("pin", pin.trim(), &state.pin_mac, &state.pin_expires) {
            self.update("pin_tries = pin_tries + 1")?;
            Some("wrong")
        } else {
            None
        };
        if let Some(reason) = refusal {
            self.log_refusal("vault_pin_failed", reason);
            let message =
                if reason == "wrong" { "the PIN is wrong" } else { "no PIN is valid any more: request a new one" };
            return Err(Error::Locked(message.into()));
        }
        let (token, columns) =
            self.issue("token", hex::encode(random::bytes::<32>()?), self.settings.token_seconds, TOKEN_SECONDS);
        self.update(&format!("pin_mac = NULL, {columns}"))?;
        self.log("vault_pin_verified", None, &Value::Null);
        let count =
            format!("SELECT COUNT(*) FROM {} WHERE record_id = {}", self.tx.ledger.tables.vault, self.record.id);
        Ok(Unlocked { token, sets: self.tx.db.cell(&count)?.number().unwrap_or(0) })
    }

    /// Ends the user's token and PIN for this record.
    pub fn lock(&mut self) -> Result<()> {
        self.update("pin_mac = NULL, token_mac = NULL")?;
        self.log("vault_locked", None, &Value::Null);
        Ok(())
    }

    pub(super) fn check_token(&mut self, token: &str) -> Result<()> {
        let state = self.state()?;
        if self.matches("token", token, &state.token_mac, &state.token_expires) && !has_passed(&state.token_expires) {
            return Ok(());
        }
        self.log_refusal("vault_access_denied", "locked");
        Err(Error::Locked("the vault is locked: the token is missing, wrong or expired".into()))
    }

    /// The secret, and the assignments that store it. A site may shorten its life, not lengthen it.
    fn issue(&self, kind: &str, secret: String, wanted: Option<u64>, longest: u64) -> (Secret, String) {
        let expires_in = wanted.unwrap_or(longest).min(longest);
        let expires = Cell::from(now() + expires_in);
        let mac = self.tx.ledger.keys.current().unlock_mac(&self.message(kind, &secret, &expires));
        (Secret { secret, expires_in }, format!("{kind}_mac = {}, {kind}_expires = {}", literal(mac), expires.sql()))
    }

    fn matches(&self, kind: &str, secret: &str, mac: &Cell, expires: &Cell) -> bool {
        self.tx.ledger.keys.current().is_unlock_mac(&self.message(kind, secret, expires), mac.bytes())
    }

    fn message(&self, kind: &str, secret: &str, expires: &Cell) -> Vec<u8> {
        let (user, record) = (Cell::from(self.user_id), Cell::from(self.record.id));
        let session = Some(self.session.as_bytes()).filter(|session| kind == "token" && !session.is_empty());
        let parts =
            [kind.as_bytes(), &self.tx.chain_id, user.bytes(), record.bytes(), expires.bytes(), secret.as_bytes()];
        encoding::bytes("tallystick/1/unlock", parts.into_iter().chain(session).map(Some))
    }

    fn state(&mut self) -> Result<Unlock> {
        let sql =
            format!("SELECT {} FROM {} u WHERE {}", Unlock::select("u"), self.tx.ledger.tables.unlocks, self.own_row());
        Ok(self.tx.db.rows(&sql)?.first_mut().map(Unlock::read).unwrap_or_default())
    }

    fn update(&mut self, assignments: &str) -> Result<()> {
        self.tx.db.execute(&format!(
            "UPDATE {} SET {assignments} WHERE {}",
            self.tx.ledger.tables.unlocks,
            self.own_row()
        ))
    }

    fn own_row(&self) -> String {
        format!("user_id = {} AND record_id = {}", self.user_id, self.record.id)
    }

    /// Counted in the ledger, which has every request and cannot be reset unnoticed.
    fn unused_pins(&mut self, scope: &str, window: SignedDuration) -> Result<u64> {
        let sql = format!(
            "SELECT SUM(IF(action = 'vault_pin_requested', 1, -1)) FROM {} WHERE action IN ('vault_pin_requested', 'vault_pin_verified') \
             AND outcome = 'success' AND user_id = {} AND occurred_at > '{}' AND occurred_at < '{}' AND {scope}",
            self.tx.ledger.tables.ledger,
            self.user_id,
            clock::to_sql(Timestamp::now() - window),
            // Or requests that a wrong clock has dated would count until their time has come.
            clock::to_sql(Timestamp::now() + window),
        );
        Ok(self.tx.db.cell(&sql)?.number().unwrap_or(0))
    }
}

/// From 64 random bits, so that no PIN is measurably likelier than another.
fn new_pin() -> Result<String> {
    Ok(format!("{:06}", u64::from_le_bytes(random::bytes()?) % 1_000_000))
}

fn now() -> u64 {
    Timestamp::now().as_second().unsigned_abs()
}

fn has_passed(expires: &Cell) -> bool {
    expires.number().is_none_or(|second| now() >= second)
}
