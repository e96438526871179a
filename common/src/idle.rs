//! What a thread does while it has no job.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::{Incumbent, JobRunner, Link};

/// A shorter wait is only a job's round trip, and leaves no time to find anything.
const PATIENCE: Duration = Duration::from_millis(10);

/// Waits for the next job, and meanwhile lets the runner search for subsets. `None` once no more can come.
pub fn next_job<T: Send>(inbox: &mut Receiver<T>, runner: &mut dyn JobRunner, link: &dyn Link) -> Option<T> {
    match inbox.recv_timeout(PATIENCE) {
        Err(RecvTimeoutError::Timeout) => {}
        answer => return answer.ok(),
    }
    let idle = Idle { link, mail: Mutex::new((inbox, None)) };
    // No bound rests on this search, and each subset is checked, so a fault in it costs only its result.
    let _ = catch_unwind(AssertUnwindSafe(|| runner.search_while_idle(&idle)));
    let (inbox, job) = idle.mail.into_inner().unwrap_or_else(PoisonError::into_inner);
    job.or_else(|| inbox.recv().ok())
}

/// A link that says to stop when a job has come, or none ever will.
struct Idle<'a, T> {
    link: &'a dyn Link,
    mail: Mutex<(&'a mut Receiver<T>, Option<T>)>,
}

impl<T: Send> Link for Idle<'_, T> {
    fn threshold(&self) -> f64 {
        self.link.threshold()
    }

    fn found(&self, incumbent: &Incumbent) {
        self.link.found(incumbent);
    }

    fn should_stop(&self) -> bool {
        let (inbox, job) = &mut *self.mail.lock().unwrap_or_else(PoisonError::into_inner);
        job.is_some() || inbox.try_recv().map(|next| *job = Some(next)) != Err(TryRecvError::Empty)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;
    use crate::{InvalidCut, Job, Report};

    struct Nobody;

    impl Link for Nobody {
        fn threshold(&self) -> f64 {
            f64::NEG_INFINITY
        }

        fn found(&self, _: &Incumbent) {}

        fn should_stop(&self) -> bool {
            false
        }
    }

    /// While it is idle, it sends itself a job if it has one, and closes the line.
    struct Idler(Option<Sender<u8>>, Option<u8>);

    impl JobRunner for Idler {
        fn run(&mut self, _: Job, _: &dyn Link) -> Result<Report, InvalidCut> {
            unreachable!("it only idles")
        }

        fn search_while_idle(&mut self, link: &dyn Link) {
            assert!(!link.should_stop());
            let line = self.0.take().unwrap();
            self.1.into_iter().for_each(|job| line.send(job).unwrap());
            drop(line);
            self.1 = link.should_stop().then_some(0);
        }
    }

    #[test]
    fn an_idle_search_is_stopped_by_a_job_or_by_the_end_and_no_job_is_lost() {
        for job in [Some(7), None] {
            let (line, mut inbox) = channel();
            let mut idler = Idler(Some(line), job);
            assert_eq!(next_job(&mut inbox, &mut idler, &Nobody), job);
            assert_eq!(idler.1, Some(0));
        }
    }
}
