//! `gmesp bound`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use gmesp_common::{Incumbent, Link, Problem, Sense, tolerance};
use gmesp_worker::{Dual, RootBound};
use serde_json::json;

use super::problem::{ProblemArgs, SizeArgs};
use super::root::{self, Deadline};
use super::search::{self, BoundName};
use super::{Context, Failure, output, result, text};

/// Bound the optimum without searching, beside the best subset that the heuristics find
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp bound examples/network.csv -s 8 -t 4
  gmesp bound examples/network.csv -s 8 --bound ddgfact --dual dual.json")]
pub struct Args {
    /// The bound [default: auto; with --dual, ddgfact]
    #[arg(long, value_name = "NAME")]
    bound: Option<BoundName>,
    /// Write a feasible point of DGFact, which certifies the ddgfact bound, as JSON
    #[arg(long, value_name = "FILE")]
    dual: Option<PathBuf>,
    /// Stop this long after the start, with a bound that is valid but may be looser
    #[arg(long, value_name = "SECONDS", value_parser = search::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Threads for the heuristics [default: every core]
    #[arg(long, value_name = "N", value_parser = search::how_many)]
    threads: Option<usize>,
    #[command(flatten)]
    size: SizeArgs,
    #[command(flatten)]
    problem: ProblemArgs,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    output::check_files(&args.dual, args.problem.files())?;
    let problem = Arc::new(args.problem.load()?.problem(args.size.s, args.size.t)?);
    let name = args.bound.unwrap_or(if args.dual.is_some() { BoundName::Ddgfact } else { BoundName::Auto });
    let kind = name.kind(&problem)?;
    let engine = root::engine(&problem, args.threads.unwrap_or_else(search::cores));

    let deadline = Deadline::new(context.started, args.time_limit, &context.cancel);
    let duals = usize::from(args.dual.is_some());
    let incumbent = engine.best_subset(&deadline.share(2 + duals));
    let time_for_bound = deadline.share(1 + duals);
    let root = engine.root_bound(kind, incumbent.as_ref(), &time_for_bound);
    let stopped_early = time_for_bound.should_stop();
    let saved = args.dual.as_ref().map_or(Ok(()), |path| save_dual(path, engine.dual(&deadline), &problem));

    let objective = incumbent.as_ref().map(|incumbent| incumbent.value);
    let gap = result::excess(root.bound, objective);
    result::warn_of_rounding(&problem, incumbent.as_ref(), gap.unwrap_or(0.0).max(tolerance::OPTIMAL_GAP));
    let (chosen, (fixed_in, fixed_out)) =
        (result::subset(incumbent.as_ref()), fixings(&root, incumbent.as_ref()));
    if context.json {
        output::print_json(&json!({
            "bound": root.bound,
            "objective": objective,
            "gap": gap,
            "subset": result::numbers(chosen),
            "names": result::names(chosen, problem.names()),
            "n": problem.n(),
            "s": problem.s(),
            "t": problem.t(),
            "method": name.name(),
            "stopped_early": stopped_early,
            "fixed_in": result::numbers(&fixed_in),
            "fixed_out": result::numbers(&fixed_out),
            "seconds": context.started.elapsed().as_secs_f64(),
        }))?;
    } else if root.bound.is_none() {
        output::print(&result::infeasible(&problem))?;
    } else {
        let mut lines = result::lines(incumbent.as_ref(), root.bound, problem.as_ref().into());
        lines.push(("Fixed in", text::variables(&fixed_in, problem.names())));
        lines.push(("Fixed out", text::variables(&fixed_out, problem.names())));
        output::print(&format!("{}\n{}", verdict(gap, stopped_early), text::labelled(&lines)))?;
    }
    saved.map(|()| context.exit_code())
}

/// The fixings that the incumbent shares. The engine's hold for every better subset, so these
/// hold for an optimum whether the incumbent is one or not.
fn fixings(root: &RootBound, incumbent: Option<&Incumbent>) -> (Vec<usize>, Vec<usize>) {
    let shared = |fixed: &[usize], chosen: bool| {
        let agrees = |i: &usize| incumbent.is_none_or(|incumbent| incumbent.subset.contains(i) == chosen);
        fixed.iter().copied().filter(agrees).collect()
    };
    (shared(&root.fixed_in, true), shared(&root.fixed_out, false))
}

fn verdict(gap: Option<f64>, stopped_early: bool) -> String {
    let verdict = match gap {
        Some(gap) if gap <= tolerance::OPTIMAL_GAP => "The bound proves that this subset is optimal.".into(),
        Some(_) => format!(
            "No subset beats this one by more than {}; gmesp solve can close that gap.",
            text::gap(gap)
        ),
        None => {
            "The heuristics found no feasible subset; gmesp solve can find one, or prove that there is none."
                .into()
        }
    };
    verdict
        + if stopped_early {
            "\nStopped early: the bound is valid, but more time may lower it.\n"
        } else {
            "\n"
        }
}

/// The certificate, with all that is needed to check it but C.
#[derive(serde::Serialize)]
struct DualFile<'a> {
    n: usize,
    s: usize,
    t: usize,
    value: f64,
    factor: Vec<Vec<f64>>,
    theta: Vec<Vec<f64>>,
    upsilon: Vec<f64>,
    nu: Vec<f64>,
    pi: Vec<f64>,
    tau: f64,
    lower: Vec<u8>,
    upper: Vec<u8>,
    a: Vec<&'a [f64]>,
    sense: Vec<&'static str>,
    b: Vec<f64>,
}

fn save_dual(path: &Path, dual: Option<Dual>, problem: &Problem) -> Result<(), Failure> {
    let Some(Dual { value, factor, theta, upsilon, nu, pi, tau }) = dual else {
        tracing::warn!(
            "{} is not written: the relaxation is infeasible, so it has no dual optimum",
            path.display()
        );
        return Ok(());
    };
    let [factor, theta] =
        [factor, theta].map(|matrix| matrix.row_iter().map(|row| row.iter().copied().collect()).collect());
    let (n, constraints) = (problem.n(), problem.constraints());
    let sense = |sense| match sense {
        Sense::AtMost => "<=",
        Sense::AtLeast => ">=",
        Sense::Equal => "=",
    };
    let file = DualFile {
        n,
        s: problem.s(),
        t: problem.t(),
        value,
        factor,
        theta,
        upsilon,
        nu,
        pi,
        tau,
        lower: (0..n).map(|i| problem.forced_in().contains(&i).into()).collect(),
        upper: (0..n).map(|i| (!problem.forced_out().contains(&i)).into()).collect(),
        a: constraints.iter().map(|row| &row.coefficients[..]).collect(),
        sense: constraints.iter().map(|row| sense(row.sense)).collect(),
        b: constraints.iter().map(|row| row.limit).collect(),
    };
    output::write_whole(path, &serde_json::to_vec(&file).map_err(Failure::other)?)
}
