//! Whose address a request came from, and how much of it is kept.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

use crate::base::config::IpMode;

/// The peer, unless it is a trusted proxy. Each proxy appends the address it saw, so the list is
/// read from the right, and only as far as trusted proxies wrote it.
pub fn client(peer: &str, forwarded_for: &str, proxies: &[IpNet]) -> Option<IpAddr> {
    let mut address = parse(peer)?;
    for hop in forwarded_for.rsplit(',') {
        match parse(hop) {
            Some(earlier) if proxies.iter().any(|proxy| proxy.contains(&address)) => address = earlier,
            _ => break,
        }
    }
    Some(address)
}

pub fn stored(address: IpAddr, mode: IpMode) -> Option<String> {
    match mode {
        IpMode::Full => Some(address.to_string()),
        IpMode::Masked => {
            IpNet::new(address, if address.is_ipv4() { 24 } else { 48 }).ok().map(|net| net.network().to_string())
        }
        IpMode::Hashed => None,
    }
}

fn parse(text: &str) -> Option<IpAddr> {
    let text = text.trim();
    let address = text.parse().ok().or_else(|| text.parse::<SocketAddr>().ok().map(|socket| socket.ip()));
    address.map(|address: IpAddr| address.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_trusted_proxies_are_believed() {
        let proxies = ["198.51.100.0/24".parse().unwrap()];
        let seen = |peer, header| client(peer, header, &proxies).map(|address| address.to_string());
        assert_eq!(seen("192.0.2.9", "203.0.113.1").unwrap(), "192.0.2.9");
        assert_eq!(seen("198.51.100.1", "192.0.2.66, 203.0.113.1:4711, 198.51.100.2").unwrap(), "203.0.113.1");
        assert_eq!(seen("::ffff:198.51.100.1", "203.0.113.1, <script>").unwrap(), "198.51.100.1");
        assert_eq!(seen("unix:", "203.0.113.1"), None);
    }

    #[test]
    fn masking_keeps_the_network() {
        assert_eq!(stored("203.0.113.77".parse().unwrap(), IpMode::Masked).unwrap(), "203.0.113.0");
        assert_eq!(stored("2001:db8:1:2::9".parse().unwrap(), IpMode::Masked).unwrap(), "2001:db8:1::");
    }
}
