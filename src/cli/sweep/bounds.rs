//! The rows of a sweep of root bounds.

use std::sync::Arc;

use gmesp_common::{Link, Problem, tolerance};
use gmesp_worker::RootBound;
use serde_json::{Value, json};

use super::concavity::{self, Bracket};
use crate::cli::result;
use crate::cli::root::{self, Deadline};
use crate::cli::search::BoundName;

/// The bounds whose optimal values are known to be concave in t.
const CONCAVE: [BoundName; 2] = [BoundName::Ddgfact, BoundName::Spectral];

/// Computes the rows of one s.
pub struct Bounds<'a> {
    names: &'a [BoundName],
    /// For each name, what has been solved so far, ascending in t.
    solved: Vec<Vec<Bracket>>,
}

impl<'a> Bounds<'a> {
    pub fn new(names: &'a [BoundName]) -> Self {
        Self { names, solved: vec![Vec::new(); names.len()] }
    }

    /// The heuristics' best subset, and every bound.
    pub fn solve(&mut self, problem: &Arc<Problem>, threads: usize, deadline: &Deadline) -> Value {
        let (s, t, engine) = (problem.s(), problem.t(), root::engine(problem, threads));
        let incumbent = engine.best_subset(&deadline.share(self.names.len() + 1));
        let objective = incumbent.as_ref().map(|incumbent| incumbent.value);
        let plain = problem.is_unconstrained();
        let (mut bounds, mut infeasible, mut stopped_early) = (Vec::new(), false, false);
        for (at, &name) in self.names.iter().enumerate() {
            let Ok(kind) = name.kind(problem) else {
                bounds.push(None);
                continue;
            };
            let time = deadline.share(self.names.len() - at);
            let RootBound { bound, attained, .. } = engine.root_bound(kind, None, &time);
            if let Some(upper) = bound.filter(|_| CONCAVE.contains(&name)) {
                // The Lagrangian spectral bound is minimised with no guarantee of how closely, so
                // there only a subset's value is sure to lie below it.
                let lower = attained.map(|value| value.min(upper - tolerance::OPTIMAL_GAP)).or(objective);
                self.solved[at].push(Bracket { t, lower: lower.unwrap_or(f64::NEG_INFINITY), upper });
            }
            infeasible |= bound.is_none();
            stopped_early |= time.should_stop();
            bounds.push(bound);
        }
        let mut row = self.row(s, t, &bounds, objective, plain);
        if infeasible {
            row["bound"] = Value::Null;
        }
        let chosen = result::subset(incumbent.as_ref());
        row["solved"] = true.into();
        row["stopped_early"] = stopped_early.into();
        row["subset"] = json!(result::numbers(chosen));
        row["names"] = json!(result::names(chosen, problem.names()));
        row
    }

    /// The row of a t that was not solved, where concavity gives it any bound.
    pub fn extrapolate(&self, s: usize, t: usize) -> Option<Value> {
        let bounds: Vec<_> = self.solved.iter().map(|solved| concavity::bound(solved, t)).collect();
        bounds.iter().any(Option::is_some).then(|| self.row(s, t, &bounds, None, false))
    }

    fn row(&self, s: usize, t: usize, bounds: &[Option<f64>], objective: Option<f64>, plain: bool) -> Value {
        let least = bounds.iter().flatten().copied().reduce(f64::min);
        let gap = result::excess(least, objective);
        let mut row =
            json!({"s": s, "t": t, "solved": false, "objective": objective, "bound": least, "gap": gap});
        let mut columns: Vec<_> =
            self.names.iter().map(|name| name.name()).zip(bounds.iter().copied()).collect();
        if let Some(at) = self.names.iter().position(|&name| name == BoundName::Spectral) {
            // DDGFact is never above this. The Lagrangian spectral bound gives no such ceiling.
            let ceiling =
                bounds[at].filter(|_| plain).map(|bound| bound + t as f64 * (s as f64 / t as f64).ln());
            columns.push(("ceiling".into(), ceiling));
        }
        for (name, bound) in columns {
            row[&name] = bound.into();
            row[format!("{name}_gap")] = result::excess(bound, objective).into();
        }
        row["stopped_early"] = false.into();
        row["subset"] = json!([]);
        row["names"] = Value::Null;
        row
    }
}
