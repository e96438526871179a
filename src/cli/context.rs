//! What every command is told about its run.

use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use gmesp_common::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::Failure;
use super::logging::LogArgs;

/// Tools such as `timeout` deliver one signal twice, so only a later Ctrl-C counts as a second.
const SECOND_INTERRUPT: Duration = Duration::from_secs(1);

/// What every command is told about its run.
pub struct Context {
    /// Standard output is one JSON value.
    pub json: bool,
    /// When the process began: time limits count from here.
    pub started: Instant,
    /// Set by SIGINT and SIGTERM.
    pub cancel: Cancel,
    /// How logs are written.
    pub logging: LogArgs,
    signal: Arc<OnceLock<i32>>,
}

impl Context {
    pub fn new(json: bool, started: Instant, logging: LogArgs) -> Self {
        Self { json, started, cancel: Cancel::default(), logging, signal: Arc::default() }
    }

    /// From now on SIGINT and SIGTERM set [`Self::cancel`]. A second Ctrl-C ends the process.
    pub(super) fn catch_signals(&self) -> Result<(), Failure> {
        let failure = |error| Failure::other(format!("cannot watch for signals: {error}"));
        let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(failure)?;
        // A limit on a file's size is then a failed write, like a full disk, and not the end of the run.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(failure)?;
        let (cancel, caught) = (self.cancel.clone(), self.signal.clone());
        let watch = move || {
            let mut first = None;
            for signal in &mut signals {
                caught.get_or_init(|| signal);
                cancel.cancel();
                if first.get_or_insert_with(Instant::now).elapsed() > SECOND_INTERRUPT && signal == SIGINT {
                    signal_hook::low_level::exit(128 + signal);
                }
            }
        };
        std::thread::Builder::new().name("signals".into()).spawn(watch).map(drop).map_err(failure)
    }

    /// The first signal that arrived.
    pub fn signal(&self) -> Option<i32> {
        self.signal.get().copied()
    }

    /// 128 plus the number of the signal that arrived; success where none did.
    pub fn exit_code(&self) -> ExitCode {
        self.signal().map_or(ExitCode::SUCCESS, |signal| ExitCode::from(128 + signal as u8))
    }
}
