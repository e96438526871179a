//! The start of a search, which a large checkpoint must not make deaf to limits and signals.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use gmesp_common::{Problem, Settings, Subproblem};
use tracing::info;

use super::file::CheckpointFile;
use super::resuming::{Resumed, resume};
use super::{Checkpointer, Target, format};
use crate::RunError;
use crate::search::{Pace, Search, Snapshot};

/// A run that is to end waits this much longer for its checkpoint, which holds its best subset.
const PATIENCE: Duration = Duration::from_millis(700);

/// The time between two looks at whether the run is to end.
const LOOK_EVERY: Duration = Duration::from_millis(20);

/// A search that is ready for workers.
pub(crate) struct Opened {
    pub search: Search,
    pub checkpointer: Option<Checkpointer>,
    pub warnings: Vec<String>,
}

/// Begins a search, or resumes it from its checkpoint. Where the run `must_end` long before the file
/// is read, the search is a new one that will not be saved.
pub(crate) fn open(
    problem: &Arc<Problem>,
    settings: &Settings,
    pace: Pace,
    must_end: &dyn Fn() -> bool,
) -> Result<Opened, RunError> {
    let from_root = |checkpointer, warnings| {
        let start = Snapshot::start(Subproblem::root(problem));
        Opened { search: Search::new(Arc::clone(problem), settings, pace, start), checkpointer, warnings }
    };
    let Some(name) = &settings.checkpoint else { return Ok(from_root(None, Vec::new())) };
    let refusal = |fault| RunError::Checkpoint { path: name.clone(), fault };
    let file = CheckpointFile::new(name, format::least_bytes(problem.n())).map_err(refusal)?;
    let target = Arc::new(Target {
        name: name.clone(),
        file,
        problem: Arc::clone(problem),
        fingerprint: OnceLock::new(),
    });
    let checkpointer = |saved| {
        let (target, every) = (Arc::clone(&target), settings.checkpoint_every);
        Some(Checkpointer { target, every, last_begun: Instant::now(), saved, writing: None })
    };

    let source = Arc::clone(&target);
    if !target.file.exists() {
        // It is then ready by the time that a signal asks for a save.
        spawn(move || _ = source.fingerprint())?;
        return Ok(from_root(checkpointer(None), Vec::new()));
    }
    let ((sender, loading), own_settings) = (mpsc::channel(), settings.clone());
    spawn(move || {
        let loaded = resume(&source, own_settings.best).map(|Resumed { snapshot, doubt }| {
            (Search::new(Arc::clone(&source.problem), &own_settings, pace, snapshot), doubt)
        });
        drop(sender.send(loaded));
    })?;
    let Some(loaded) = wait(&loading, must_end)? else {
        let warning = format!(
            "the run ended before the checkpoint {name:?} was read: this result leaves it out, and the file is untouched"
        );
        return Ok(from_root(None, vec![warning]));
    };
    let (search, doubt) = loaded.map_err(refusal)?;
    let (nodes, open) = (search.ledger().statistics.nodes, search.pool_size().0);
    info!("resuming from {name:?}: {nodes} nodes done, {open} open");
    let checkpointer = checkpointer(doubt.is_none().then_some(search.revision()));
    Ok(Opened {
        search,
        checkpointer,
        warnings: doubt.iter().map(|doubt| restart_warning(name, doubt)).collect(),
    })
}

fn restart_warning(name: &Path, doubt: &str) -> String {
    format!("the checkpoint {name:?} {doubt}: the search starts again from the root")
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), RunError> {
    let thread = std::thread::Builder::new().name("checkpoint".into()).spawn(work);
    thread.map(drop).map_err(|source| RunError::System { action: "start a thread", source })
}

/// The answer, unless the run has had to end for longer than [`PATIENCE`].
fn wait<T>(answer: &mpsc::Receiver<T>, must_end: &dyn Fn() -> bool) -> Result<Option<T>, RunError> {
    let mut due_since = None;
    loop {
        match answer.recv_timeout(LOOK_EVERY) {
            Ok(answer) => return Ok(Some(answer)),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(RunError::Failed("reading its checkpoint failed".into()));
            }
            Err(RecvTimeoutError::Timeout) => {
                if must_end() && due_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    return Ok(None);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_must_end_takes_an_answer_that_is_there_and_gives_up_on_one_that_is_not() {
        let (sender, answer) = mpsc::channel();
        sender.send(7).unwrap();
        assert_eq!(wait(&answer, &|| true).unwrap(), Some(7));
        assert_eq!(wait(&answer, &|| true).unwrap(), None);
    }
}
