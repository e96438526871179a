//! `gmesp evaluate`: the objective of one subset.

use std::process::ExitCode;

use gmesp_common::{Constraint, Incumbent, Problem, Sense, tolerance};
use serde_json::json;

use super::problem::ProblemArgs;
use super::{Context, Failure, output, result, text};

/// Give one subset's objective and eigenvalues, and say whether it meets the constraints
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gmesp evaluate examples/network.csv --subset 1,5,9 -t 2")]
pub struct Args {
    /// The variables: numbers from 1 or names, with commas between
    #[arg(long, value_name = "LIST", required = true)]
    subset: Vec<String>,
    /// The size that the subset must have [default: its own]
    #[arg(short, value_name = "S", allow_negative_numbers = true)]
    s: Option<usize>,
    /// How many leading eigenvalues count [default: all; for a design, its rank]
    #[arg(short, value_name = "T", allow_negative_numbers = true)]
    t: Option<usize>,
    #[command(flatten)]
    problem: ProblemArgs,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let input = args.problem.load()?;
    let mut subset = input.resolve("--subset", &args.subset)?;
    subset.sort_unstable();
    if subset.is_empty() {
        return Err(Failure::input("--subset names no variable"));
    }
    if let Some(pair) = subset.windows(2).find(|pair| pair[0] == pair[1]) {
        let variable = text::variables(&pair[..1], input.matrix.names());
        return Err(input.refusal(format!("in --subset, variable {variable} is listed twice")));
    }
    if let Some(s) = args.s.filter(|&s| s != subset.len()) {
        return Err(Failure::input(format!(
            "--subset has {}, but s = {s}",
            text::count(subset.len() as u64, "variable")
        )));
    }
    let problem = input.problem(subset.len(), args.t)?;
    let evaluation = problem.evaluate(&subset)?;
    let mut violations = violations(&problem, &subset);
    if evaluation.objective.is_none() {
        violations.push(format!("its rank is below t = {}", problem.t()));
    }
    let incumbent = evaluation.objective.map(|value| Incumbent { subset: subset.clone(), value });
    result::warn_of_rounding(&problem, incumbent.as_ref(), tolerance::OPTIMAL_GAP);

    if context.json {
        output::print_json(&json!({
            "objective": evaluation.objective,
            "eigenvalues": evaluation.eigenvalues,
            "feasible": violations.is_empty(),
            "violations": violations,
            "subset": result::numbers(&subset),
            "names": result::names(&subset, problem.names()),
            "n": problem.n(),
            "s": problem.s(),
            "t": problem.t(),
        }))?;
    } else {
        let eigenvalues: Vec<_> = evaluation.eigenvalues.iter().map(|value| format!("{value:.5e}")).collect();
        let verdict =
            if violations.is_empty() { "yes".into() } else { format!("no: {}", violations.join("; ")) };
        output::print(&text::labelled(&[
            ("Subset", text::variables(&subset, problem.names())),
            ("Objective", format!("{} (t = {})", text::value(evaluation.objective), problem.t())),
            ("Eigenvalues", eigenvalues.join(", ")),
            ("Feasible", verdict),
        ]))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Each constraint and forced choice that an ascending subset breaks.
fn violations(problem: &Problem, subset: &[usize]) -> Vec<String> {
    let describe = |(row, constraint): (usize, &Constraint)| {
        let total: f64 = subset.iter().map(|&i| constraint.coefficients[i]).sum();
        let sense = match constraint.sense {
            Sense::AtMost => "at most",
            Sense::AtLeast => "at least",
            Sense::Equal => "exactly",
        };
        format!("constraint {} sums to {total}, and must be {sense} {}", row + 1, constraint.limit)
    };
    let broken = problem.constraints().iter().enumerate().filter(|(_, constraint)| !constraint.holds(subset));
    let mut violations: Vec<String> = broken.map(describe).collect();
    for (forced, wanted, way) in [(problem.forced_in(), true, "in"), (problem.forced_out(), false, "out")] {
        for i in forced.iter().filter(|i| subset.binary_search(i).is_ok() != wanted) {
            violations.push(format!("variable {} is forced {way}", text::variables(&[*i], problem.names())));
        }
    }
    violations
}
