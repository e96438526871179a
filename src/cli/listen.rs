//! Where a coordinator listens, and whom it lets in.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use gmesp_coordinator::{Access, DEFAULT_LEASE};
use tracing::warn;

use super::Failure;
use super::connection::{self, read_pem, read_token};
use super::search::seconds;

#[derive(clap::Args)]
#[command(next_help_heading = "Network")]
pub struct ListenArgs {
    /// Where to listen, as host:port; port 0 picks a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7421")]
    listen: String,
    /// The host that workers are told to dial [default: that of --listen; for 0.0.0.0, this machine's name]
    #[arg(long, value_name = "HOST")]
    advertise: Option<String>,
    /// A file that holds a shared secret, which workers and `status` must then have
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Listen beyond this machine with no token: anyone who connects can falsify the result
    #[arg(long)]
    insecure: bool,
    /// Use TLS, with this certificate chain (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// A worker that is silent for this long loses its jobs [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = lease)]
    lease_timeout: Option<Duration>,
}

fn lease(text: &str) -> Result<Duration, String> {
    let sound = |lease: &Duration| (0.1..=1e6).contains(&lease.as_secs_f64());
    seconds(text).ok().filter(sound).ok_or_else(|| "expected a number from 0.1 to 1000000".into())
}

impl ListenArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.token_file, &self.tls_cert, &self.tls_key].into_iter().flatten()
    }

    pub fn access(&self) -> Result<Access, Failure> {
        let addresses = self.listen.to_socket_addrs().map_err(|error| {
            Failure::input(format!(
                "--listen {:?} is not an address of the form host:port: {error}",
                self.listen
            ))
        })?;
        let address = (addresses.min_by_key(SocketAddr::is_ipv6))
            .ok_or_else(|| Failure::input(format!("--listen {:?} has no address", self.listen)))?;
        let token = self.token_file.as_deref().map(read_token).transpose()?;
        if token.is_none() && !address.ip().to_canonical().is_loopback() {
            if !self.insecure {
                return Err(Failure::input(format!(
                    "other machines can reach {address}: give --token-file FILE, or --insecure to let anyone in"
                )));
            }
            warn!("anyone who can reach {address} can read the problem and falsify the result");
        }
        let identity = match (&self.tls_cert, &self.tls_key) {
            (Some(chain), Some(key)) => {
                Some((read_pem(chain, "CERTIFICATE")?, read_pem(key, "PRIVATE KEY")?))
            }
            _ => None,
        };
        connection::allow_many_connections();
        Ok(Access { address, token, identity, lease: self.lease_timeout.unwrap_or(DEFAULT_LEASE) })
    }

    /// What a worker should dial.
    pub fn advertised(&self, bound: SocketAddr) -> String {
        let port = bound.port();
        let host = match &self.advertise {
            Some(host) => host.as_str(),
            None if bound.ip().is_unspecified() => {
                let named = format!("{}:{port}", connection::host_name());
                if named.to_socket_addrs().is_ok() {
                    return named;
                }
                warn!(
                    "this machine's name has no address, so only workers on it can connect: see --advertise"
                );
                if bound.is_ipv4() { "127.0.0.1" } else { "::1" }
            }
            None => self.listen.rsplit_once(':').map_or("", |(host, _)| host),
        };
        if host.contains(':') && !host.starts_with('[') {
            format!("[{host}]:{port}")
        } else {
            format!("{host}:{port}")
        }
    }
}
