//! Tokens and TLS files.

use std::fmt::{self, Debug};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::Error;

/// No token or PEM file is this long; a device might be endless.
const SECRET_BYTES: u64 = 1 << 22;

/// The secret that a coordinator shares with its workers. It never shows in a log.
#[derive(Clone)]
pub struct Token(pub(super) gmesp_proto::Token);

impl Token {
    /// Any bytes, less white space at either end.
    ///
    /// # Errors
    ///
    /// Unless that leaves from 1 to 4096 bytes.
    pub fn new(secret: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::checked(secret.as_ref(), "a token")
    }

    /// The same, from a file.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and where the file cannot be read.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::checked(&read(path, "token")?, &format!("the token file {}", path.display()))
    }

    fn checked(secret: &[u8], source: &str) -> Result<Self, Error> {
        let refusal =
            || Error::setting(format!("{source} must hold from 1 to {} bytes", gmesp_proto::Token::LIMIT));
        gmesp_proto::Token::new(secret).map(Self).ok_or_else(refusal)
    }
}

impl Debug for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Token").finish_non_exhaustive()
    }
}

/// Reads a PEM file that must have a section whose label ends in `label`.
pub(super) fn read_pem(path: &Path, label: &str) -> Result<Vec<u8>, Error> {
    let bytes = read(path, "TLS")?;
    if !String::from_utf8_lossy(&bytes).contains(&format!("{label}-----")) {
        return Err(Error::setting(format!(
            "{} holds no {} in PEM form",
            path.display(),
            label.to_lowercase()
        )));
    }
    Ok(bytes)
}

fn read(path: &Path, kind: &str) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    (File::open(path).and_then(|file| file.take(SECRET_BYTES).read_to_end(&mut bytes))).map_err(|error| {
        Error::setting(format!("cannot read the {kind} file {}: {error}", path.display()))
    })?;
    Ok(bytes)
}
