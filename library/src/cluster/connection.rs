//! Reaching a coordinator.

use std::fmt::{self, Debug};
use std::path::Path;
use std::time::Duration;

use gmesp_proto::{CallError, Dial, wire};

use super::secrets::read_pem;
use super::{State, Token};
use crate::solver::FOR_EVER;
use crate::{Error, ErrorKind, Term};

/// Where a coordinator is, and how to be let in. Making one does not call it yet.
#[derive(Clone)]
#[must_use]
pub struct Connection {
    pub(super) address: String,
    pub(super) dial: Dial,
    uses_tls: bool,
}

impl Connection {
    /// For `host:port`, with the coordinator's token if it has one.
    ///
    /// # Errors
    ///
    /// Where the address has another form.
    pub fn new(address: &str, token: Option<Token>) -> Result<Self, Error> {
        let dial = Dial::new(address, token.map(|token| token.0)).map_err(Error::setting)?;
        Ok(Self { address: address.into(), dial, uses_tls: false })
    }

    /// Uses TLS, and trusts only the authorities in this PEM file. The coordinator's certificate
    /// must be for `name`, or else for the address's host.
    ///
    /// # Errors
    ///
    /// Where the file cannot be read, or holds no certificate.
    pub fn tls(self, authority: impl AsRef<Path>, name: Option<&str>) -> Result<Self, Error> {
        let path = authority.as_ref();
        let dial = (self.dial.with_tls(&read_pem(path, "CERTIFICATE")?, name))
            .map_err(|reason| Error::setting(format!("cannot use TLS with {}: {reason}", path.display())))?;
        Ok(Self { dial, uses_tls: true, ..self })
    }

    /// Asks the coordinator for the state of its search.
    ///
    /// # Errors
    ///
    /// Where it refuses, or does not answer within `timeout`.
    pub fn status(&self, timeout: Duration) -> Result<State, Error> {
        let ask = async {
            let request = self.dial.request(wire::StatusRequest {});
            State::new(self.dial.connect().await?.get_status(request).await?.into_inner())
        };
        let answer = block_on(async { tokio::time::timeout(timeout.min(FOR_EVER), ask).await })?;
        answer.unwrap_or_else(|_| Err(CallError::Unreachable("it does not answer".into()))).map_err(|error| {
            match error {
                CallError::Refused(reason) => self.refused(&reason),
                CallError::Unreachable(reason) if reason == gmesp_proto::STILL_LOADING => Error::new(
                    ErrorKind::Unreachable,
                    format!("the coordinator at {}: {reason}", self.address),
                ),
                CallError::Unreachable(reason) => {
                    self.unreachable(format!("cannot reach a coordinator at {}: {reason}", self.address))
                }
            }
        })
    }

    pub(super) fn refused(&self, reason: &str) -> Error {
        let kind = if reason == gmesp_proto::WRONG_TOKEN { ErrorKind::Token } else { ErrorKind::Refused };
        Error::new(kind, format!("the coordinator at {}: {reason}", self.address))
    }

    /// A coordinator that uses TLS looks the same as none to a caller that does not.
    pub(super) fn unreachable(&self, message: String) -> Error {
        if self.uses_tls {
            return Error::new(ErrorKind::Unreachable, message);
        }
        Error::new(ErrorKind::Unreachable, message + " (if it runs and uses TLS, give ")
            .then(Term::TlsAuthority, ")")
    }
}

impl Debug for Connection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Connection").field("address", &self.address).finish_non_exhaustive()
    }
}

/// Runs a client's network code on the calling thread.
pub(super) fn block_on<T>(task: impl Future<Output = T>) -> Result<T, Error> {
    let runtime = (tokio::runtime::Builder::new_current_thread().enable_all().build()).map_err(|error| {
        Error::new(ErrorKind::System, format!("cannot start the network's runtime: {error}"))
    })?;
    let result = runtime.block_on(task);
    // A look-up of a name may still hang on one of its threads.
    runtime.shutdown_background();
    Ok(result)
}
