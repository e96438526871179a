//! The state machine behind a lock, with a clock, a checkpoint and a way to reach each worker.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use gmesp_common::{Cancel, Outcome, Problem, Settings, Subproblem};

use crate::RunError;
use crate::checkpoint::Checkpointer;
use crate::search::{Event, Order, Pace, Search, Snapshot, WorkerId};

/// The time between two calls of the observer, and between two looks at the cancel switch.
const PROGRESS_EVERY: Duration = Duration::from_millis(100);

/// Takes orders to one worker. It is called under the lock, so it must not wait.
pub(crate) type Mailbox = Box<dyn FnMut(Order) + Send>;

struct State {
    search: Search,
    mailboxes: HashMap<WorkerId, Mailbox>,
    /// The search at each better subset that the observer has yet to see.
    improvements: Vec<Outcome>,
}

/// Whoever has news hands it to the state machine on their own thread, so a job's round trip
/// wakes no third party.
pub(crate) struct Hub {
    state: Mutex<State>,
    changed: Condvar,
    started: Instant,
}

impl Hub {
    /// Begins a search, or resumes it from its checkpoint.
    pub fn open(
        problem: Arc<Problem>,
        settings: &Settings,
        pace: Pace,
        started: Instant,
    ) -> Result<(Arc<Self>, Option<Checkpointer>), RunError> {
        let (checkpointer, saved) = match &settings.checkpoint {
            Some(path) => {
                let (checkpointer, saved) = Checkpointer::open(path, settings.checkpoint_every, &problem)?;
                (Some(checkpointer), saved)
            }
            None => (None, None),
        };
        let from = saved.unwrap_or_else(|| Snapshot::start(Subproblem::root(&problem)));
        let search = Search::new(problem, settings, pace, from);
        let state = Mutex::new(State { search, mailboxes: HashMap::new(), improvements: Vec::new() });
        Ok((Arc::new(Self { state, changed: Condvar::new(), started }), checkpointer))
    }

    pub fn join(&self, worker: WorkerId, name: String, threads: usize, mailbox: Mailbox) {
        let mut state = self.lock();
        if !state.search.is_over() {
            state.mailboxes.insert(worker, mailbox);
            self.apply(&mut state, Event::Joined { worker, name, threads });
        }
    }

    pub fn handle(&self, event: Event) {
        self.apply(&mut self.lock(), event);
    }

    /// Looks at the search, and the time.
    pub fn inspect<T>(&self, look: impl FnOnce(&Search, Duration) -> T) -> T {
        look(&self.lock().search, self.started.elapsed())
    }

    /// Keeps the time, shows progress and saves checkpoints until the search is over. Then it
    /// drops the mailboxes.
    pub fn supervise(
        &self,
        mut checkpointer: Option<Checkpointer>,
        cancel: &Cancel,
        observer: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, RunError> {
        let mut next_progress = self.started.elapsed() + PROGRESS_EVERY;
        let result = loop {
            let mut state = self.lock();
            self.apply(&mut state, if cancel.is_cancelled() { Event::Cancelled } else { Event::Tick });
            let now = self.started.elapsed();
            let mut shown = std::mem::take(&mut state.improvements);
            let result = state.search.result(now);
            if result.is_none() {
                if now >= next_progress {
                    shown.push(state.search.progress(now));
                    next_progress = now + PROGRESS_EVERY;
                }
                if let Some(checkpointer) = &mut checkpointer {
                    checkpointer.save_if_due(&state.search);
                }
                if shown.is_empty() {
                    let pause = next_progress.min(state.search.next_tick()).saturating_sub(now);
                    drop(self.changed.wait_timeout(state, pause));
                    continue;
                }
            }
            drop(state);
            shown.iter().for_each(&mut *observer);
            if let Some(result) = result {
                break result;
            }
        };
        self.close();
        if let Some(checkpointer) = checkpointer {
            checkpointer.finish(self.inspect(|search, _| search.snapshot()));
        }
        let outcome = result.map_err(RunError::Failed)?;
        Ok(Outcome { elapsed: self.started.elapsed(), ..outcome })
    }

    /// Recalls any jobs and drops the mailboxes.
    pub fn close(&self) {
        // Runs while a panic unwinds too, when the lock may be poisoned.
        if let Ok(mut state) = self.state.lock() {
            self.apply(&mut state, Event::Cancelled);
            state.mailboxes.clear();
        }
    }

    fn apply(&self, state: &mut State, event: Event) {
        let now = self.started.elapsed();
        let (value, next_tick) = (state.search.ledger().value(), state.search.next_tick());
        if let Event::Lost(worker) | Event::Expelled(worker) = &event {
            state.mailboxes.remove(worker);
        }
        for (worker, order) in state.search.handle(event, now) {
            let last = matches!(order, Order::Dismiss(_));
            if let Some(mailbox) = state.mailboxes.get_mut(&worker) {
                mailbox(order);
            }
            if last {
                state.mailboxes.remove(&worker);
            }
        }
        let improved = state.search.ledger().value() > value;
        if improved {
            state.improvements.push(state.search.progress(now));
        }
        if improved || state.search.is_over() || state.search.next_tick() < next_tick {
            self.changed.notify_one();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("a search whose logic has panicked must give no result")
    }
}
