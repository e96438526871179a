//! A worker's searching threads, which never wait for the network and never make it wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use gmesp_common::{Incumbent, Job, JobRunner, Link, Problem, Strategy};
use gmesp_proto::{CallError, Download, Malformed, wire};
use tokio::sync::mpsc::UnboundedSender;

use crate::SearchContext;

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What threads tell their session.
pub(super) enum Word {
    Assembled(Result<Crew, CallError>),
    Found(wire::Incumbent),
    Done { thread: usize, result: Box<Result<wire::Report, wire::Failure>> },
}

/// The threads for one problem. They stop when this is dropped.
pub(super) struct Crew {
    problem: Arc<Problem>,
    hands: Vec<Hand>,
}

struct Hand {
    jobs: mpsc::Sender<(u64, Job)>,
    link: Arc<RemoteLink>,
    job: Option<u64>,
}

impl Crew {
    /// Builds the problem and starts the threads, on a thread of its own, as that may take
    /// longer than a lease. The answer is [`Word::Assembled`].
    pub fn assemble(download: Download, strategy: Strategy, threads: usize, speaker: UnboundedSender<Word>) {
        let answer = speaker.clone();
        let build = move || {
            let crew = catch_unwind(AssertUnwindSafe(|| Self::new(download, strategy, threads, &speaker)));
            let panicked = |_| Err(CallError::Refused("its problem could not be set up here".into()));
            let _ = speaker.send(Word::Assembled(crew.unwrap_or_else(panicked)));
        };
        if let Err(error) = spawn("setup".into(), build) {
            let _ = answer.send(Word::Assembled(Err(error)));
        }
    }

    fn new(
        download: Download,
        strategy: Strategy,
        threads: usize,
        speaker: &UnboundedSender<Word>,
    ) -> Result<Self, CallError> {
        let problem = Arc::new(download.build()?);
        let engine = SearchContext::new(Arc::clone(&problem), strategy, threads);
        let hire = |thread: usize| {
            let link = Arc::new(RemoteLink {
                incumbent_value: AtomicU64::new(f64::NEG_INFINITY.to_bits()),
                recalled: AtomicBool::new(false),
                speaker: speaker.clone(),
            });
            let ((jobs, inbox), engine, own_link) = (mpsc::channel(), engine.clone(), Arc::clone(&link));
            spawn(format!("search {}", thread + 1), move || do_jobs(thread, &engine, &inbox, &own_link))?;
            Ok(Hand { jobs, link, job: None })
        };
        Ok(Self { hands: (0..threads).map(hire).collect::<Result<_, CallError>>()?, problem })
    }

    pub fn assign(&mut self, message: wire::Job) -> Result<(), Malformed> {
        let (id, thread) = (message.id, message.thread as usize);
        let job = message.check(&self.problem)?;
        let hand = self
            .hands
            .get_mut(thread)
            .filter(|hand| hand.job.is_none())
            .ok_or("a job is for no idle thread")?;
        if let Some(incumbent) = &job.incumbent {
            hand.link.raise(incumbent.value);
        }
        hand.link.recalled.store(false, Relaxed);
        hand.job = Some(id);
        // The thread catches its panics, so it is there for as long as this sender is.
        let _ = hand.jobs.send((id, job));
        Ok(())
    }

    pub fn release(&mut self, thread: usize) {
        self.hands[thread].job = None;
    }

    pub fn is_busy(&self) -> bool {
        self.hands.iter().any(|hand| hand.job.is_some())
    }

    pub fn learn_incumbent(&self, value: f64) {
        self.hands.iter().for_each(|hand| hand.link.raise(value));
    }

    /// Stops the jobs whose numbers are `wanted`.
    pub fn recall(&self, wanted: impl Fn(u64) -> bool) {
        for hand in self.hands.iter().filter(|hand| hand.job.is_some_and(&wanted)) {
            hand.link.recalled.store(true, Relaxed);
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.recall(|_| true);
    }
}

fn spawn(name: String, work: impl FnOnce() + Send + 'static) -> Result<(), CallError> {
    let thread = std::thread::Builder::new().name(name).stack_size(STACK_BYTES).spawn(work);
    thread.map(drop).map_err(|error| CallError::Refused(format!("a thread cannot be started here: {error}")))
}

/// A searcher that is made when its first job comes, so that a panic there is a failed job too.
struct OnDemand<'a>(&'a SearchContext, Option<crate::Searcher>);

impl JobRunner for OnDemand<'_> {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<gmesp_common::Report, gmesp_common::InvalidCut> {
        self.1.get_or_insert_with(|| self.0.searcher()).run(job, link)
    }
}

fn do_jobs(thread: usize, engine: &SearchContext, inbox: &mpsc::Receiver<(u64, Job)>, link: &RemoteLink) {
    let mut runner = OnDemand(engine, None);
    for (id, job) in inbox {
        let begun = Instant::now();
        let result = match runner.try_run(job, link) {
            Ok(report) => Ok(wire::Report::new(id, report, begun.elapsed())),
            Err(error) => {
                runner = OnDemand(engine, None);
                Err(wire::Failure::new(id, error))
            }
        };
        let _ = link.speaker.send(Word::Done { thread, result: Box::new(result) });
    }
}

/// A thread prunes only with values that the coordinator holds, or that its own report will
/// carry. So no accepted report can rest on a subset that was lost on the way.
struct RemoteLink {
    incumbent_value: AtomicU64,
    recalled: AtomicBool,
    speaker: UnboundedSender<Word>,
}

impl RemoteLink {
    /// Only the session calls this, so there is no race.
    fn raise(&self, value: f64) {
        self.incumbent_value.store(self.incumbent_value().max(value).to_bits(), Relaxed);
    }
}

impl Link for RemoteLink {
    fn incumbent_value(&self) -> f64 {
        f64::from_bits(self.incumbent_value.load(Relaxed))
    }

    fn found(&self, incumbent: &Incumbent) {
        let _ = self.speaker.send(Word::Found(incumbent.into()));
    }

    fn should_stop(&self) -> bool {
        self.recalled.load(Relaxed)
    }
}
