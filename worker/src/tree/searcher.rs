//! The depth-first search of a job's subtrees.

use std::time::Instant;

use gmesp_common::{Branching, InvalidCut, Job, JobRunner, Link, Report, Subproblem};

use super::branching::children;
use super::enumerating::Stage;
use super::node::{Node, Place};
use super::presolve::Presolver;
use super::processor::NodeProcessor;
use crate::instance::Instance;
use crate::relaxation::{Portfolio, Remainder, Sensitivity};
use crate::tuning::branching::{
    LEAST_CHOOSING_POWER, LEAST_FALL, MUCH_ENUMERATION, STRONG_CANDIDATES, STRONG_NODES,
};
use crate::tuning::schedule::{LONGEST_JOB, MOST_STACKED_ROWS, REPORTED_ROOT};

/// The state of one searching thread.
pub struct Searcher {
    stack: Vec<Node>,
    presolver: Presolver,
    processor: NodeProcessor,
    model: Sensitivity,
}

impl JobRunner for Searcher {
    fn run(&mut self, mut job: Job, link: &dyn Link) -> Result<Report, InvalidCut> {
        let (started, n) = (Instant::now(), self.processor.instance.problem.n());
        if let Some(totals) = &job.pseudocosts {
            self.processor.pseudocosts.adopt(totals);
        }
        self.processor.heuristics.begin_job(&mut job);
        let work_before = self.processor.heuristics.work();
        self.processor.greatest_bound =
            job.subproblems.iter().map(|node| node.bound).fold(f64::NEG_INFINITY, f64::max);
        let (ceiling, is_whole) =
            (self.processor.greatest_bound, job.subproblems.iter().all(Subproblem::is_root));
        let mut waiting = job.subproblems;
        waiting.reverse();
        while let Some(node) = self.stack.pop().or_else(|| waiting.pop().map(|next| Node::new(&next, n))) {
            let (is_root, bound, height) = (node.place == Place::Root, node.bound, self.stack.len());
            self.expand(node, link)?;
            link.expanded(bound, self.stack.len() - height);
            self.processor.enumerating.payoff.settle(self.stack.len(), self.processor.heuristics.tree_work());
            let (nodes, work) =
                (self.processor.account.statistics.nodes, self.processor.heuristics.work() - work_before);
            let stacked: usize = self.stack.iter().map(|node| node.rows.count()).sum();
            let is_spent = stacked > MOST_STACKED_ROWS
                || nodes >= job.budget.nodes
                || started.elapsed() >= job.budget.time;
            if is_spent || work >= if is_root { REPORTED_ROOT } else { LONGEST_JOB } || link.should_yield() {
                break;
            }
        }
        // Buffers as large as the whole problem are not needed again.
        if is_whole && n > MOST_STACKED_ROWS {
            self.presolver = Presolver::default();
            self.processor.portfolio.release_buffers();
        }
        self.processor.enumerating.payoff.abandon(self.processor.heuristics.tree_work());
        let margin = self.processor.instance.symmetry_margin(is_whole && self.stack.is_empty());
        let raised =
            |node: Node| Subproblem { bound: (node.bound + margin).min(ceiling), ..node.to_subproblem(n) };
        waiting.extend(self.stack.drain(..).map(raised));
        let mut account = std::mem::take(&mut self.processor.account);
        account.statistics.evaluations = self.processor.portfolio.take_evaluations();
        let records = &self.processor.heuristics.records;
        let (improved, runners_up) = records.to_report();
        Ok(Report {
            open: waiting,
            improved,
            runners_up,
            discarded_bound: records.discarded_bound(account.discarded_bound(), margin),
            statistics: account.statistics,
            pseudocosts: self.processor.pseudocosts.take_unreported(),
        })
    }

    fn search_while_idle(&mut self, link: &dyn Link) {
        self.processor.heuristics.search_while_idle(link);
    }
}

impl Searcher {
    pub(crate) fn new(instance: Instance, portfolio: Portfolio, seed: u64) -> Self {
        let processor = NodeProcessor::new(instance, portfolio, seed);
        Self { stack: Vec::new(), presolver: Presolver::default(), processor, model: Sensitivity::default() }
    }

    /// Closes the node, or puts what is left of it on the stack.
    fn expand(&mut self, mut node: Node, link: &dyn Link) -> Result<(), InvalidCut> {
        let (processor, is_root, method_before) =
            (&mut self.processor, node.place == Place::Root, node.rows.method);
        if is_root && method_before.is_none() {
            processor.heuristics.find_first_incumbent(link);
        }
        let Some(certificate) = processor.presolve(&mut self.presolver, &mut node, link)? else {
            return Ok(());
        };
        if let Some(leftovers) = processor.enumerate(&node, certificate, Stage::Unrelaxed, link)? {
            self.stack.extend(leftovers);
            return Ok(());
        }
        let free_before = node.rows.free.len();
        if !processor.bound_and_fix(&mut node, certificate, link)? {
            return Ok(());
        }
        processor.fix_by_symmetry(&mut node, link);
        let NodeProcessor { instance, portfolio, .. } = processor;
        let is_worth_repeating =
            is_root && portfolio.is_root_worth_repeating(instance, &node.rows, (free_before, method_before));
        if is_worth_repeating || !matches!(node.rows.remainder(instance.problem.s()), Remainder::Many { .. })
        {
            self.stack.push(node);
            return Ok(());
        }
        if processor.enumerating.may_attempt(&node) {
            // Fixing has changed the positions in the certificate.
            let Some(certificate) = processor.presolve(&mut self.presolver, &mut node, link)? else {
                return Ok(());
            };
            let stage = Stage::Relaxed { height: self.stack.len() };
            if let Some(leftovers) = processor.enumerate(&node, certificate, stage, link)? {
                self.stack.extend(leftovers);
                return Ok(());
            }
        }
        let children = self.branch(&node, link)?;
        self.stack.extend(children);
        Ok(())
    }

    fn branch(&mut self, node: &Node, link: &dyn Link) -> Result<[Node; 2], InvalidCut> {
        let (strategy, processor) = (self.processor.instance.strategy, &mut self.processor);
        let is_learning = strategy.branching == Branching::Pseudocost && !strategy.exact_relaxations;
        let has_model = is_learning && processor.portfolio.fit(&node.rows, &mut self.model);
        if has_model {
            processor.heuristics.keep_pace(self.model.work(), link);
        }
        // A node that holds a large share of a long search is worth trying its best candidates.
        let is_strong = is_learning
            && processor.cutoff(link).is_finite()
            && processor.pseudocosts.observations() * node.place.share() > STRONG_NODES;
        let count = if is_strong { STRONG_CANDIDATES } else { 1 };
        let mut best: Option<(f64, [Node; 2])> = None;
        let powers = [1.0, self.choosing_power(node)];
        let (pseudocosts, model) = (&self.processor.pseudocosts, has_model.then_some(&self.model));
        for position in pseudocosts.candidates(strategy.branching, (node, model), count, powers[1]) {
            let NodeProcessor { instance, account, .. } = &mut self.processor;
            let mut pair = children(instance, (node, has_model.then_some(&self.model)), position, account);
            let mut score = 1.0;
            for (child, power) in pair.iter_mut().zip(powers).filter(|_| is_strong && !link.should_stop()) {
                score *= (node.bound - self.probe(child, link)?).max(LEAST_FALL).powf(power);
            }
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, pair));
            }
        }
        Ok(best.expect("an open node has a free row").1)
    }

    /// The power to which a child's fall counts where it has a pick fewer. That only shortens its
    /// enumeration while most free rows are left out.
    fn choosing_power(&self, node: &Node) -> f64 {
        let picks = self.processor.instance.problem.s() - node.rows.chosen.len();
        let share = if 2 * picks < node.rows.free.len() {
            self.processor.enumerating.payoff.enumerated_share()
        } else {
            0.0
        };
        let much = (share - MUCH_ENUMERATION.start) / (MUCH_ENUMERATION.end - MUCH_ENUMERATION.start);
        1.0 - much.clamp(0.0, 1.0) * (1.0 - LEAST_CHOOSING_POWER)
    }

    /// Bounds a child that may never be searched, and leaves it with what that proves.
    fn probe(&mut self, child: &mut Node, link: &dyn Link) -> Result<f64, InvalidCut> {
        let processor = &mut self.processor;
        let Some(certificate) = processor.presolve(&mut self.presolver, child, link)? else {
            return Ok(processor.cutoff(link));
        };
        processor.relax(child, certificate, link);
        Ok(child.bound.max(processor.cutoff(link)))
    }
}
