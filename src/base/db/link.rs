//! An open connection and the runtime that drives it.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use mysql_async::Conn;
use mysql_async::prelude::Queryable;
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::{Row, faults, options, statements};
use crate::base::config::DatabaseConfig;
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;

/// Newer MariaDB has words for `read_only`, and cloud replicas set only the second.
const IS_READ_ONLY: &str = "SELECT CONCAT(@@read_only) NOT IN ('0', 'OFF') OR @@innodb_read_only LIMIT 1";

/// Escaping, hashing and the writer's reads all depend on these, whatever the server's defaults.
/// `wsrep_sync_wait` makes a Galera node catch up before it answers, or its lag would look like a rollback.
const SESSION: &str = "SELECT @@max_allowed_packet LIMIT 1; SELECT @@max_user_connections LIMIT 1;\
    SET NAMES utf8mb4 COLLATE utf8mb4_bin;\
    SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION', time_zone = '+00:00', autocommit = 1, \
    completion_type = 0, sql_safe_updates = 0, sql_big_selects = 1, sql_select_limit = 18446744073709551615, \
    innodb_lock_wait_timeout = 10, lock_wait_timeout = 10, @tallystick_core = 1;\
    SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET SESSION wsrep_sync_wait = 1;\
    SELECT IF(@@wsrep_on, 2, @@version LIKE '%MariaDB%') LIMIT 1";

/// The answer to that of a server that cannot be in a cluster.
const UNKNOWN_VARIABLE: u16 = 1193;

#[derive(Clone, Copy, PartialEq)]
pub enum Server {
    MariaDb,
    Galera,
    Other,
}

/// Dropping a link closes its socket at once, which ends any transaction and frees its locks.
pub struct Link {
    conn: Conn,
    runtime: Driver,
    pub packet_limit: usize,
    pub server: Server,
    was_read_only: bool,
    /// The account's `max_user_connections`, or 0.
    pub connection_limit: u64,
    pub opened: Instant,
    pub last_used: Instant,
}

impl Link {
    /// To the first of the site's servers that takes writes, or else to the first that answers.
    pub fn open(config: &DatabaseConfig, wait: Duration) -> Result<Self> {
        let share = wait / (1 + config.standbys.len() as u32);
        let mut best = Self::open_one(config, share);
        for standby in &config.standbys {
            if best.as_ref().is_ok_and(|link| !link.was_read_only) {
                break;
            }
            match Self::open_one(standby, share) {
                Ok(link) if link.was_read_only && best.is_ok() => link.close(),
                Ok(link) => drop(std::mem::replace(&mut best, Ok(link)).map(Self::close)),
                Err(_) => {}
            }
        }
        best
    }

    fn open_one(config: &DatabaseConfig, wait: Duration) -> Result<Self> {
        let (runtime, options) = (Driver::new()?, options::of(config)?);
        let opening = async {
            let (mut conn, mut facts) = (Conn::new(options).await?, Vec::new());
            let sql = format!("{IS_READ_ONLY};{SESSION}");
            match stream(&mut conn, &sql, |_, mut row| facts.push(row.take().number().unwrap_or(0))).await {
                Err(mysql_async::Error::Server(error)) if error.code == UNKNOWN_VARIABLE => {}
                outcome => outcome?,
            }
            Ok((conn, facts))
        };
        let (conn, facts) = runtime.within(wait, opening)?.map_err(faults::of_connecting)?;
        let server = match facts.get(3) {
            Some(1) => Server::MariaDb,
            Some(2) => Server::Galera,
            _ => Server::Other,
        };
        let packet = usize::try_from(*facts.get(1).unwrap_or(&(1 << 20))).unwrap_or(options::LARGEST_PACKET);
        Ok(Self {
            conn,
            runtime,
            packet_limit: packet.saturating_sub(64),
            server,
            was_read_only: facts.first() == Some(&1),
            connection_limit: facts.get(2).copied().unwrap_or(0),
            opened: Instant::now(),
            last_used: Instant::now(),
        })
    }

    pub fn run<T>(&mut self, wait: Duration, work: impl AsyncFnOnce(&mut Conn) -> mysql_async::Result<T>) -> Result<T> {
        let outcome = self.runtime.within(wait, work(&mut self.conn));
        self.last_used = Instant::now();
        outcome?.map_err(faults::of_statement)
    }

    pub fn is_read_only(&mut self, wait: Duration) -> Result<bool> {
        let mut is_read_only = false;
        self.stream(wait, IS_READ_ONLY, |_, mut row| is_read_only = row.take().number() == Some(1))?;
        Ok(is_read_only)
    }

    /// Galera tells of a transaction that another node's has aborted only at the start of a packet. The
    /// statements left in one would each commit by itself, so there each gets a packet of its own.
    pub fn stream(&mut self, wait: Duration, sql: &str, mut on_row: impl FnMut(usize, Row)) -> Result<()> {
        let packets = if self.server == Server::Galera { statements::split(sql) } else { vec![sql] };
        self.run(wait, async |conn| {
            for (first, packet) in packets.into_iter().enumerate() {
                stream(conn, packet, |statement, row| on_row(first + statement, row)).await?;
            }
            Ok(())
        })
    }

    pub fn close(self) {
        let _ = self.runtime.within(Duration::from_millis(200), self.conn.disconnect());
    }
}

/// A proxy that splits reads from writes sends whatever begins with `SELECT` to a replica, which lacks the session's
/// settings and may be behind. So no packet begins with that word.
async fn stream(conn: &mut Conn, sql: &str, mut on_row: impl FnMut(usize, Row)) -> mysql_async::Result<()> {
    let added = usize::from(sql.trim_start_matches([' ', '(']).starts_with("SELECT"));
    let packet = if added == 1 { Cow::Owned(format!("DO 0;{sql}")) } else { Cow::Borrowed(sql) };
    let mut answers = conn.query_iter(&*packet).await?;
    let mut statement = 0;
    loop {
        answers.for_each(|row| on_row(statement - added, Row::from(row))).await?;
        statement += 1;
        // A failed statement also reads as empty: only consuming the rest brings its error out.
        if answers.is_empty() {
            return answers.drop_result().await;
        }
    }
}

/// A runtime with no threads of its own. `options` does beforehand all that would make it start one.
struct Driver(Runtime);

impl Driver {
    fn new() -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build();
        runtime.map(Self).map_err(|error| Error::Unreachable(Remedy::ReachDatabase, error.to_string()))
    }

    fn within<T>(
        &self,
        wait: Duration,
        work: impl Future<Output = mysql_async::Result<T>>,
    ) -> Result<mysql_async::Result<T>> {
        self.0.block_on(async { timeout(wait, work).await }).map_err(|_| Error::Timeout)
    }
}
