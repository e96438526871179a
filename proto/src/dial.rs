//! Calling a coordinator.

use std::error::Error;
use std::io;

use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

use crate::problem::VARIABLE_LIMIT;
use crate::wire::coordinator_client::CoordinatorClient;
use crate::{Malformed, Token, excerpt, message_limit};

/// The reason in a [`CallError::Refused`] for want of the right token.
pub const WRONG_TOKEN: &str = "refused: the token is missing or wrong";

/// The reason in a [`CallError::Unreachable`] from a coordinator that has no search yet.
pub const STILL_LOADING: &str = "it is still loading its problem";

/// And from one that has told a worker to wait, when it is to call again.
pub const NOW_LOADED: &str = "it has loaded its problem";

/// A connection to a coordinator.
pub type Client = CoordinatorClient<Channel>;

/// Where a coordinator is, and how to be let in.
#[derive(Clone)]
pub struct Dial {
    endpoint: Endpoint,
    token: Option<Token>,
}

/// Why a call ended.
#[derive(Debug, thiserror::Error)]
pub enum CallError {
    /// Calling again would end the same way.
    #[error("{0}")]
    Refused(String),
    /// The coordinator is not there, or no longer.
    #[error("{0}")]
    Unreachable(String),
}

impl Dial {
    /// For `host:port`, without TLS.
    pub fn new(address: &str, token: Option<Token>) -> Result<Self, String> {
        Ok(Self { endpoint: endpoint("http", address)?, token })
    }

    /// With TLS, trusting only the authorities in a PEM file. The certificate must be for `name`,
    /// or else for the address's host.
    pub fn with_tls(self, authority: &[u8], name: Option<&str>) -> Result<Self, String> {
        let address = self.endpoint.uri().authority().map_or("", |address| address.as_str());
        let host = self.endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
        let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authority));
        let endpoint = endpoint("https", address)?.tls_config(tls.domain_name(name.unwrap_or(host)));
        Ok(Self { endpoint: endpoint.map_err(|error| root_cause(&error))?, ..self })
    }

    /// Opens a connection.
    pub async fn connect(&self) -> Result<Client, CallError> {
        let channel = self.endpoint.connect().await.map_err(|error| transport_error(&error))?;
        Ok(CoordinatorClient::new(channel).max_decoding_message_size(message_limit(VARIABLE_LIMIT)))
    }

    /// A request that carries the token.
    pub fn request<T>(&self, body: T) -> Request<T> {
        let mut request = Request::new(body);
        if let Some(token) = &self.token {
            token.attach(request.metadata_mut());
        }
        request
    }
}

fn endpoint(scheme: &str, address: &str) -> Result<Endpoint, String> {
    let sound = |endpoint: &Endpoint| {
        let uri = endpoint.uri();
        uri.port_u16().is_some_and(|port| port > 0) && uri.host().is_some_and(|host| !host.is_empty())
    };
    (Endpoint::from_shared(format!("{scheme}://{address}")).ok())
        .filter(|endpoint| sound(endpoint) && !address.contains(['/', '@', '?', '#']))
        .ok_or_else(|| format!("{address:?} is not an address of the form host:port"))
}

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

/// The innermost error's text. The outer ones say only "transport error".
pub fn root_cause(error: &(dyn Error + 'static)) -> String {
    causes(error).last().map(ToString::to_string).unwrap_or_default()
}

fn transport_error(error: &(dyn Error + 'static)) -> CallError {
    // That is how rustls reports a bad certificate, or a peer that does not speak TLS.
    let from_tls = |error: &io::Error| error.kind() == io::ErrorKind::InvalidData;
    if causes(error).filter_map(|cause| cause.downcast_ref()).any(from_tls) {
        CallError::Refused(format!("TLS failed: {}", in_plain_words(&root_cause(error))))
    } else {
        CallError::Unreachable(root_cause(error))
    }
}

/// Rustls has only a name for the faults that a certificate made by hand often has.
fn in_plain_words(cause: &str) -> String {
    const MEANINGS: [(&str, &str); 4] = [
        (
            "CaUsedAsEndEntity",
            "its certificate is marked as an authority's, as `openssl req -x509` marks it by default, and \
             such a one cannot also be a server's. Make it again with `-addext basicConstraints=critical,CA:FALSE \
             -addext subjectAltName=DNS:HOST`, where HOST is the name that is dialled",
        ),
        (
            "not valid for any names",
            "its certificate has no subjectAltName, and a common name does not count. Make it again with \
             `-addext subjectAltName=DNS:HOST`, where HOST is the name that is dialled",
        ),
        ("UnknownIssuer", "its certificate was not signed by the authority that is trusted here"),
        (
            "UnsupportedCertVersion",
            "its certificate is of version 1, so it has no subjectAltName: sign it again with one",
        ),
    ];
    match MEANINGS.iter().find(|(name, _)| cause.contains(name)) {
        Some((_, meaning)) => format!("{meaning} ({cause})"),
        None => cause.into(),
    }
}

impl From<Status> for CallError {
    fn from(status: Status) -> Self {
        let message = excerpt(status.message());
        match (status.code(), status.source()) {
            (_, Some(source)) => transport_error(source),
            (Code::Unauthenticated, _) => Self::Refused(WRONG_TOKEN.into()),
            (Code::Unimplemented, _) => {
                Self::Refused("that is not a gmesp coordinator of this version".into())
            }
            (Code::FailedPrecondition | Code::InvalidArgument | Code::OutOfRange, _) => {
                Self::Refused(format!("refused: {message}"))
            }
            _ => Self::Unreachable(message),
        }
    }
}

impl From<Malformed> for CallError {
    fn from(fault: Malformed) -> Self {
        Self::Refused(format!("it sent {fault}"))
    }
}
