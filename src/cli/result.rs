//! The result of a search, as JSON, as CSV rows and in words.

use gmesp_common::{Incumbent, Outcome, Problem, Settings, Status, tolerance};
use serde_json::{Value, json};

use super::history::History;
use super::text;

/// What a result says of its problem.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub n: usize,
    pub s: usize,
    pub t: usize,
    /// The names of all n variables.
    pub names: Option<&'a [String]>,
}

impl<'a> From<&'a Problem> for Shape<'a> {
    fn from(problem: &'a Problem) -> Self {
        Self { n: problem.n(), s: problem.s(), t: problem.t(), names: problem.names() }
    }
}

/// The chosen variables; none where no subset is known.
pub fn subset(incumbent: Option<&Incumbent>) -> &[usize] {
    incumbent.map_or(&[], |incumbent| &incumbent.subset)
}

/// Variables as users count them, from 1.
pub fn numbers(variables: &[usize]) -> Vec<usize> {
    variables.iter().map(|i| i + 1).collect()
}

/// The variables' names, where they have any.
pub fn names<'a>(variables: &[usize], names: Option<&'a [String]>) -> Option<Vec<&'a String>> {
    names.map(|names| variables.iter().map(|&i| &names[i]).collect())
}

/// How far one value is above another, where there are both.
pub fn excess(high: Option<f64>, low: Option<f64>) -> Option<f64> {
    Some((high? - low?).max(0.0))
}

/// The result's fields. Without a history, those that tell of the incumbent's course are null.
pub fn to_json(outcome: &Outcome, shape: Shape, history: Option<&History>) -> Value {
    let (statistics, chosen) = (&outcome.statistics, subset(outcome.incumbent.as_ref()));
    let objective = outcome.incumbent.as_ref().map(|incumbent| incumbent.value);
    let heuristic = history.and_then(History::heuristic_objective);
    json!({
        "status": outcome.status.name(),
        "objective": objective,
        "bound": outcome.bound,
        "gap": outcome.gap(),
        "subset": numbers(chosen),
        "names": names(chosen, shape.names),
        "n": shape.n,
        "s": shape.s,
        "t": shape.t,
        "nodes": statistics.nodes,
        "seconds": outcome.elapsed.as_secs_f64(),
        "open_nodes": outcome.open_nodes,
        "explored": outcome.explored,
        "warnings": outcome.warnings,
        "statistics": {
            "root_bound": statistics.root_bound,
            "root_gap": excess(statistics.root_bound, heuristic.or(objective)),
            "heuristic_gap": excess(objective, heuristic),
            "improvements": history.and_then(History::improvements),
            "pruned": statistics.pruned,
            "integer_pruned": statistics.integer_pruned,
            "integer_optima": statistics.integer_optima,
            "excess_mean": statistics.excess_mean(),
            "excess_std": statistics.excess_std(),
            "fixed_to_zero": statistics.fixed_to_zero,
            "fixed_to_one": statistics.fixed_to_one,
            "evaluations": statistics.evaluations,
        },
    })
}

/// One row for each chosen variable, or a single row with no variable where no subset is known.
pub fn to_rows(result: &Value) -> Vec<Value> {
    let row = |at: usize| {
        let mut row = json!({ "variable": result["subset"][at], "name": result["names"][at] });
        for column in ["status", "objective", "bound", "gap", "n", "s", "t", "nodes", "seconds"] {
            row[column] = result[column].clone();
        }
        row
    };
    (0..result["subset"].as_array().map_or(0, Vec::len).max(1)).map(row).collect()
}

/// The lines that `solve` and `bound` share.
pub fn lines(incumbent: Option<&Incumbent>, bound: Option<f64>, shape: Shape) -> Vec<(&'static str, String)> {
    let mut lines = Vec::new();
    if let Some(incumbent) = incumbent {
        lines.push(("Subset", text::variables(&incumbent.subset, shape.names)));
        lines.push(("Objective", text::value(Some(incumbent.value))));
    }
    if let Some(bound) = bound {
        lines.push(("Bound", text::value(Some(bound))));
        lines.extend(incumbent.map(|incumbent| ("Gap", text::gap(Some((bound - incumbent.value).max(0.0))))));
    }
    lines
}

/// What it means that a problem has no solution.
pub fn infeasible(problem: &Problem) -> String {
    let (s, t) = (problem.s(), problem.t());
    let forced = !(problem.forced_in().is_empty() && problem.forced_out().is_empty());
    let demands = match (!problem.constraints().is_empty(), forced) {
        (true, true) => "meets the constraints, respects the forced choices and ",
        (true, false) => "meets the constraints and ",
        (false, true) => "respects the forced choices and ",
        (false, false) => "",
    };
    format!("Infeasible: it is proved that no subset of size {s} {demands}has rank {t} or more.\n")
}

/// What was proved, or what gap is left and how to go on.
pub fn summary(outcome: &Outcome, problem: &Problem, settings: &Settings) -> String {
    let mut lines = lines(outcome.incumbent.as_ref(), outcome.bound, problem.into());
    let (nodes, seconds) = (text::count(outcome.statistics.nodes, "node"), outcome.elapsed.as_secs_f64());
    lines.push(("Search", format!("{nodes} in {seconds:.3} s")));
    verdict(outcome, problem, settings) + "\n" + &text::labelled(&lines)
}

fn verdict(outcome: &Outcome, problem: &Problem, settings: &Settings) -> String {
    let (stop, change) = match outcome.status {
        Status::Optimal => {
            let (n, s, t, gap) = (problem.n(), problem.s(), problem.t(), tolerance::OPTIMAL_GAP);
            let allowed = if problem.is_unconstrained() { "" } else { "allowed " };
            return format!(
                "Optimal: proved that no {allowed}choice of {s} from {n} beats this one by more than {gap:e} (t = {t}).\n"
            );
        }
        Status::Infeasible => return infeasible(problem),
        Status::GapLimit => ("Stopped at the gap asked for", " with a smaller --gap"),
        Status::TimeLimit if settings.checkpoint.is_some() => ("Stopped at the time limit", ""),
        Status::TimeLimit => ("Stopped at the time limit", " with a longer --time-limit"),
        Status::NodeLimit => ("Stopped at the node limit", " with a higher --node-limit"),
        _ => ("Interrupted", ""),
    };
    let left = match outcome.gap() {
        Some(gap) => format!(
            "this subset is not proved optimal; the best may be up to {} higher",
            text::gap(Some(gap))
        ),
        None => "no feasible subset was found, nor is it proved that there is none".into(),
    };
    if outcome.has_unsaved_work() {
        return format!("{stop}: {left}.\n");
    }
    let resume = match &settings.checkpoint {
        Some(path) => format!(": it resumes from {}", text::printable(&path.to_string_lossy())),
        None => "; add --checkpoint FILE to make a stopped search resumable".into(),
    };
    format!("{stop}: {left}.\nTo go on, run the command again{change}{resume}.\n")
}

/// The gap that a result stands for: the one left, but no finer than was asked for.
pub fn claimed_gap(outcome: &Outcome, settings: &Settings) -> f64 {
    outcome.gap().unwrap_or(0.0).max(settings.gap.min(tolerance::OPTIMAL_GAP))
}

/// Warns where rounding in a subset's objective may exceed the gap that is claimed for it.
pub fn warn_of_rounding(problem: &Problem, incumbent: Option<&Incumbent>, gap: f64) {
    let evaluation = incumbent.and_then(|incumbent| problem.evaluate(&incumbent.subset).ok());
    if let Some(rounding) = evaluation.map(|found| found.rounding).filter(|&rounding| rounding > gap) {
        tracing::warn!(
            "the subset's matrix is ill-conditioned: rounding may have moved its objective by up to {rounding:.1e}, \
             which is more than the gap of {gap:.1e}"
        );
    }
}
