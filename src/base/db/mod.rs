//! One blocking connection to MySQL in which every wait is bounded.

mod cell;
mod faults;
mod link;
mod options;
mod script;
mod statements;

use std::time::{Duration, Instant};

use mysql_async::prelude::Queryable;

use crate::base::config::DatabaseConfig;
use crate::base::error::{Error, Result};
use link::{Link, Server};

pub(crate) use cell::columns;
pub use cell::{Cell, Row, literal, literals, numbers};
pub use script::Script;
pub use statements::unquoted_characters;

const CONNECT_WAIT: Duration = Duration::from_secs(10);

/// For the answer that shows a kept connection to be alive.
const PROBE_WAIT: Duration = Duration::from_secs(2);

/// A connection that has been idle for longer is probed. A caller with a deadline risks less by not asking.
const TRUSTED_IDLE: Duration = Duration::from_millis(20);
const TRUSTED_IDLE_WITH_DEADLINE: Duration = Duration::from_secs(1);

/// How long the caller is willing to wait.
#[derive(Clone, Copy)]
pub enum Patience {
    /// For everything until this instant.
    Until(Instant),
    /// This long for each round trip.
    PerTrip(Duration),
}

impl Patience {
    /// For a command or a read that somebody asked for.
    pub const COMMAND: Self = Self::PerTrip(Duration::from_secs(300));
    /// For work that a person waits for, and that cannot be left to the journal.
    pub const TRANSACTION: Self = Self::PerTrip(Duration::from_secs(12));
    /// For altering a large table.
    pub const MIGRATION: Self = Self::PerTrip(Duration::from_secs(3600));

    pub fn left(self) -> Duration {
        match self {
            Self::Until(deadline) => deadline.saturating_duration_since(Instant::now()),
            Self::PerTrip(wait) => wait,
        }
    }
}

pub struct Db {
    config: DatabaseConfig,
    link: Option<Link>,
    pub patience: Patience,
}

impl Db {
    pub fn new(config: DatabaseConfig) -> Self {
        Self { config, link: None, patience: Patience::COMMAND }
    }

    pub fn serves(&self, config: &DatabaseConfig) -> bool {
        self.config == *config
    }

    pub fn is_open(&self) -> bool {
        self.link.is_some()
    }

    /// The longest statement the server accepts.
    pub fn packet_limit(&mut self) -> Result<usize> {
        Ok(self.link()?.packet_limit)
    }

    /// Sends `sql`, which may hold several statements, in one round trip. `on_row` gets each row
    /// with the number of the statement it answers.
    pub fn stream(&mut self, sql: &str, on_row: impl FnMut(usize, Row)) -> Result<()> {
        let limit = self.packet_limit()?;
        // The server would hang up, which looks like an outage and would be retried for ever.
        if sql.len() > limit {
            return Err(Error::Oversized { size: sql.len(), limit });
        }
        let wait = self.patience.left();
        let outcome = self.link()?.stream(wait, sql, on_row);
        self.unless_broken(outcome)
    }

    /// For a caller that has found entries missing: a read-only server may only be behind its primary.
    pub fn refuse_replica(&mut self) -> Result<()> {
        let wait = self.patience.left();
        let outcome = self.link()?.is_read_only(wait).and_then(|is_read_only| {
            let behind = || Error::ReadOnly("it lacks the newest entries, so it is not the primary any more".into());
            if is_read_only { Err(behind()) } else { Ok(()) }
        });
        self.unless_broken(outcome)
    }

    fn unless_broken(&mut self, outcome: Result<()>) -> Result<()> {
        match &outcome {
            Err(Error::Timeout) => self.link = None,
            Err(error) if error.ends_connection() => self.close(),
            _ => {}
        }
        outcome
    }

    /// False, with nothing sent, where the server could not free the locks of a failure by itself.
    fn send(&mut self, statements: &str) -> Result<bool> {
        // The first answer shows that the packet has arrived. The driver reads the last before its next command.
        let sql = format!("DO 0; BEGIN NOT ATOMIC DECLARE EXIT HANDLER FOR SQLEXCEPTION ROLLBACK; {statements}; END");
        let (wait, link) = (self.patience.left(), self.link()?);
        if link.server != Server::MariaDb || sql.len() > link.packet_limit {
            return Ok(false);
        }
        let outcome = link.run(wait, async |conn| conn.query_iter(sql).await.map(|_| true));
        if outcome.is_err() {
            self.link = None;
        }
        outcome
    }

    pub fn execute(&mut self, sql: &str) -> Result<()> {
        self.stream(sql, |_, _| {})
    }

    pub fn rows(&mut self, sql: &str) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        self.stream(sql, |_, row| rows.push(row))?;
        Ok(rows)
    }

    /// The first cell of the answer, NULL where there is none.
    pub fn cell(&mut self, sql: &str) -> Result<Cell> {
        Ok(self.rows(sql)?.first_mut().map(Row::take).unwrap_or_default())
    }

    /// The rows of each of `statements`, in one round trip.
    pub fn answers<const N: usize>(&mut self, statements: [&str; N]) -> Result<[Vec<Row>; N]> {
        let mut answers = std::array::from_fn(|_| Vec::new());
        self.stream(&statements.join(";"), |statement, row| answers[statement].push(row))?;
        Ok(answers)
    }

    /// Runs `work`, and leaves no transaction or lock behind if it fails. Where a connection kept
    /// from an earlier call turns out to be closed, `work` runs once more: it must be safe to repeat.
    pub fn attempt<T>(&mut self, mut work: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        self.probe();
        let was_connected = self.link.is_some();
        let mut outcome = work(self);
        if was_connected && outcome.as_ref().is_err_and(Error::ends_connection) {
            outcome = work(self);
        }
        if outcome.is_err() && self.link.is_some() && self.execute("ROLLBACK").is_err() {
            self.link = None;
        }
        outcome
    }

    /// Lets go of a kept connection that a firewall has dropped without a word, or whose server has
    /// become read-only. A write finds out the second by itself, but a read would not.
    fn probe(&mut self) {
        let Some(link) = &mut self.link else { return };
        let is_read_only = match self.patience {
            Patience::PerTrip(_) if link.idle() > TRUSTED_IDLE => link.is_read_only(PROBE_WAIT),
            Patience::Until(_) if link.idle() > TRUSTED_IDLE_WITH_DEADLINE => {
                link.ping(PROBE_WAIT.min(self.patience.left() / 3)).map(|()| false)
            }
            _ => Ok(false),
        };
        match is_read_only {
            Ok(false) => {}
            Ok(true) => self.close(),
            Err(_) => self.link = None,
        }
    }

    /// Says goodbye to the server, so that it does not log an aborted connection.
    pub fn close(&mut self) {
        if let Some(link) = self.link.take() {
            link.close();
        }
    }

    fn link(&mut self) -> Result<&mut Link> {
        let link = match self.link.take() {
            Some(link) => link,
            None => Link::open(&self.config, self.patience.left().min(CONNECT_WAIT))?,
        };
        Ok(self.link.insert(link))
    }
}
