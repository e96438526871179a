//! Why there is no result.

use std::fmt::{self, Display};

use crate::Stopped;

/// Why a problem could not be posed or a search could not be run.
///
/// A search that stops early, or proves that there is no solution, is no error: see
/// [`Status`](crate::Status).
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    is_input: bool,
    stopped: Option<Stopped>,
}

impl Error {
    pub(crate) fn new(message: impl Display, is_input: bool) -> Self {
        Self { message: message.to_string(), is_input, stopped: None }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(message, true)
    }

    pub(crate) fn stop(stopped: Stopped) -> Self {
        Self {
            stopped: Some(stopped),
            ..Self::new("stopped before the input had been read and checked", false)
        }
    }

    /// What was known, where a [`Reader`](crate::Reader) reached its deadline or was cancelled.
    pub fn stopped(&self) -> Option<&Stopped> {
        self.stopped.as_ref()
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
