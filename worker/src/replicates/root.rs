//! The root on its own, with no search: for `gmesp bound`.

use gmesp_common::{BoundKind, Incumbent, Link, Subproblem, count_of};

use super::bounding::Bounding;
use super::node::{Node, Remainder};
use crate::instance::Instance;
use crate::polytope::{Inequalities, Simplex, Solved};
use crate::relaxation::{Dual, RootBound, dual_at, multipliers_as_given};
use crate::tuning::heuristics::{START_WALKS, START_WORK};

/// The root with its relaxation solved, and the picks that it has left.
struct Root {
    bounding: Bounding,
    node: Node,
    picks: usize,
}

impl Root {
    /// With the constraints as they were given, and no range narrowed. Or else the only design of the
    /// right size, or none where the problem is proved infeasible.
    fn new(instance: &Instance, link: &dyn Link) -> Result<Self, Option<Incumbent>> {
        let (problem, instance) =
            (&instance.problem, instance.with_inequalities(Inequalities::as_given(&instance.problem)));
        let (mut bounding, mut node) =
            (Bounding::new(&instance, 0), Node::new(&Subproblem::root(problem), problem));
        let picks = match node.remainder(problem.s()) {
            Remainder::Nothing => return Err(None),
            Remainder::One(design) => return Err(problem.incumbent(&design)),
            Remainder::Many { picks } => picks,
        };
        if bounding.presolve(&mut node.clone(), link).is_none()
            && bounding.heuristics.records.best().is_none()
        {
            return Err(None);
        }
        bounding.region.load(&instance, &node.ranges, picks);
        bounding.relax(&mut node, true, link);
        Ok(Self { bounding, node, picks })
    }
}

/// The best design that the heuristics find before the link says to stop.
pub fn best_design(instance: &Instance, link: &dyn Link) -> Option<Incumbent> {
    let Root { bounding: Bounding { mut heuristics, region, .. }, node, .. } = match Root::new(instance, link)
    {
        Ok(root) => root,
        Err(only) => return only,
    };
    heuristics.visit(&region, &node.ranges, true, link);
    // As many walks as the five starts of a problem without replicates take.
    (0..5 * START_WALKS).all(|_| heuristics.work < START_WORK && heuristics.advance(link));
    heuristics.records.best().cloned()
}

/// The continuous design's bound; for `auto`, the least of that, the bound by gains and the trace bound.
pub fn root_bound(
    instance: &Instance,
    kind: BoundKind,
    incumbent: Option<&Incumbent>,
    link: &dyn Link,
) -> RootBound {
    let Root { bounding: Bounding { continuous, mut gains, region, .. }, mut node, picks } =
        match Root::new(instance, link) {
            Ok(root) => root,
            Err(only) => {
                let bound = only.map(|only| only.value);
                return RootBound { bound, attained: bound, ..RootBound::default() };
            }
        };
    let (problem, cutoff) =
        (&instance.problem, incumbent.map_or(f64::NEG_INFINITY, |incumbent| incumbent.value));
    let mut bound = if kind == BoundKind::Ddgfact && continuous.bound().is_finite() {
        continuous.bound()
    } else {
        node.bound
    };
    if kind == BoundKind::Auto && problem.is_d_optimal() {
        bound = bound.min(gains.bound(&region.block, &node.ranges, picks, &mut 0.0).unwrap_or(bound));
    }
    if let Some(maximum) = continuous.maximum.filter(|maximum| maximum.bound >= cutoff) {
        maximum.tighten(&continuous.cut, picks, cutoff, &mut node.ranges, |_, _| {});
    }
    let mut found = RootBound { bound: Some(bound.max(cutoff)), ..RootBound::default() };
    found.attained =
        Some(continuous.value.min(bound)).filter(|value| kind == BoundKind::Ddgfact && value.is_finite());
    for range in &node.ranges {
        let (i, least) = (range.variable.0, range.least as usize);
        let held = incumbent.map_or(least, |incumbent| least.min(count_of(&incumbent.subset, i)));
        found.fixed_in.extend(std::iter::repeat_n(i, held.saturating_sub(problem.count_range(i).0)));
        found.fixed_out.extend((range.most == 0).then_some(i));
    }
    found
}

/// The dual solution at the continuous design's optimum; `None` where that is infeasible.
pub fn dual(instance: &Instance, link: &dyn Link) -> Option<Dual> {
    let (problem, mut x) = (&instance.problem, vec![0.0; instance.problem.n()]);
    let Root { bounding: Bounding { instance, continuous, region, .. }, node, .. } =
        match Root::new(instance, link) {
            Ok(root) => root,
            Err(only) => {
                only?.subset.iter().for_each(|&i| x[i] += 1.0);
                return dual_at(problem, &x, |_| vec![0.0; problem.constraints().len()]);
            }
        };
    node.ranges.iter().for_each(|range| x[range.variable.0] = range.weight);
    dual_at(problem, &x, |costs| {
        let (mut cut, mut simplex) = (continuous.cut, Simplex::default());
        cut.set(0.0, &Vec::from_iter(node.ranges.iter().map(|range| costs[range.variable.0])), 0);
        if simplex.maximize(&region.polytope, &cut.costs) != Solved::Infeasible {
            cut.price(&region.polytope, |row| simplex.multipliers[row]);
        }
        multipliers_as_given(&instance, &region.polytope, &cut)
    })
}
