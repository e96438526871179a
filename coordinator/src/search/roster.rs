//! The workers, their idle threads and their leases.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gmesp_common::Budget;

use super::pacing::Length;
use super::pool::{Bound, Node};
use super::{JobId, WorkerId};

/// A worker that is part of the search.
#[derive(Clone, Debug)]
pub struct Worker {
    /// What to call it.
    pub name: String,
    /// How many jobs it does at once.
    pub threads: usize,
    /// The nodes of its accepted reports.
    pub nodes: u64,
    /// When it was last heard from, since the run began.
    pub last_contact: Duration,
    /// The jobs that it holds.
    pub jobs: BTreeSet<JobId>,
    leaving: bool,
}

/// One thread of a worker.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seat {
    pub worker: WorkerId,
    pub thread: usize,
    /// The search's node count when the thread was last sent what has been learned.
    pub taught_at: u64,
}

#[derive(Debug)]
pub(super) struct Lease {
    pub seat: Seat,
    pub nodes: Vec<Node>,
    pub bound: f64,
    pub budget: Budget,
    pub length: Length,
}

#[derive(Debug, Default)]
pub(super) struct Roster {
    pub workers: BTreeMap<WorkerId, Worker>,
    /// The last to fall idle is served first, which saves waking another.
    pub idle: Vec<Seat>,
    /// The threads of all the workers.
    pub threads: usize,
    /// The subproblems in all the leases.
    pub leased_nodes: usize,
    /// The sum of their node budgets.
    pub reserved_nodes: u64,
    leases: BTreeMap<JobId, Lease>,
    bounds: BTreeSet<(Bound, JobId)>,
    /// Long jobs that have not been recalled.
    recallable: BTreeSet<(Bound, JobId)>,
    long_jobs: usize,
    jobs_issued: u64,
}

impl Roster {
    pub fn join(&mut self, worker: WorkerId, name: String, threads: usize, now: Duration) {
        if self.workers.contains_key(&worker) {
            return;
        }
        let jobs = BTreeSet::new();
        self.workers
            .insert(worker, Worker { name, threads, nodes: 0, last_contact: now, jobs, leaving: false });
        self.idle.extend((0..threads).rev().map(|thread| Seat { worker, thread, taught_at: 0 }));
        self.threads += threads;
    }

    /// Gives a worker no more jobs.
    pub fn retire(&mut self, id: WorkerId) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.leaving = true;
            self.idle.retain(|seat| seat.worker != id);
        }
    }

    /// Forgets a worker, and returns its leases.
    pub fn remove(&mut self, id: WorkerId) -> Vec<Lease> {
        self.retire(id);
        let Some(worker) = self.workers.remove(&id) else { return Vec::new() };
        self.threads -= worker.threads;
        worker.jobs.into_iter().filter_map(|job| self.end_lease(id, job)).collect()
    }

    pub fn begin_lease(&mut self, lease: Lease) -> JobId {
        self.jobs_issued += 1;
        let id = JobId(self.jobs_issued);
        self.leased_nodes += lease.nodes.len();
        self.reserved_nodes += lease.budget.nodes;
        self.bounds.insert((Bound(lease.bound), id));
        if lease.length == Length::Long {
            self.long_jobs += 1;
            self.recallable.insert((Bound(lease.bound), id));
        }
        if let Some(worker) = self.workers.get_mut(&lease.seat.worker) {
            worker.jobs.insert(id);
        }
        self.leases.insert(id, lease);
        id
    }

    /// The lease, if this worker holds it.
    pub fn lease(&self, worker: WorkerId, id: JobId) -> Option<&Lease> {
        self.leases.get(&id).filter(|lease| lease.seat.worker == worker)
    }

    /// Ends a lease that this worker holds, and makes its thread idle.
    pub fn end_lease(&mut self, worker: WorkerId, id: JobId) -> Option<Lease> {
        self.lease(worker, id)?;
        let lease = self.leases.remove(&id)?;
        self.leased_nodes -= lease.nodes.len();
        self.reserved_nodes -= lease.budget.nodes;
        self.bounds.remove(&(Bound(lease.bound), id));
        self.recallable.remove(&(Bound(lease.bound), id));
        self.long_jobs -= usize::from(lease.length == Length::Long);
        if let Some(worker) = self.workers.get_mut(&worker) {
            worker.jobs.remove(&id);
            if !worker.leaving {
                self.idle.push(lease.seat);
            }
        }
        Some(lease)
    }

    pub fn leases(&self) -> impl Iterator<Item = (JobId, &Lease)> {
        self.leases.iter().map(|(&id, lease)| (id, lease))
    }

    /// The greatest bound of a leased node; −∞ for none.
    pub fn bound(&self) -> f64 {
        self.bounds.last().map_or(f64::NEG_INFINITY, |(bound, _)| bound.0)
    }

    /// The next long job to recall so that the idle threads get work, unless enough are on their
    /// way back. That of greatest bound is likely to have the most to share.
    pub fn job_to_share(&mut self) -> Option<(WorkerId, JobId)> {
        const THREADS_FED_BY_A_RECALL: usize = 4;
        let recalled = self.long_jobs - self.recallable.len();
        if recalled * THREADS_FED_BY_A_RECALL >= self.idle.len() {
            return None;
        }
        let (_, id) = self.recallable.pop_last()?;
        Some((self.leases[&id].seat.worker, id))
    }
}
