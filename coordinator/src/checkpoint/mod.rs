//! Saving a search, and resuming it.

mod fingerprint;
mod format;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use gmesp_common::Problem;
use tracing::{info, warn};

use crate::search::{Search, Snapshot};
use crate::{CheckpointFault, RunError};
use fingerprint::Fingerprint;

/// Where the matrices differ by rounding, the saved bounds hold only if that moves the objective
/// by far less than the gap of a proof.
const HARMLESS_SHIFT: f64 = 1e-7;

/// Saves a search now and then, on a thread of its own.
pub(crate) struct Checkpointer {
    target: Arc<Target>,
    every: Duration,
    last_begun: Instant,
    /// The revision of the search that is saved, or being saved.
    saved: Option<u64>,
    writing: Option<JoinHandle<bool>>,
}

impl Checkpointer {
    /// Also returns the saved search, where the file exists.
    pub fn open(
        path: &Path,
        every: Duration,
        problem: &Problem,
    ) -> Result<(Self, Option<Snapshot>), RunError> {
        // Renaming over a symbolic link would replace the link and not its file.
        let resolved = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let target = Arc::new(Target { path: resolved, fingerprint: Fingerprint::new(problem) });
        let snapshot =
            target.load(problem).map_err(|fault| RunError::Checkpoint { path: path.into(), fault })?;
        if let Some(Snapshot { ledger, open }) = &snapshot {
            info!("resuming from {path:?}: {} nodes done, {} open", ledger.statistics.nodes, open.len());
        }
        let saved = snapshot.as_ref().map(|_| 0);
        Ok((Self { target, every, last_begun: Instant::now(), saved, writing: None }, snapshot))
    }

    /// Begins a save, if it is time, the last one is done and there is something new.
    pub fn save_if_due(&mut self, search: &Search) {
        if self.last_begun.elapsed() < self.every || self.writing.as_ref().is_some_and(|it| !it.is_finished())
        {
            return;
        }
        self.wait();
        if self.saved == Some(search.revision()) {
            return;
        }
        self.last_begun = Instant::now();
        let (target, snapshot) = (Arc::clone(&self.target), search.snapshot());
        match std::thread::Builder::new().name("checkpoint".into()).spawn(move || target.save(&snapshot)) {
            Ok(writing) => (self.writing, self.saved) = (Some(writing), Some(search.revision())),
            Err(error) => self.target.warn(&error),
        }
    }

    /// Saves the search as it ended, and waits for that.
    pub fn finish(mut self, snapshot: Snapshot) {
        self.wait();
        self.target.save(&snapshot);
    }

    fn wait(&mut self) {
        if self.writing.take().is_some_and(|writing| !writing.join().unwrap_or(false)) {
            self.saved = None;
        }
    }
}

struct Target {
    path: PathBuf,
    fingerprint: Fingerprint,
}

impl Target {
    fn load(&self, problem: &Problem) -> Result<Option<Snapshot>, CheckpointFault> {
        match fs::metadata(&self.path) {
            Ok(metadata) if metadata.is_file() => {}
            Ok(_) => return Err(CheckpointFault::Foreign),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            Err(_) if self.folder().is_dir() => return Ok(None),
            Err(_) => return Err(CheckpointFault::NoFolder),
        }
        let (mut snapshot, same_bits) = format::read(File::open(&self.path)?, &self.fingerprint)?;
        if let Some(saved) = snapshot.ledger.incumbent.take() {
            let sound = snapshot.ledger.offer(problem, &saved).is_ok()
                && (same_bits || (snapshot.ledger.value() - saved.value).abs() <= HARMLESS_SHIFT);
            if !sound {
                return Err(CheckpointFault::OtherProblem(
                    "its best subset has another objective here".into(),
                ));
            }
        }
        Ok(Some(snapshot))
    }

    /// Tells whether it worked. A failure is only a warning: the search is worth more than the file.
    fn save(&self, snapshot: &Snapshot) -> bool {
        let mut partial = self.path.clone().into_os_string();
        partial.push(".partial");
        // One may be left from a run that was killed while it wrote.
        let _ = fs::remove_file(&partial);
        let written = File::create_new(&partial).and_then(|file| {
            format::write(&file, &self.fingerprint, snapshot)?;
            file.sync_all()?;
            fs::rename(&partial, &self.path)
        });
        if let Err(error) = &written {
            let _ = fs::remove_file(&partial);
            self.warn(error);
        } else {
            // This makes the new name durable. Some file systems cannot sync a folder.
            let _ = File::open(self.folder()).and_then(|folder| folder.sync_all());
        }
        written.is_ok()
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn warn(&self, error: &io::Error) {
        warn!("cannot write the checkpoint {:?}: {error}; any earlier one is kept", self.path);
    }
}
