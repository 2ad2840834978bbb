//! One blocking connection to MySQL in which every wait is bounded.

mod cell;
mod faults;
mod link;
mod options;
mod script;
mod seats;
mod statements;

use std::time::{Duration, Instant};

use mysql_async::prelude::Queryable;

use crate::base::config::DatabaseConfig;
use crate::base::error::{Error, Result};
use link::{Link, Server};
use seats::Seat;

pub(crate) use cell::columns;
pub use cell::{Cell, Row, literal, literals, numbers};
pub use script::Script;
pub use seats::Seats;
pub use statements::unquoted_characters;

const CONNECT_WAIT: Duration = Duration::from_secs(10);

/// Whoever waits holds a worker, and WordPress's own connection.
const SEAT_WAIT: Duration = Duration::from_secs(10);

/// For an account that is at its limit. WordPress's own connections last only as long as their requests.
const CROWD_WAIT: Duration = Duration::from_secs(2);
const CROWD_PAUSE: Duration = Duration::from_millis(40);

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
    seats: Seats,
    /// In this order, so that the seat is given up after the connection.
    link: Option<(Link, Seat)>,
    pub patience: Patience,
}

impl Db {
    pub fn new(config: DatabaseConfig, seats: Seats) -> Self {
        Self { config, seats, link: None, patience: Patience::COMMAND }
    }

    pub fn serves(&self, config: &DatabaseConfig) -> bool {
        self.config == *config
    }

    pub fn is_open(&self) -> bool {
        self.link.is_some()
    }

    /// When the open connection was made, and when it was last used.
    pub fn times(&self) -> Option<(Instant, Instant)> {
        self.link.as_ref().map(|(link, _)| (link.opened, link.last_used))
    }

    /// Whether another process is waiting for this connection to be closed.
    pub fn is_wanted(&self) -> bool {
        self.link.as_ref().is_some_and(|(_, seat)| seat.is_wanted())
    }

    /// How many connections the account may have at once, where that is limited.
    pub fn connection_limit(&mut self) -> Result<Option<u64>> {
        Ok(Some(self.link()?.connection_limit).filter(|limit| *limit > 0))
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

    /// Says goodbye to the server, so that it does not log an aborted connection.
    pub fn close(&mut self) {
        if let Some((link, _seat)) = self.link.take() {
            link.close();
        }
    }

    fn link(&mut self) -> Result<&mut Link> {
        let link = match self.link.take() {
            Some(link) => link,
            None => self.connect()?,
        };
        Ok(&mut self.link.insert(link).0)
    }

    fn connect(&self) -> Result<(Link, Seat)> {
        // Half, so that a caller with a deadline has time left for its work.
        let seat = self.seats.take(SEAT_WAIT.min(self.patience.left() / 2))?;
        let last_try = Instant::now() + CROWD_WAIT.min(self.patience.left() / 2);
        loop {
            match Link::open(&self.config, self.patience.left().min(CONNECT_WAIT)) {
                Err(error) if error.is_crowded() && Instant::now() < last_try => std::thread::sleep(CROWD_PAUSE),
                Err(error) => return Err(error),
                Ok(link) => {
                    self.seats.fit(link.connection_limit);
                    return Ok((link, seat));
                }
            }
        }
    }
}
