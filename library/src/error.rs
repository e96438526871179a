//! Why there is no result.

use std::fmt::{self, Display};

/// Why a problem could not be posed or a search could not be run.
///
/// A search that stops early, or proves that there is no solution, is no error: see
/// [`Status`](crate::Status).
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    is_input: bool,
}

impl Error {
    pub(crate) fn new(message: impl Display, is_input: bool) -> Self {
        Self { message: message.to_string(), is_input }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(message, true)
    }

    /// Whether the fault is in what the caller gave: the data, a setting or a checkpoint.
    pub fn is_input(&self) -> bool {
        self.is_input
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
