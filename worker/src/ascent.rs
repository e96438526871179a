//! Projected gradient ascent on a relaxation, gathering its cuts on the way.

use gmesp_common::Link;

use crate::bounds::{Block, Parameters, Relaxation};
use crate::cut::{Best, Certificate, Cut};
use crate::polytope::{Polytope, Projection, Simplex, Solved};

/// A relaxation is solved when its bound is within this of a feasible point's value.
const CONVERGED: f64 = 1e-7;

/// How many past values the line search compares with.
const MEMORY: usize = 8;

/// The first step at a node, and the longest while parameters move too and blur the curvature.
const FIRST_STEP: f64 = 4.0;
const LONGEST_TUNED_STEP: f64 = 16.0;

/// A node is given up, and branched on, once its value is above the cutoff by this share of what
/// separates the value from the bound. Two children cost less than converging.
const HOPELESS: f64 = 0.2;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// A bound this low is low enough.
    pub cutoff: f64,
    pub least_iterations: usize,
    pub most_iterations: usize,
    /// Go on to convergence, though the cutoff is out of reach.
    pub converge: bool,
}

/// Where an ascent ended.
#[derive(Clone, Copy, Debug)]
pub struct Summit {
    /// The relaxation's value at the last point; for a plain one, at the best point.
    pub value: f64,
    pub evaluations: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Ascent {
    /// The free weights: the start, and then the result.
    pub x: Vec<f64>,
    pub parameters: Parameters,
    cut: Cut,
    metric: Vec<f64>,
    target: Vec<f64>,
    last_x: Vec<f64>,
    last_gradient: Vec<f64>,
    best_x: Vec<f64>,
    projection: Projection,
    pub simplex: Simplex,
    scratch: Vec<i64>,
}

impl Ascent {
    pub fn climb(
        &mut self,
        relaxation: &mut dyn Relaxation,
        (block, polytope): (&Block, &Polytope),
        goal: Goal,
        certificate: &mut Certificate,
        link: &dyn Link,
    ) -> Summit {
        let (plain, accuracy) = (relaxation.is_plain(), if goal.converge { 1e-11 } else { 1e-4 });
        self.enter(relaxation, polytope, accuracy);
        let mut summit = Summit { value: f64::NEG_INFINITY, evaluations: 0 };
        let (mut precise, mut step, mut steps) = (goal.converge, FIRST_STEP, 0);
        let mut recent = [f64::INFINITY; MEMORY];
        for iteration in 0..goal.most_iterations {
            summit.evaluations += 1;
            let evaluated = relaxation.evaluate(block, &self.parameters, &self.x, precise, &mut self.cut);
            let value = evaluated.map_or(f64::NAN, |_| self.cut.at(&self.x));
            // A step that lost much is shortened. The objective of a tuned relaxation moves, so
            // there only a fall off a cliff counts.
            let worst = recent.iter().fold(f64::INFINITY, |a, &b| a.min(b)) - if plain { 1e-10 } else { 3.0 };
            // Without a gain in proportion to the step, the points could go round in a circle.
            let due = || if plain { 1e-2 * self.predicted_gain() } else { 0.0 };
            let Some(evaluated) =
                evaluated.filter(|_| value.is_finite() && (steps == 0 || value >= worst + due()))
            else {
                if steps == 0 || link.should_stop() {
                    break;
                }
                self.x.iter_mut().zip(&self.last_x).for_each(|(x, last)| *x = last + 0.3 * (*x - last));
                recent[steps % MEMORY] = if plain { recent[steps % MEMORY].min(worst) } else { value };
                continue;
            };
            recent[steps % MEMORY] = value;
            if !plain || value > summit.value {
                summit.value = value;
                self.best_x.clone_from(&self.x);
            }

            self.metric.clear();
            self.metric.extend(self.x.iter().map(|&x| relaxation.mobility(x)));
            if steps > 0 {
                let next = self
                    .spectral_step()
                    .unwrap_or(step)
                    .clamp(1e-3 * step.min(1.0), if plain { 1e4 } else { LONGEST_TUNED_STEP });
                self.projection.multipliers.iter_mut().for_each(|multiplier| *multiplier *= next / step);
                step = next;
            }
            self.aim(polytope, step, plain, accuracy);
            polytope.price(&mut self.cut, |row| self.projection.multipliers[row] / step);
            certificate.absorb(&self.cut);
            if goal.converge && steps % 4 == 3 {
                self.reprice(polytope, certificate);
            }

            let (above, unsolved) =
                (summit.value - evaluated.untuned - goal.cutoff, certificate.bound - summit.value);
            let finished = if goal.converge {
                unsolved.abs() + evaluated.untuned <= CONVERGED || (plain && unsolved <= CONVERGED)
            } else {
                iteration + 1 >= goal.least_iterations
                    && above - evaluated.noise > HOPELESS * unsolved.max(0.0)
                    && (goal.cutoff.is_finite() || unsolved < 1e-3)
            };
            if finished || certificate.bound <= goal.cutoff || link.should_stop() {
                break;
            }
            precise |= certificate.bound - goal.cutoff < evaluated.noise;
            relaxation.tune(&mut self.parameters);
            self.advance();
            steps += 1;
        }
        if summit.value.is_finite() {
            self.x.clone_from(&self.best_x);
        }
        if certificate.bound > goal.cutoff {
            self.reprice(polytope, certificate);
        }
        summit
    }

    /// Brings the start into the polytope.
    fn enter(&mut self, relaxation: &dyn Relaxation, polytope: &Polytope, accuracy: f64) {
        self.metric.clear();
        // Rows outside a large working set stay out unless the constraints need them.
        let sparse = relaxation.is_plain() && self.x.len() > 4 * polytope.picks + 100;
        self.metric.extend(self.x.iter().map(|&x| x + 0.15));
        self.x.iter_mut().filter(|x| sparse && **x == 0.0).for_each(|x| *x = -0.2);
        self.projection.multipliers.clear();
        self.projection.project(polytope, &self.metric, &mut self.x, accuracy);
        self.projection.multipliers.clear();
    }

    fn predicted_gain(&self) -> f64 {
        self.x.iter().zip(&self.last_x).zip(&self.last_gradient).map(|((x, last), g)| (x - last) * g).sum()
    }

    /// The step of Barzilai and Borwein, from the curvature along the last move.
    fn spectral_step(&self) -> Option<f64> {
        let (mut length, mut curvature) = (0.0, 0.0);
        for i in 0..self.x.len() {
            let moved = self.x[i] - self.last_x[i];
            length += moved * moved / self.metric[i];
            curvature += moved * (self.last_gradient[i] - self.cut.costs[i]);
        }
        (curvature > 1e-24).then_some(length / curvature)
    }

    /// Finds where a full step would lead.
    fn aim(&mut self, polytope: &Polytope, step: f64, plain: bool, accuracy: f64) {
        self.last_x.clone_from(&self.x);
        self.last_gradient.clone_from(&self.cut.costs);
        let (gradient, free) = (&self.cut.costs, self.x.len());
        let inside = self.x.iter().zip(gradient).filter(|(x, _)| **x > 0.0 && **x < 1.0);
        let (sum, count) = inside.fold((0.0, 1e-9), |(sum, count), (_, g)| (sum + g, count + 1.0));
        let level = sum / count;
        self.target.clear();
        self.target.extend((0..free).map(|i| self.x[i] + step * self.metric[i] * (gradient[i] - level)));
        let entering = polytope.picks / 2 + 20;
        if plain && polytope.rows() == 0 && free > 4 * polytope.picks + 100 {
            // Only the most promising rows join the working set at each step.
            let outside = self.x.iter().zip(gradient).map(|(&x, &g)| if x == 0.0 { g } else { f64::MIN });
            let threshold = Best::of(outside, entering, &mut self.scratch).last_in;
            (0..free)
                .filter(|&i| self.x[i] == 0.0 && gradient[i] < threshold)
                .for_each(|i| self.target[i] = -1e9);
        }
        self.projection.project(polytope, &self.metric, &mut self.target, accuracy);
    }

    fn advance(&mut self) {
        let furthest =
            self.x.iter().zip(&self.target).fold(0.0, |most, (x, target)| (target - x).abs().max(most));
        let damping = (0.5 / furthest).min(1.0);
        for (x, &target) in self.x.iter_mut().zip(&self.target) {
            *x = if damping < 1.0 { *x + damping * (target - *x) } else { target };
        }
    }

    /// Gives the certificate's cut the best multipliers there are: the paper's G(Θ).
    fn reprice(&mut self, polytope: &Polytope, certificate: &mut Certificate) {
        if polytope.rows() > 0 && certificate.bound.is_finite() {
            self.cut.copy_from(&certificate.cut);
            polytope.price(&mut self.cut, |_| 0.0);
            if self.simplex.maximize(polytope, &self.cut.costs) != Solved::Infeasible {
                polytope.price(&mut self.cut, |row| self.simplex.multipliers[row]);
                certificate.absorb(&self.cut);
            }
        }
    }
}
