//! The steps that close one node, or make it smaller.

use gmesp_common::{BoundKind, InvalidCut, Link, count_of};

use super::continuous::{Continuous, Region};
use super::gains::Gains;
use super::heuristics::DesignHeuristics;
use super::node::{Node, Remainder, restrict};
use super::tightening::Maximum;
use crate::certificate::Cut;
use crate::index::Variable;
use crate::instance::Instance;
use crate::polytope::{Polytope, Simplex, Solved};
use crate::relaxation::bound::{Goal, Monitor, Until};
use crate::tree::{Account, Forecast, OrbitSearch, Part, PseudocostTable, Reason, check_below, lacks_rank};
use crate::tuning::replicates::{GAINS_PICKS_PER_TERM, GREEDY_PICKS, PROPAGATIONS};
use crate::tuning::steps;

/// One thread's means for those steps, and all that it learns from them.
pub struct Bounding {
    pub instance: Instance,
    pub heuristics: DesignHeuristics,
    pub pseudocosts: PseudocostTable,
    pub account: Account,
    pub continuous: Continuous,
    pub gains: Gains,
    pub region: Region,
    /// The greatest bound in the job.
    pub greatest_bound: f64,
    forecast: Forecast,
    orbits: OrbitSearch,
    simplex: Simplex,
    order: Vec<usize>,
}

/// Lets the local search take its share of the work, even in the middle of a relaxation.
struct Pace<'a>(&'a mut DesignHeuristics, &'a dyn Link);

impl Monitor for Pace<'_> {
    fn spend(&mut self, work: f64) {
        self.0.keep_pace(work, self.1);
    }

    fn should_stop(&self) -> bool {
        self.1.should_stop()
    }
}

/// The cut that is the room left in a combination of the constraints. No feasible design makes it negative.
fn room(polytope: &Polytope, multipliers: impl Fn(usize) -> f64) -> Cut {
    let mut room = Cut::default();
    room.set_constant(0.0, polytope.free());
    room.price(polytope, multipliers);
    room
}

impl Bounding {
    pub fn new(instance: &Instance, seed: u64) -> Self {
        let (account, gains, region, orbits, simplex, order) = Default::default();
        Self {
            instance: instance.clone(),
            heuristics: DesignHeuristics::new(instance, seed),
            pseudocosts: PseudocostTable::new(instance.problem.n()),
            continuous: Continuous::new(instance),
            forecast: Forecast::new(&instance.problem),
            greatest_bound: f64::INFINITY,
            account,
            gains,
            region,
            orbits,
            simplex,
            order,
        }
    }

    fn threshold(&self, link: &dyn Link) -> f64 {
        self.heuristics.records.threshold().max(link.threshold())
    }

    /// A part of the tree whose bound is no higher than this may go.
    fn cutoff(&self, link: &dyn Link) -> f64 {
        self.threshold(link) + self.instance.strategy.tolerance
    }

    /// Narrows the ranges by symmetry and the constraints. Returns the picks left, with the node's region
    /// loaded, unless that closes the node.
    pub fn presolve(&mut self, node: &mut Node, link: &dyn Link) -> Option<usize> {
        if node.bound > self.cutoff(link) && !node.is_root() {
            self.narrow_by_symmetry(node, link);
        }
        let (picks, reason) = match self.propagate(node, link) {
            Ok(picks) => (picks, self.reason_to_close(node, picks, link)),
            Err(reason) => (0, Some(reason)),
        };
        reason.inspect(|&reason| self.account.close(Part::Unrelaxed, reason)).is_none().then_some(picks)
    }

    /// A candidate is run no more often than any that a symmetry of the least counts maps it to.
    fn narrow_by_symmetry(&mut self, node: &mut Node, link: &dyn Link) {
        let Some(graph) = OrbitSearch::graph(&self.instance, self.threshold(link)) else { return };
        let (tree_work, mut work) = (self.heuristics.schedule.tree_work(), 0.0);
        if node.orbits.is_none() {
            let least = |i: usize| node.place(Variable(i)).map_or(0, |at| node.ranges[at].least);
            node.orbits = self.orbits.find(graph, |i| self.instance.mark(i, least(i)), tree_work, &mut work);
        }
        for orbit in node.orbits.clone().iter().flat_map(|orbits| &orbits.0) {
            let places: Vec<Option<usize>> = orbit.iter().map(|&variable| node.place(variable)).collect();
            let most =
                places.iter().map(|place| place.map_or(0, |at| node.ranges[at].most)).min().unwrap_or(0);
            for at in places.into_iter().flatten() {
                if std::mem::replace(&mut node.ranges[at].most, most) > most {
                    self.orbits.note_success(tree_work);
                    self.account.close(Part::With, Reason::Symmetry);
                }
            }
        }
        self.heuristics.keep_pace(work, link);
    }

    /// Takes from the ranges what single constraints rule out, and returns the picks left.
    fn propagate(&mut self, node: &mut Node, link: &dyn Link) -> Result<usize, Reason> {
        let (rows, mut unchanged) = (self.instance.inequalities.rows.len(), 0);
        for turn in 0.. {
            let picks = match node.remainder(self.instance.problem.s()) {
                Remainder::Nothing => break,
                Remainder::One(design) => {
                    self.heuristics.offer(&design, link);
                    return Err(Reason::Enumeration);
                }
                Remainder::Many { picks } => picks,
            };
            if unchanged == rows || turn == PROPAGATIONS * rows {
                return Ok(picks);
            }
            let polytope = &mut self.region.polytope;
            if unchanged == 0 {
                restrict(polytope, &self.instance, &node.ranges, picks);
            }
            let room = room(polytope, |row| f64::from(row == turn % rows));
            let Some(maximum) = Maximum::of(&room, polytope, &mut self.order) else { return Ok(picks) };
            if maximum.bound < 0.0 {
                break;
            }
            let close = |part, _| self.account.close(part, Reason::Infeasibility);
            match maximum.tighten(&room, picks, 0.0, &mut node.ranges, close) {
                true => (unchanged, node.orbits) = (0, None),
                false => unchanged += 1,
            }
        }
        Err(Reason::Infeasibility)
    }

    fn reason_to_close(&mut self, node: &Node, picks: usize, link: &dyn Link) -> Option<Reason> {
        if node.bound <= self.cutoff(link) {
            return Some(Reason::Bound(node.bound));
        }
        // With an incumbent, the bound sees to that.
        if self.cutoff(link) == f64::NEG_INFINITY {
            let variables = |least: u32| {
                Vec::from_iter(node.ranges.iter().filter(|it| it.least >= least).map(|it| it.variable.0))
            };
            if lacks_rank(&self.instance, &variables(1), &variables(0), picks) {
                return Some(Reason::Rank);
            }
        }
        self.region.load(&self.instance, &node.ranges, picks);
        let polytope = &self.region.polytope;
        // The simplex method only proposes Farkas' proof.
        let is_refuted = polytope.rows() > 1
            && self.simplex.maximize(polytope, &vec![0.0; polytope.free()]) == Solved::Infeasible
            && Maximum::of(&room(polytope, |row| self.simplex.multipliers[row]), polytope, &mut self.order)
                .is_some_and(|maximum| maximum.bound < 0.0);
        is_refuted.then_some(Reason::Infeasibility)
    }

    /// Bounds a node that the presolve left open, looks for designs near it, and narrows its ranges.
    /// False where that closes it.
    pub fn bound_and_narrow(
        &mut self,
        node: &mut Node,
        picks: usize,
        link: &dyn Link,
    ) -> Result<bool, InvalidCut> {
        self.account.statistics.nodes += 1;
        let by_gains = self.bound_by_gains(node, picks, link);
        node.bound = node.bound.min(by_gains.unwrap_or(f64::INFINITY));
        node.is_greedy = by_gains.is_some() && !node.is_root() && (node.is_greedy || picks <= GREEDY_PICKS);
        let is_relaxed = node.is_root() || (!node.is_greedy && node.bound > self.cutoff(link));
        if is_relaxed {
            // A large root takes seconds to converge, and a design should not wait for that.
            if node.is_root() && node.ranges.len() > self.instance.switches.sifted {
                self.relax(node, false, link);
                self.heuristics.visit(&self.region, &node.ranges, true, link);
            }
            self.relax(node, node.is_root() || self.instance.strategy.exact_relaxations, link);
            node.is_greedy = by_gains.is_some_and(|bound| bound < self.continuous.bound());
            if node.is_root() || node.bound > self.cutoff(link) {
                self.heuristics.visit(&self.region, &node.ranges, node.is_root(), link);
            }
        }
        if node.is_root() {
            (self.greatest_bound, self.account.statistics.root_bound) = (node.bound, Some(node.bound));
        }
        self.guard(node, is_relaxed)?;
        let cutoff = self.cutoff(link);
        if node.bound <= cutoff {
            self.account.close(Part::Relaxed, Reason::Bound(node.bound));
            return Ok(false);
        }
        let mut close = |part, bound| self.account.close(part, Reason::Bound(bound));
        // Both bounds count runs from the same least counts, so only one may narrow the ranges.
        match self.continuous.maximum.filter(|_| !node.is_greedy) {
            Some(maximum)
                if maximum.tighten(&self.continuous.cut, picks, cutoff, &mut node.ranges, &mut close) =>
            {
                node.orbits = None
            }
            None if node.is_greedy => {
                self.gains.tighten(picks, cutoff, &mut node.ranges, |bound| close(Part::With, bound))
            }
            _ => {}
        }
        Ok(true)
    }

    fn bound_by_gains(&mut self, node: &Node, picks: usize, link: &dyn Link) -> Option<f64> {
        let (Instance { problem, strategy, .. }, mut work) = (&self.instance, 0.0);
        let suits = problem.is_d_optimal() && picks <= GAINS_PICKS_PER_TERM * problem.t();
        (suits && strategy.bound == BoundKind::Auto && !strategy.exact_relaxations).then_some(())?;
        let bound = self.gains.bound(&self.region.block, &node.ranges, picks, &mut work);
        self.heuristics.keep_pace(work, link);
        bound
    }

    /// Solves the continuous design, and learns from how far that is below the node's parent.
    pub fn relax(&mut self, node: &mut Node, converges: bool, link: &dyn Link) {
        let (cutoff, steps) = (self.cutoff(link), if node.is_warm { steps::WARM } else { steps::COLD });
        let goal = match converges {
            true => Goal::converged(steps::CONTINUOUS_DESIGN, false),
            false => Goal { cutoff, steps, until: Until::Hopeless, schur: false },
        };
        self.continuous.solve(
            &self.region,
            (&mut node.ranges, node.is_warm),
            &goal,
            &mut Pace(&mut self.heuristics, link),
        );
        (node.bound, node.is_warm) =
            (node.bound.min(self.continuous.bound()), self.continuous.value.is_finite());
        if let Some(origin) = node.origin.take() {
            self.pseudocosts.observe(origin, node.bound, cutoff);
            self.forecast.observe(origin, node.bound, cutoff);
            let gap = self.greatest_bound - cutoff;
            if let Some(work) = self.forecast.proof_work(gap, self.heuristics.schedule.tree_work()) {
                self.heuristics.schedule.expect(work);
            }
        }
    }

    /// Checks the incumbent, if it lies in the node, against the node's bound and any cut of its own.
    fn guard(&self, node: &Node, is_relaxed: bool) -> Result<(), InvalidCut> {
        let Some(best) = self.heuristics.records.best().filter(|best| node.holds(&best.subset)) else {
            return Ok(());
        };
        let (cut, mut ceiling) = (&self.continuous.cut, node.bound);
        if is_relaxed && self.continuous.maximum.is_some() {
            let gained = node
                .ranges
                .iter()
                .map(|range| count_of(&best.subset, range.variable.0) as f64 - f64::from(range.least));
            ceiling = ceiling.min(cut.at(&gained.collect::<Vec<_>>()));
        }
        if best.value <= ceiling {
            Ok(())
        } else {
            check_below(&self.instance.problem, &best.subset, ceiling)
        }
    }
}
