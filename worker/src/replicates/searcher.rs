//! The depth-first search of a job's subtrees.

use std::time::Instant;

use gmesp_common::{Branching, InvalidCut, Job, JobRunner, Link, Report, Subproblem};

use super::bounding::Bounding;
use super::node::{Node, Range};
use crate::instance::Instance;
use crate::tuning::replicates::MOST_STACKED_BYTES;
use crate::tuning::schedule::{LONGEST_JOB, REPORTED_ROOT};

/// The state of one searching thread.
pub struct CountSearcher {
    stack: Vec<Node>,
    bounding: Bounding,
}

impl JobRunner for CountSearcher {
    fn run(&mut self, mut job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        let (started, problem, work_before) =
            (Instant::now(), self.bounding.instance.problem.clone(), self.work());
        job.pseudocosts.iter().for_each(|totals| self.bounding.pseudocosts.adopt(totals));
        self.bounding.heuristics.records.begin_job(&mut job);
        self.bounding.heuristics.schedule.is_probing = job.is_probe;
        let ceiling = job.subproblems.iter().map(|node| node.bound).fold(f64::NEG_INFINITY, f64::max);
        let is_whole = job.subproblems.iter().all(Subproblem::is_root);
        self.bounding.greatest_bound = ceiling;
        let mut waiting: Vec<Subproblem> = job.subproblems.into_iter().rev().collect();
        while let Some(node) =
            self.stack.pop().or_else(|| waiting.pop().map(|next| Node::new(&next, &problem)))
        {
            let longest = if node.is_root() { REPORTED_ROOT } else { LONGEST_JOB };
            let (bound, height) = (node.bound, self.stack.len());
            self.expand(node, link)?;
            link.expanded(bound, self.stack.len() - height);
            // In a report, a range takes up to 20 bytes.
            let stacked: usize =
                self.stack.iter().map(|node| 20 * node.ranges.len() + problem.n() / 4 + 64).sum();
            let is_spent = self.bounding.account.statistics.nodes >= job.budget.nodes
                || started.elapsed() >= job.budget.time;
            if is_spent
                || stacked > MOST_STACKED_BYTES
                || self.work() - work_before >= longest
                || link.should_yield()
            {
                break;
            }
        }
        let Bounding { instance, account, heuristics, pseudocosts, continuous, .. } = &mut self.bounding;
        let margin = instance.symmetry_margin(is_whole && self.stack.is_empty());
        let raised = |node: Node| Subproblem {
            bound: (node.bound + margin).min(ceiling),
            ..node.to_subproblem(&problem)
        };
        waiting.extend(self.stack.drain(..).map(raised));
        let (mut account, (improved, runners_up)) = (std::mem::take(account), heuristics.records.to_report());
        account.statistics.evaluations = std::mem::take(&mut continuous.evaluations);
        Ok(Report {
            open: waiting,
            improved,
            runners_up,
            discarded_bound: heuristics.records.discarded_bound(account.discarded_bound(), margin),
            statistics: account.statistics,
            pseudocosts: pseudocosts.take_unreported(),
        })
    }

    fn search_while_idle(&mut self, link: &dyn Link) {
        self.bounding.heuristics.search_while_idle(link);
    }
}

impl CountSearcher {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        Self { stack: Vec::new(), bounding: Bounding::new(instance, seed) }
    }

    fn work(&self) -> f64 {
        self.bounding.heuristics.schedule.tree_work() + self.bounding.heuristics.work
    }

    /// Closes the node, or puts what is left of it on the stack.
    fn expand(&mut self, mut node: Node, link: &dyn Link) -> Result<(), InvalidCut> {
        let Some(picks) = self.bounding.presolve(&mut node, link) else { return Ok(()) };
        if self.bounding.bound_and_narrow(&mut node, picks, link)? {
            match self.choose_branching(&node) {
                Some((at, count)) => self.stack.extend(node.split(at, count)),
                // Every count is fixed, and the presolve will close it.
                None => self.stack.push(node),
            }
        }
        Ok(())
    }

    /// A range that is not yet one count, and the greatest count of its first part.
    fn choose_branching(&self, node: &Node) -> Option<(usize, u32)> {
        let Bounding { instance, pseudocosts, gains, .. } = &self.bounding;
        let judge = |(at, range): (usize, &Range)| {
            if node.is_greedy {
                return (gains.leverages[at], at, range.least);
            }
            // A whole weight is split from the counts below it, as leaving those runs out moves the bound most.
            let count = ((range.weight - 1e-9).floor() as u32).clamp(range.least, range.most - 1);
            let above = (range.weight - f64::from(count)).clamp(0.0, 1.0);
            let fall = |side, distance| pseudocosts.expected_fall(range.variable, side, distance);
            let score = match instance.strategy.branching {
                Branching::MostFractional => above * (1.0 - above) + 1e-9 * above,
                _ if above == 0.0 => 0.0,
                _ => fall(0, above) * fall(1, 1.0 - above),
            };
            (score, at, count)
        };
        let open = node.ranges.iter().enumerate().filter(|(_, range)| range.least < range.most);
        open.map(judge).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at, count)| (at, count))
    }
}
