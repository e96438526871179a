//! No cut is below any subset's value, and no fixing loses one.

use std::cell::Cell;

use fastrand::Rng;
use gmesp_common::{Form, Problem};

use super::oracle::{self, Known};
use super::{Alone, between, for_seeds, instances, one_of};
use crate::ascent::Goal;
use crate::bounder::Bounder;
use crate::bounds::{
    Block, Complement, Design, Factorization, Linx, Method, Parameters, Relaxation, Shifted,
};
use crate::cut::{Certificate, Cut};
use crate::node::{Node, variables};
use crate::polytope::Inequalities;

/// What the oracle's own rounding, and that of a sum of logarithms, may come to.
const ROUNDING: f64 = 5e-12;

/// Every relaxation that applies to a node, with the block that it works on.
pub fn relaxations(problem: &Problem, node: &Node) -> Vec<(String, Block, Box<dyn Relaxation>)> {
    let (square, mut all) = (problem.t() == problem.s(), Vec::new());
    let mut block = Block::default();
    let mut add = |name: &str, block: &Block, relaxation: Box<dyn Relaxation>| {
        all.push((format!("{name} with {} chosen rows", block.ones), block.clone(), relaxation));
    };
    if matches!(problem.covariance().form(), Form::Factor(_)) {
        block.load_factor(problem, node);
        add("design", &block, Box::<Design>::default());
    }
    block.load_matrix(problem, node);
    for schur in [false, true] {
        if schur && (!square || node.chosen.is_empty()) {
            break;
        } else if schur {
            block.condition();
        }
        add("factorization", &block, Box::<Factorization>::default());
        for (name, scaled) in [("shifted", false), ("scaled", true)] {
            let mut shifted = Shifted::default();
            (shifted.scaled, shifted.shrink_only) = (scaled, !square);
            add(name, &block, Box::new(shifted));
        }
        if square {
            add("linx", &block, Box::<Linx>::default());
            let mut complement = Complement::default();
            if complement.prepare(&block) {
                add("complement", &block, Box::new(complement));
            }
        }
    }
    all
}

pub fn cold_parameters(relaxation: &mut dyn Relaxation, block: &Block) -> Parameters {
    let mut parameters = Parameters { scalings: vec![[0.0; 2]; block.order()], ..Parameters::default() };
    relaxation.cold_start(block, &mut parameters);
    parameters
}

#[track_caller]
fn assert_covers(cut: &Cut, node: &Node, subsets: &[Known], context: &str) {
    for known in subsets {
        let shortfall = known.value - cut.at(&known.point(node));
        let allowed = ROUNDING + 16.0 * f64::EPSILON * cut.size();
        assert!(shortfall <= allowed, "{context}: {shortfall:e} below {:?}", known.subset);
    }
}

/// Cuts are tightest at and near subsets, where weights are floored.
fn any_point(rng: &mut Rng, node: &Node, subsets: &[Known]) -> Vec<f64> {
    let vertex = subsets[rng.usize(..subsets.len())].point(node);
    match rng.u8(..4) {
        0 => vertex,
        1 => vertex.iter().map(|x| (x - one_of(rng, &[0.0, 1e-12, 1e-6, 1e-3])).abs()).collect(),
        2 => vertex.iter().map(|_| between(rng, -0.5, 1.5).clamp(0.0, 1.0)).collect(),
        _ => vertex.iter().map(|_| rng.f64()).collect(),
    }
}

#[test]
fn no_cut_at_any_point_and_parameters_is_below_a_subset() {
    let (tried, made) = (Cell::new(0), Cell::new(0));
    for_seeds(300, |rng| {
        let kind = instances::any_kind(rng);
        let problem = instances::of_kind(rng, kind);
        let (node, _) = instances::node(rng, &problem);
        let (subsets, mut cut) = (oracle::enumerate(&problem, &node), Cut::default());
        if subsets.is_empty() {
            return;
        }
        for (name, block, mut relaxation) in relaxations(&problem, &node) {
            for _ in 0..12 {
                let mut parameters = cold_parameters(&mut *relaxation, &block);
                let reach = one_of(rng, &[0.0, 0.3, 3.0, 30.0]);
                parameters.log_shift += between(rng, -reach, reach);
                let reach = one_of(rng, &[0.0, 0.3, 3.0, 30.0]);
                parameters
                    .scalings
                    .iter_mut()
                    .flatten()
                    .for_each(|scaling| *scaling += between(rng, -reach, reach));
                let (x, precise) = (any_point(rng, &node, &subsets), rng.bool());
                tried.set(tried.get() + 1);
                if relaxation.evaluate(&block, &parameters, &x, precise, &mut cut).is_some()
                    && cut.size().is_finite()
                {
                    made.set(made.get() + 1);
                    assert_covers(&cut, &node, &subsets, &format!("{kind:?}, {name}, precise: {precise}"));
                }
            }
        }
    });
    assert!(made.get() * 100 > tried.get() * 95, "only {made:?} cuts from {tried:?} evaluations");
}

#[track_caller]
fn assert_certifies(certificate: &Certificate, node: &Node, subsets: &[Known], context: &str) {
    if certificate.bound.is_finite() {
        assert_covers(&certificate.cut, node, subsets, context);
    }
    for known in subsets {
        assert!(known.value <= certificate.bound + ROUNDING, "{context}: the bound loses {:?}", known.subset);
        for (variable, bounds) in variables(&node.free).zip(&certificate.branch_bounds) {
            let bound = bounds[usize::from(known.holds(variable))];
            assert!(known.value <= bound + ROUNDING, "{context}: fixing {variable} loses {:?}", known.subset);
        }
    }
}

#[test]
fn priced_averaged_and_inherited_cuts_lose_no_feasible_subset() {
    for_seeds(300, |rng| {
        let (kind, problem) = instances::any(rng);
        let (mut node, mut picks) = instances::node(rng, &problem);
        let mut subsets = oracle::enumerate(&problem, &node);
        subsets.retain(|known| problem.constraints().iter().all(|row| row.holds(&known.subset)));
        let inequalities =
            one_of(rng, &[Inequalities::as_given, Inequalities::tightened] as &[fn(&Problem) -> _])(&problem);
        let mut methods = vec![Method::Factorization, Method::Shifted, Method::Scaled, Method::Spectral];
        if problem.t() == problem.s() {
            methods.extend([Method::Linx, Method::Complement]);
        }
        let (mut bounder, mut inherited) = (Bounder::default(), Cut::default());
        while picks > 0 && picks < node.free.len() {
            bounder.polytope.restrict(&inequalities, variables(&node.chosen), variables(&node.free), picks);
            bounder.certificate.reset(node.free.len(), picks);
            node.inherited_cut(&mut inherited);
            bounder.certificate.absorb(&inherited);
            for _ in 0..2 {
                let (method, schur, converge) = (one_of(rng, &methods), rng.bool(), rng.bool());
                let goal =
                    Goal { cutoff: f64::NEG_INFINITY, least_iterations: 20, most_iterations: 40, converge };
                bounder.load(&problem, &node, method, schur);
                match method {
                    Method::Spectral => bounder.spectral(&problem, &inequalities, &mut node, goal, &Alone),
                    _ if rng.bool() => bounder.race(&problem, &mut node, &[method], goal, &Alone),
                    _ => bounder.relax(&problem, &mut node, method, goal, &Alone),
                }
                assert_certifies(&bounder.certificate, &node, &subsets, &format!("{kind:?}, {method:?}"));
            }
            node.adopt(&bounder.certificate);
            let (position, chosen) = (rng.usize(..node.free.len()), rng.bool());
            node.fix(|at| (at == position).then_some(chosen));
            picks -= usize::from(chosen);
            subsets.retain(|known| known.is_in(&node));
        }
    });
}
