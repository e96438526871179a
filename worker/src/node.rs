//! A subproblem as a searching thread holds it.

use gmesp_common::{IndexSet, Problem, Subproblem};

use crate::bounds::Method;
use crate::cut::{Certificate, Cut};

/// A variable that is still alive, with its warm start.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Its index in the full matrix.
    pub variable: usize,
    /// Its x in the relaxation.
    pub weight: f64,
    /// The logarithms of the method's scale factors for it.
    pub scalings: [f64; 2],
    /// Its cost in the inherited cut.
    pub cost: f64,
}

/// The branching that made a node, to learn from once the node is bounded.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub variable: usize,
    pub chosen: bool,
    /// How far the variable's weight had to move.
    pub distance: f64,
    pub parent_bound: f64,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub chosen: Vec<Row>,
    pub free: Vec<Row>,
    pub bound: f64,
    pub share: f64,
    /// The method that the warm start is for; `None` for a cold start.
    pub method: Option<Method>,
    pub log_shift: f64,
    /// The constant of the cut inherited from the parent; infinite for none. Cuts decide pruning,
    /// so they never travel in a warm start.
    pub cut_constant: f64,
    pub origin: Option<Origin>,
}

/// A warm start is the method's code and the shift, then for each live row, ascending, its weight in one
/// byte and the method's scalings in two bytes each.
const HINT_HEADER: usize = 5;
const SCALING_STEPS: f64 = 96.0;

impl Node {
    pub fn new(problem: &Problem, subproblem: &Subproblem) -> Self {
        let live = || (0..problem.n()).filter(|&i| !subproblem.excluded.contains(i));
        let warm_start = &subproblem.warm_start;
        let method = warm_start.first().and_then(|&code| Method::from_code(code));
        let width = method.map_or(1, |method| 1 + 2 * method.scalings());
        let method = method.filter(|_| warm_start.len() == HINT_HEADER + width * live().count());
        let log_shift = method.map_or(0.0, |_| {
            f32::from_le_bytes([warm_start[1], warm_start[2], warm_start[3], warm_start[4]])
        });
        let mut node = Self {
            chosen: Vec::new(),
            free: Vec::new(),
            bound: subproblem.bound,
            share: subproblem.share,
            method: method.filter(|_| log_shift.abs() < 700.0),
            log_shift: log_shift.into(),
            cut_constant: f64::INFINITY,
            origin: None,
        };
        for (at, variable) in live().enumerate() {
            let mut row = Row { variable, weight: 0.5, scalings: [0.0; 2], cost: 0.0 };
            if node.method.is_some() {
                let bytes = &warm_start[HINT_HEADER + at * width..][..width];
                row.weight = (f64::from(bytes[0]) / 255.0).powi(2);
                for (scaling, &pair) in row.scalings.iter_mut().zip(bytes[1..].as_chunks().0) {
                    *scaling = f64::from(i16::from_le_bytes(pair)) / SCALING_STEPS;
                }
            }
            if subproblem.chosen.contains(variable) { &mut node.chosen } else { &mut node.free }.push(row);
        }
        node
    }

    pub fn to_subproblem(&self, n: usize) -> Subproblem {
        let mut rows: Vec<&Row> = self.live().collect();
        rows.sort_unstable_by_key(|row| row.variable);
        let mut warm_start = Vec::new();
        if let Some(method) = self.method {
            warm_start.push(method as u8);
            warm_start.extend((self.log_shift as f32).to_le_bytes());
            for row in &rows {
                warm_start.push((row.weight.sqrt() * 255.0).round() as u8);
                for scaling in &row.scalings[..method.scalings()] {
                    warm_start.extend(((scaling * SCALING_STEPS).round() as i16).to_le_bytes());
                }
            }
        }
        let alive = IndexSet::new(n, rows.iter().map(|row| row.variable));
        Subproblem {
            chosen: IndexSet::new(n, variables(&self.chosen)),
            excluded: IndexSet::new(n, (0..n).filter(|&i| !alive.contains(i))),
            bound: self.bound,
            share: self.share,
            warm_start: warm_start.into(),
        }
    }

    /// The chosen rows, then the free ones.
    pub fn live(&self) -> impl Iterator<Item = &Row> + Clone {
        self.chosen.iter().chain(&self.free)
    }

    /// What is left of a node whose subsets have size `s`.
    pub fn remainder(&self, s: usize) -> Remainder {
        match s.checked_sub(self.chosen.len()) {
            Some(0) => Remainder::One(variables(&self.chosen).collect()),
            Some(picks) if picks == self.free.len() => {
                Remainder::One(self.live().map(|row| row.variable).collect())
            }
            Some(picks) if picks < self.free.len() => Remainder::Many { picks },
            _ => Remainder::Nothing,
        }
    }

    /// Chooses (`Some(true)`) or drops (`Some(false)`) free rows, given by their positions.
    pub fn fix(&mut self, mut decision: impl FnMut(usize) -> Option<bool>) {
        let mut position = 0;
        self.free.retain(|row| {
            let decision = decision(position);
            position += 1;
            if decision == Some(true) {
                self.cut_constant +=
                    row.cost + 2.0 * f64::EPSILON * (self.cut_constant.abs() + row.cost.abs());
                self.chosen.push(*row);
            }
            decision.is_none()
        });
    }

    /// The node without one free row, and the node with it.
    pub fn children(&self, problem: &Problem, position: usize) -> [Self; 2] {
        let Row { variable, weight, .. } = self.free[position];
        [false, true].map(|chosen| {
            let distance = if chosen { 1.0 - weight } else { weight };
            let origin = Some(Origin { variable, chosen, distance, parent_bound: self.bound });
            let mut child = Self { share: self.share / 2.0, origin, ..self.clone() };
            // A subset that holds a twin of the row in its place has an equal in the other child.
            let is_twin = |at: usize| {
                problem.are_twins(variable, self.free[at].variable, self.live().map(|row| row.variable))
            };
            child.fix(|at| (at == position || (!chosen && is_twin(at))).then_some(chosen));
            child
        })
    }

    pub fn inherited_cut(&self, cut: &mut Cut) {
        cut.set(self.cut_constant, &[], 0);
        cut.costs.extend(self.free.iter().map(|row| row.cost));
    }

    /// Keeps a certificate's bound, and its cut for the children.
    pub fn adopt(&mut self, certificate: &Certificate) {
        if certificate.bound.is_finite() {
            self.bound = self.bound.min(certificate.bound);
            self.cut_constant = certificate.cut.constant;
            self.free.iter_mut().zip(&certificate.cut.costs).for_each(|(row, &cost)| row.cost = cost);
        }
    }
}

/// How many subsets of the right size a node holds.
pub enum Remainder {
    Nothing,
    One(Vec<usize>),
    Many { picks: usize },
}

pub fn variables(rows: &[Row]) -> impl Iterator<Item = usize> + Clone {
    rows.iter().map(|row| row.variable)
}
