//! A worker's searching threads, which never wait for the network and never make it wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use gmesp_common::{Incumbent, Job, JobRunner, Link, Problem, Strategy, next_job};
use gmesp_proto::{CallError, Download, Malformed, wire};
use tokio::sync::mpsc::UnboundedSender;

use crate::context::SearchContext;

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What threads tell their session.
pub(super) enum ThreadEvent {
    Started(Result<SearchThreads, CallError>),
    Found(wire::Incumbent),
    Done { thread: usize, result: Box<Result<wire::Report, wire::Failure>> },
}

/// The threads for one problem. They stop when this is dropped.
pub(super) struct SearchThreads {
    problem: Arc<Problem>,
    /// How many subsets are sought.
    best: usize,
    threads: Vec<SearchThread>,
}

struct SearchThread {
    jobs: mpsc::Sender<(u64, Job)>,
    link: Arc<RemoteLink>,
    job: Option<u64>,
}

impl SearchThreads {
    /// Builds the problem and starts the threads, on a thread of its own, as that may take
    /// longer than a lease. The answer is [`ThreadEvent::Started`].
    pub fn start(
        download: Download,
        strategy: Strategy,
        threads: usize,
        sender: UnboundedSender<ThreadEvent>,
    ) {
        let answer = sender.clone();
        let build = move || {
            let searchers =
                catch_unwind(AssertUnwindSafe(|| Self::new(download, strategy, threads, &sender)));
            let panicked = |_| Err(CallError::Refused("its problem could not be set up here".into()));
            let _ = sender.send(ThreadEvent::Started(searchers.unwrap_or_else(panicked)));
        };
        if let Err(error) = spawn("setup".into(), build) {
            let _ = answer.send(ThreadEvent::Started(Err(error)));
        }
    }

    fn new(
        download: Download,
        strategy: Strategy,
        threads: usize,
        sender: &UnboundedSender<ThreadEvent>,
    ) -> Result<Self, CallError> {
        let problem = Arc::new(download.build()?);
        let context =
            SearchContext::new(Arc::clone(&problem), strategy, threads).with_seed(fastrand::u64(..));
        let start = |thread: usize| {
            let link = Arc::new(RemoteLink {
                threshold: AtomicU64::new(f64::NEG_INFINITY.to_bits()),
                recalled: AtomicBool::new(false),
                sender: sender.clone(),
            });
            let ((jobs, inbox), context, own_link) = (mpsc::channel(), context.clone(), Arc::clone(&link));
            spawn(format!("search {}", thread + 1), move || do_jobs(thread, &context, inbox, &own_link))?;
            Ok(SearchThread { jobs, link, job: None })
        };
        Ok(Self {
            threads: (0..threads).map(start).collect::<Result<_, CallError>>()?,
            problem,
            best: strategy.best,
        })
    }

    pub fn assign(&mut self, message: wire::Job) -> Result<(), Malformed> {
        let (id, thread) = (message.id, message.thread as usize);
        let job = message.check(&self.problem, self.best)?;
        let handle = self
            .threads
            .get_mut(thread)
            .filter(|handle| handle.job.is_none())
            .ok_or("a job is for no idle thread")?;
        handle.link.raise(job.threshold);
        handle.link.recalled.store(false, Relaxed);
        handle.job = Some(id);
        // The thread catches its panics, so it is there for as long as this sender is.
        let _ = handle.jobs.send((id, job));
        Ok(())
    }

    pub fn release(&mut self, thread: usize) {
        self.threads[thread].job = None;
    }

    pub fn is_busy(&self) -> bool {
        self.threads.iter().any(|handle| handle.job.is_some())
    }

    pub fn learn_incumbent(&self, value: f64) {
        self.threads.iter().for_each(|handle| handle.link.raise(value));
    }

    /// Stops the jobs whose numbers are `wanted`.
    pub fn recall(&self, wanted: impl Fn(u64) -> bool) {
        for handle in self.threads.iter().filter(|handle| handle.job.is_some_and(&wanted)) {
            handle.link.recalled.store(true, Relaxed);
        }
    }
}

impl Drop for SearchThreads {
    fn drop(&mut self) {
        self.recall(|_| true);
    }
}

fn spawn(name: String, work: impl FnOnce() + Send + 'static) -> Result<(), CallError> {
    let thread = std::thread::Builder::new().name(name).stack_size(STACK_BYTES).spawn(work);
    thread.map(drop).map_err(|error| CallError::Refused(format!("a thread cannot be started here: {error}")))
}

/// A searcher that is made when its first job comes, so that a panic there is a failed job too.
struct OnDemand<'a>(&'a SearchContext, Option<Box<dyn JobRunner>>);

impl JobRunner for OnDemand<'_> {
    fn run(&mut self, job: Job, link: &dyn Link) -> Result<gmesp_common::Report, gmesp_common::InvalidCut> {
        self.1.get_or_insert_with(|| self.0.searcher()).run(job, link)
    }

    fn search_while_idle(&mut self, link: &dyn Link) {
        self.1.get_or_insert_with(|| self.0.searcher()).search_while_idle(link);
    }
}

fn do_jobs(thread: usize, context: &SearchContext, mut inbox: mpsc::Receiver<(u64, Job)>, link: &RemoteLink) {
    let mut runner = OnDemand(context, None);
    while let Some((id, job)) = next_job(&mut inbox, &mut runner, link) {
        let begun = Instant::now();
        let result = match runner.try_run(job, link) {
            Ok(report) => Ok(wire::Report::new(id, report, begun.elapsed())),
            Err(error) => {
                runner = OnDemand(context, None);
                Err(wire::Failure::new(id, error))
            }
        };
        let _ = link.sender.send(ThreadEvent::Done { thread, result: Box::new(result) });
    }
}

/// A thread prunes only with values that the coordinator holds, or that its own report will
/// carry. So no accepted report can rest on a subset that was lost on the way.
struct RemoteLink {
    threshold: AtomicU64,
    recalled: AtomicBool,
    sender: UnboundedSender<ThreadEvent>,
}

impl RemoteLink {
    /// Only the session calls this, so there is no race.
    fn raise(&self, value: f64) {
        self.threshold.store(self.threshold().max(value).to_bits(), Relaxed);
    }
}

impl Link for RemoteLink {
    fn threshold(&self) -> f64 {
        f64::from_bits(self.threshold.load(Relaxed))
    }

    fn found(&self, incumbent: &Incumbent) {
        let _ = self.sender.send(ThreadEvent::Found(incumbent.into()));
    }

    fn should_stop(&self) -> bool {
        self.recalled.load(Relaxed)
    }
}
