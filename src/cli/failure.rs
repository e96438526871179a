//! Why a command gave no result.

use std::fmt::{self, Display};
use std::process::ExitCode;

use gmesp_common::ProblemError;
use gmesp_coordinator::RunError;

/// One sentence for the user, and whose fault it is.
#[derive(Debug)]
pub enum Failure {
    /// Wrong usage or input: exit status 2.
    Input(String),
    /// Anything else: exit status 1.
    Other(String),
}

impl Failure {
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    pub fn other(message: impl Display) -> Self {
        Self::Other(message.to_string())
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input(_) => 2,
            Self::Other(_) => 1,
        })
    }
}

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Input(message) | Self::Other(message)) = self;
        formatter.write_str(message)
    }
}

impl From<ProblemError> for Failure {
    fn from(error: ProblemError) -> Self {
        Self::input(error)
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        if error.is_input() { Self::input(error) } else { Self::other(error) }
    }
}
