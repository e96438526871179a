//! What `coordinator`, `worker` and `status` share: the token, TLS files and this host's name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use gmesp_proto::{Dial, Token};
use tokio::runtime::Runtime;

use super::Failure;

/// No token or PEM file is this long; a device might be endless.
const SECRET_BYTES: u64 = 1 << 22;

#[derive(clap::Args)]
pub struct DialArgs {
    /// The coordinator, as host:port
    #[arg(value_name = "ADDRESS")]
    pub address: String,
    /// A file that holds the coordinator's shared secret
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust the authority in this PEM file
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// The name that the coordinator's certificate must have [default: the address's host]
    #[arg(long, value_name = "NAME", requires = "tls_ca")]
    tls_name: Option<String>,
}

impl DialArgs {
    pub fn token(&self) -> Result<Option<Token>, Failure> {
        self.token_file.as_deref().map(read_token).transpose()
    }

    pub fn dial(&self, token: Option<Token>) -> Result<Dial, Failure> {
        let dial = Dial::new(&self.address, token).map_err(Failure::input)?;
        let Some(path) = &self.tls_ca else { return Ok(dial) };
        (dial.with_tls(&read_pem(path, "CERTIFICATE")?, self.tls_name.as_deref()))
            .map_err(|reason| Failure::input(format!("cannot use TLS with {}: {reason}", path.display())))
    }

    /// What to add to the message where a connection fails for no clear reason.
    pub fn hint(&self) -> &'static str {
        if self.tls_ca.is_none() { " (if it runs and uses TLS, give --tls-ca)" } else { "" }
    }
}

pub fn read_token(path: &Path) -> Result<Token, Failure> {
    Token::new(&read(path, "token")?).ok_or_else(|| {
        Failure::input(format!(
            "the token file {} must hold from 1 to {} bytes",
            path.display(),
            Token::LIMIT
        ))
    })
}

/// Reads a PEM file that must have a section whose label ends in `label`.
pub fn read_pem(path: &Path, label: &str) -> Result<Vec<u8>, Failure> {
    let bytes = read(path, "TLS")?;
    if !String::from_utf8_lossy(&bytes).contains(&format!("{label}-----")) {
        return Err(Failure::input(format!(
            "{} holds no {} in PEM form",
            path.display(),
            label.to_lowercase()
        )));
    }
    Ok(bytes)
}

fn read(path: &Path, kind: &str) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    (File::open(path).and_then(|file| file.take(SECRET_BYTES).read_to_end(&mut bytes))).map_err(|error| {
        Failure::input(format!("cannot read the {kind} file {}: {error}", path.display()))
    })?;
    Ok(bytes)
}

pub fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// Runs a client's network code on the calling thread.
pub fn block_on<T>(task: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let runtime: Runtime = (tokio::runtime::Builder::new_current_thread().enable_all().build())
        .map_err(|error| Failure::other(format!("cannot start the network's runtime: {error}")))?;
    let result = runtime.block_on(task);
    // A look-up of a name may still hang on one of its threads.
    runtime.shutdown_background();
    result
}

/// Each worker takes a file descriptor, and the usual soft limit is 1,024 or less.
pub fn allow_many_connections() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Nofile);
    // Where that is refused, the service warns if it does run out.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum.or(Some(10_240)), ..limit });
}
