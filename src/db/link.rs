//! An open connection and the runtime that drives it.

use std::time::Duration;

use mysql_async::prelude::Queryable;
use mysql_async::{Compression, Conn, OptsBuilder, SslOpts};
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::{Row, statements};
use crate::config::DatabaseConfig;
use crate::error::{Error, Result};

/// Escaping, hashing and the writer's reads all depend on these, whatever the server's defaults.
/// `wsrep_sync_wait` makes a Galera node catch up before it answers, or its lag would look like a rollback.
const SESSION: &str = "SELECT @@max_allowed_packet LIMIT 1; SET NAMES utf8mb4 COLLATE utf8mb4_bin;\
    SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION', time_zone = '+00:00', autocommit = 1, \
    completion_type = 0, sql_safe_updates = 0, sql_big_selects = 1, sql_select_limit = 18446744073709551615, \
    innodb_lock_wait_timeout = 10, lock_wait_timeout = 10, @tallystick_core = 1;\
    SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET SESSION wsrep_sync_wait = 1;\
    SELECT IF(@@wsrep_on, 2, @@version LIKE '%MariaDB%') LIMIT 1";

/// The answer to that of a server that cannot be in a cluster.
const UNKNOWN_VARIABLE: u16 = 1193;

/// Rows stored under a larger `max_allowed_packet` than today's must still be readable.
const LARGEST_PACKET: usize = 1 << 30;

/// Errors with which the server announces that it is hanging up.
const FAREWELLS: [u16; 4] = [1053, 1152, 1927, 4031];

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
}

impl Link {
    pub fn open(config: &DatabaseConfig, wait: Duration) -> Result<Self> {
        let runtime = Driver::new()?;
        let (conn, facts) = runtime
            .within(wait, async {
                let (mut conn, mut facts) = (Conn::new(options(config)).await?, Vec::new());
                match stream(&mut conn, SESSION, |_, mut row| facts.push(row.take().number().unwrap_or(0))).await {
                    Err(mysql_async::Error::Server(error)) if error.code == UNKNOWN_VARIABLE => {}
                    outcome => outcome?,
                }
                Ok((conn, facts))
            })
            .map_err(|error| match error {
                Error::Refused { message, .. } => Error::Unreachable(message),
                other => other,
            })?;
        let server = match facts.get(1) {
            Some(1) => Server::MariaDb,
            Some(2) => Server::Galera,
            _ => Server::Other,
        };
        let packet = usize::try_from(*facts.first().unwrap_or(&(1 << 20))).unwrap_or(LARGEST_PACKET);
        Ok(Self { conn, runtime, packet_limit: packet.saturating_sub(64), server })
    }

    pub fn run<T>(&mut self, wait: Duration, work: impl AsyncFnOnce(&mut Conn) -> mysql_async::Result<T>) -> Result<T> {
        self.runtime.within(wait, work(&mut self.conn))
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

async fn stream(conn: &mut Conn, sql: &str, mut on_row: impl FnMut(usize, Row)) -> mysql_async::Result<()> {
    let mut answers = conn.query_iter(sql).await?;
    let mut statement = 0;
    loop {
        answers.for_each(|row| on_row(statement, Row::from(row))).await?;
        statement += 1;
        // A failed statement also reads as empty: only consuming the rest brings its error out.
        if answers.is_empty() {
            return answers.drop_result().await;
        }
    }
}

/// A runtime with no threads of its own, whose end does not wait for a stuck name look-up.
struct Driver(Option<Runtime>);

impl Driver {
    fn new() -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build();
        Ok(Self(Some(runtime.map_err(|error| Error::Unreachable(error.to_string()))?)))
    }

    fn within<T>(&self, wait: Duration, work: impl Future<Output = mysql_async::Result<T>>) -> Result<T> {
        let runtime = self.0.as_ref().expect("the runtime is present until drop");
        match runtime.block_on(async { timeout(wait, work).await }) {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(mysql_async::Error::Server(error))) if !FAREWELLS.contains(&error.code) => {
                Err(Error::Refused { code: error.code, message: error.message })
            }
            Ok(Err(error)) => Err(Error::Unreachable(root_cause(&error))),
            Err(_) => Err(Error::Timeout),
        }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

fn options(config: &DatabaseConfig) -> OptsBuilder {
    let tls = config.tls.as_ref().filter(|_| config.socket.is_none()).map(|tls| {
        SslOpts::default()
            .with_root_certs(tls.ca_file.iter().map(|path| path.clone().into()).collect())
            .with_danger_accept_invalid_certs(!tls.verify)
            .with_danger_skip_domain_validation(!tls.verify)
    });
    OptsBuilder::default()
        .socket(config.socket.as_deref())
        .ip_or_hostname(config.host.as_deref().unwrap_or("127.0.0.1"))
        .tcp_port(config.port.unwrap_or(3306))
        .user(Some(&config.user))
        .pass(Some(config.password.as_str()))
        .db_name(Some(&config.name))
        .ssl_opts(tls)
        .compression(config.compress.then(Compression::fast))
        .prefer_socket(false)
        .max_allowed_packet(Some(LARGEST_PACKET))
        // Only the crate's pool reads this; giving a value saves the query that asks for it.
        .wait_timeout(Some(28_800))
}
