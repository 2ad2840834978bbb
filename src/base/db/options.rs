//! The driver's options for a site's database, as near to mysqli's ways as it allows.
//!
//! Names are looked up and files are read here, on the caller's thread. The driver would start a thread for each, and
//! that thread would take signals that are meant for the host.

use std::net::{IpAddr, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;

use mysql_async::{ClientIdentity, Compression, OptsBuilder, SslOpts};

use crate::base::config::{DatabaseConfig, TlsConfig};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;

/// Rows stored under a larger `max_allowed_packet` than today's must still be readable.
pub const LARGEST_PACKET: usize = 1 << 30;

/// Shorter than the time for which firewalls remember an idle connection.
const KEEP_ALIVE: Duration = Duration::from_secs(30);

pub fn of(config: &DatabaseConfig) -> Result<OptsBuilder> {
    let host = config.host.as_deref().unwrap_or("127.0.0.1");
    let addresses = if config.socket.is_none() { Some(look_up(host)?) } else { None };
    let tls = config.tls.as_ref().filter(|_| config.socket.is_none()).map(tls).transpose()?;
    Ok(OptsBuilder::default()
        .socket(config.socket.as_deref())
        .ip_or_hostname(host)
        .resolved_ips(addresses)
        .tcp_port(config.port.unwrap_or(3306))
        .tcp_keepalive(Some(KEEP_ALIVE))
        .user(Some(&config.user))
        .pass(Some(config.password.as_str()))
        // For PAM and LDAP accounts. mysqli has sent the same server the password in the same way.
        .enable_cleartext_plugin(true)
        .db_name(Some(&config.name))
        .ssl_opts(tls)
        .compression(config.compress.then(Compression::fast))
        .prefer_socket(false)
        .max_allowed_packet(Some(LARGEST_PACKET))
        // Only the crate's pool reads this; giving a value saves the query that asks for it.
        .wait_timeout(Some(28_800)))
}

fn look_up(host: &str) -> Result<Vec<IpAddr>> {
    match (host, 0).to_socket_addrs() {
        Ok(addresses) => Ok(addresses.map(|address| address.ip()).collect()),
        Err(error) => Err(Error::Unreachable(Remedy::ReachDatabase, error.to_string())),
    }
}

fn read_pem(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|error| Error::Unreachable(Remedy::ReachDatabase, format!("cannot read {}: {error}", path.display())))
}

fn tls(config: &TlsConfig) -> Result<SslOpts> {
    let identity = match (&config.cert_file, &config.key_file) {
        (Some(cert), Some(key)) => Some(ClientIdentity::new(read_pem(cert)?.into(), read_pem(key)?.into())),
        _ => None,
    };
    let options = SslOpts::default().with_client_identity(identity);
    if !config.verify {
        return Ok(options.with_danger_accept_invalid_certs(true).with_danger_skip_domain_validation(true));
    }
    let (file, folder) = (config.ca_file.as_deref(), config.ca_folder.as_deref());
    let authorities = authorities(file, folder);
    // The driver's own list stands in only on a system that has none.
    Ok(options
        .with_disable_built_in_roots(file.or(folder).is_some() || !authorities.is_empty())
        .with_root_certs(authorities.into_iter().map(Into::into).collect()))
}

/// Those that the site names, or else the system's. The driver would fail on one that it cannot read.
fn authorities(file: Option<&Path>, folder: Option<&Path>) -> Vec<Vec<u8>> {
    let found = match file.or(folder) {
        Some(_) => rustls_native_certs::load_certs_from_paths(file, folder),
        None => rustls_native_certs::load_native_certs(),
    };
    let readable = found.certs.into_iter().filter(|cert| webpki::anchor_from_trusted_cert(cert).is_ok());
    readable.map(|cert| cert.to_vec()).collect()
}
