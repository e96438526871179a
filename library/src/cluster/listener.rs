//! Where a coordinator listens, and whom it lets in.

use std::fmt::{self, Debug};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;

use gmesp_coordinator::Access;
use tracing::warn;

use super::secrets::read_pem;
use super::{Token, host_name};
use crate::{Error, Term};

/// Where a coordinator listens, and whom it lets in.
#[derive(Clone)]
#[must_use]
pub struct Listener {
    /// The host as it was given; empty for every address.
    host: String,
    address: SocketAddr,
    advertise: Option<String>,
    token: Option<Token>,
    /// The certificate chain and its key.
    identity: Option<(Vec<u8>, Vec<u8>)>,
    lease: Option<Duration>,
}

impl Listener {
    /// At `host:port`, where port 0 picks a free one, and no host means every address of IPv4 and IPv6.
    /// Callers must have the token, if there is one.
    ///
    /// # Errors
    ///
    /// Where the address is none, or other machines can reach it and there is no token.
    pub fn new(address: &str, token: Option<Token>) -> Result<Self, Error> {
        let listener = Self { token, ..Self::insecure(address)? };
        if listener.is_open() {
            let address = listener.address;
            return Err(Error::setting(format!("other machines can reach {address}: give "))
                .then(Term::Token, ", or ")
                .then(Term::Insecure, " to let anyone in"));
        }
        Ok(listener)
    }

    /// With no token, wherever it is: anyone who connects can read the problem and falsify the result.
    ///
    /// # Errors
    ///
    /// Where the address is none.
    pub fn insecure(address: &str) -> Result<Self, Error> {
        let refusal = |fault: String| Error::setting("").then(Term::Listen, format!(" {address:?} {fault}"));
        let is_hostless = address.strip_prefix(':').is_some_and(|port| !port.contains(':'));
        let found = (format!("{}{address}", if is_hostless { "[::]" } else { "" }).to_socket_addrs())
            .map_err(|error| refusal(format!("is not an address of the form host:port: {error}")))?;
        Ok(Self {
            host: address.rsplit_once(':').map_or("", |(host, _)| host).into(),
            address: (found.min_by_key(SocketAddr::is_ipv6))
                .ok_or_else(|| refusal("has no address".into()))?,
            advertise: None,
            token: None,
            identity: None,
            lease: None,
        })
    }

    /// Uses TLS, with a certificate chain and its private key from PEM files.
    ///
    /// # Errors
    ///
    /// Where a file cannot be read, or holds something else.
    pub fn tls(self, chain: impl AsRef<Path>, key: impl AsRef<Path>) -> Result<Self, Error> {
        let identity = (read_pem(chain.as_ref(), "CERTIFICATE")?, read_pem(key.as_ref(), "PRIVATE KEY")?);
        Ok(Self { identity: Some(identity), ..self })
    }

    /// The host that workers are told to dial. By default the one that is listened on; for
    /// every address, this machine's name.
    pub fn advertise(self, host: impl Into<String>) -> Self {
        Self { advertise: Some(host.into()), ..self }
    }

    /// A worker that is silent for this long loses its jobs: never less than 0.1 s or more than a million.
    /// The default is 10 s, which grows to a minute for those that join a thousand others or more.
    pub fn lease_timeout(self, lease: Duration) -> Self {
        Self { lease: Some(lease.clamp(Duration::from_millis(100), Duration::from_secs(1_000_000))), ..self }
    }

    fn is_open(&self) -> bool {
        self.token.is_none() && !self.address.ip().to_canonical().is_loopback()
    }

    pub(super) fn access(&self) -> Access {
        let Self { address, token, identity, lease, .. } = self.clone();
        if self.is_open() {
            warn!("anyone who can reach {address} can read the problem and falsify the result");
        }
        Access {
            address,
            both_families: self.host.is_empty(),
            token: token.map(|token| token.0),
            identity,
            lease,
        }
    }

    /// What a worker should dial.
    pub(super) fn advertised(&self, bound: SocketAddr) -> String {
        let port = bound.port();
        let host = match &self.advertise {
            Some(host) => host.as_str(),
            None if bound.ip().is_unspecified() => {
                let named = format!("{}:{port}", host_name());
                if named.to_socket_addrs().is_ok() {
                    return named;
                }
                warn!(
                    "this machine's name has no address, so only workers on it can connect: advertise another host"
                );
                if bound.is_ipv4() || self.host.is_empty() { "127.0.0.1" } else { "::1" }
            }
            None => &self.host,
        };
        if host.contains(':') && !host.starts_with('[') {
            format!("[{host}]:{port}")
        } else {
            format!("{host}:{port}")
        }
    }
}

impl Debug for Listener {
    /// Leaves out the private key.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Listener").field("address", &self.address).finish_non_exhaustive()
    }
}
