//! The result of a search, as JSON and as CSV rows.

use std::fmt::{self, Display};

use gmesp::{Outcome, Problem, RootBound};
use serde_json::{Value, json};

/// What a result says of its problem. Where loading was stopped, n and t may not be known.
#[derive(Clone, Copy)]
pub struct Shape {
    pub n: Option<usize>,
    pub s: usize,
    pub t: Option<usize>,
}

impl From<&Problem> for Shape {
    fn from(problem: &Problem) -> Self {
        Self { n: Some(problem.n()), s: problem.s(), t: Some(problem.t()) }
    }
}

impl Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [n, t] = [self.n, self.t].map(|size| size.map_or("?".into(), |size| size.to_string()));
        write!(formatter, "n = {n}, s = {}, t = {t}", self.s)
    }
}

/// What the results of `solve` and `bound` have in common.
pub struct Found<'a> {
    /// Empty where no subset is known.
    pub subset: &'a [usize],
    pub names: Option<&'a [String]>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub efficiency: Option<f64>,
}

impl<'a> From<&'a Outcome> for Found<'a> {
    fn from(outcome: &'a Outcome) -> Self {
        Self {
            subset: outcome.subset().unwrap_or_default(),
            names: outcome.names(),
            objective: outcome.objective(),
            bound: outcome.bound(),
            gap: outcome.gap(),
            efficiency: outcome.efficiency(),
        }
    }
}

impl<'a> From<&'a RootBound> for Found<'a> {
    fn from(root: &'a RootBound) -> Self {
        Self {
            subset: root.subset().unwrap_or_default(),
            names: root.names(),
            objective: root.objective(),
            bound: root.bound(),
            gap: root.gap(),
            efficiency: root.efficiency(),
        }
    }
}

/// Variables as users count them, from 1.
pub fn numbers(variables: &[usize]) -> Vec<usize> {
    variables.iter().map(|i| i + 1).collect()
}

/// The result's fields.
pub fn to_json(outcome: &Outcome, shape: Shape) -> Value {
    let statistics = outcome.statistics();
    json!({
        "status": outcome.status().name(),
        "objective": outcome.objective(),
        "bound": outcome.bound(),
        "gap": outcome.gap(),
        "efficiency": outcome.efficiency(),
        "subset": numbers(outcome.subset().unwrap_or_default()),
        "names": outcome.names(),
        "n": shape.n,
        "s": shape.s,
        "t": shape.t,
        "nodes": outcome.nodes(),
        "seconds": outcome.elapsed().as_secs_f64(),
        "open_nodes": outcome.open_nodes(),
        "explored": outcome.explored(),
        "statistics": {
            "root_bound": statistics.root_bound,
            "root_gap": statistics.root_gap,
            "heuristic_gap": statistics.heuristic_gap,
            "improvements": statistics.improvements,
            "pruned": statistics.pruned,
            "integer_pruned": statistics.integer_pruned,
            "integer_optima": statistics.integer_optima,
            "excess_mean": statistics.excess_mean,
            "excess_std": statistics.excess_std,
            "fixed_to_zero": statistics.fixed_to_zero,
            "fixed_to_one": statistics.fixed_to_one,
            "evaluations": statistics.evaluations,
        },
        "warnings": outcome.warnings(),
    })
}

/// One row for each chosen variable, or a single row with no variable where no subset is known.
pub fn to_rows(result: &Value) -> Vec<Value> {
    let row = |at: usize| {
        let mut row = json!({ "variable": result["subset"][at], "name": result["names"][at] });
        for column in [
            "status",
            "objective",
            "bound",
            "gap",
            "n",
            "s",
            "t",
            "nodes",
            "seconds",
            "warnings",
            "efficiency",
        ] {
            row[column] = result[column].clone();
        }
        row
    };
    (0..result["subset"].as_array().map_or(0, Vec::len).max(1)).map(row).collect()
}
