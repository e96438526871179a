//! `gmesp sweep`.

mod bounds;
mod concavity;
mod figure;
mod plan;
mod random_constraints;
mod range;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gmesp_common::{Constraint, Outcome, Problem};
use rustix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};

use self::bounds::Bounds;
use self::figure::Direction;
use self::plan::Plan;
use self::range::Ranges;
use super::history::History;
use super::problem::{Input, ProblemArgs};
use super::root::{self, Deadline};
use super::search::{self, BoundName, SearchArgs};
use super::{Context, Failure, output, plot, result, solve, table, text};

/// A plot with more panels could be neither read nor printed.
const MOST_PANELS: usize = 128;
/// The time between rewrites of `--csv`, which keep a killed sweep's rows.
const SAVE_EVERY: Duration = Duration::from_secs(1);

/// Compute bounds, or with --solve optima, over ranges of s and t
///
/// A range includes both ends, and may have a step: 2..30:4. Join values and ranges with commas.
/// Limits hold for each instance. A sweep over t also gives the bounds that concavity implies for
/// the values of t that it leaves out.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gmesp sweep examples/network.csv -s 2..20 -t s-1 --csv gaps.csv --plot gaps.svg
  gmesp sweep examples/network.csv -s 8 -t 1..s --solve")]
#[command(mut_arg("checkpoint", |arg| arg.hide(true)), mut_arg("checkpoint_every", |arg| arg.hide(true)))]
pub struct Args {
    /// The sizes of the subset, such as 10,20,40 or 2..n-1
    #[arg(short, value_name = "RANGE")]
    s: Ranges,
    /// The numbers of eigenvalues, such as s-1 or 1..s [default: s; for a design, its rank]
    #[arg(short, value_name = "RANGE")]
    t: Option<Ranges>,
    /// Search each instance for its optimum
    #[arg(long)]
    solve: bool,
    /// The bounds to compare [default: ddgfact,spectral,shifted]
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with_all = ["solve", "bound"])]
    bounds: Vec<BoundName>,
    /// Write the rows here, as they come
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the rows, as .svg or .png; may be repeated
    #[arg(long, value_name = "FILE", value_parser = plot::file)]
    plot: Vec<PathBuf>,
    /// For each s, add M random constraints that cut off its best known subsets (the paper has 10)
    #[arg(long, value_name = "M", value_parser = search::how_many)]
    random_constraints: Option<usize>,
    /// The seed of the random constraints
    #[arg(long, value_name = "N", default_value_t = 1, requires = "random_constraints")]
    seed: u64,
    /// Write the random constraints here, as s2.csv, s3.csv and so on, for --constraints
    #[arg(long, value_name = "FOLDER", requires = "random_constraints")]
    save_constraints: Option<PathBuf>,
    /// Threads [default: every core]
    #[arg(long, value_name = "N", value_parser = search::how_many)]
    threads: Option<usize>,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    search: SearchArgs,
}

pub fn run(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    if args.search.checkpoint.is_some() {
        return Err(Failure::input("--checkpoint holds one search, so it is for solve and not for sweep"));
    }
    if !args.solve && (args.search.gap.is_some() || args.search.node_limit.is_some()) {
        return Err(Failure::input("--gap and --node-limit stop a search, so they need --solve"));
    }
    output::check_files(args.csv.iter().chain(&args.plot), args.problem.files())?;
    let input = args.problem.load()?;
    let plan = Plan::new(&input, &args.s, args.t.as_ref())?;
    for (s, t) in plan.instances().filter(|(s, t)| t < s).take(1) {
        args.search.bound.kind(&input.problem(s, Some(t))?)?;
    }
    if !args.plot.is_empty() && plan.panels() > MOST_PANELS {
        let panels = plan.panels();
        return Err(Failure::input(format!(
            "--plot would need {panels} panels, and {MOST_PANELS} is the most"
        )));
    }

    let threads = args.threads.unwrap_or_else(search::cores);
    let mut sweep = Sweep { args: &args, context, threads, rows: Vec::new(), saved: Instant::now() };
    let swept = plan.sizes.iter().try_for_each(|(s, t_values)| sweep.add_size(&input, &plan, *s, t_values));
    // The rows that were finished are worth having, whatever went wrong with the next.
    let reported = if swept.is_err() && sweep.rows.is_empty() { Ok(()) } else { sweep.report(&plan) };
    swept.and(reported).map(|()| context.exit_code())
}

struct Sweep<'a> {
    args: &'a Args,
    context: &'a Context,
    threads: usize,
    rows: Vec<Value>,
    saved: Instant,
}

impl Sweep<'_> {
    fn bound_names(&self) -> Vec<BoundName> {
        match (&self.args.bounds[..], self.args.search.bound) {
            ([], BoundName::Auto) => vec![BoundName::Ddgfact, BoundName::Spectral, BoundName::Shifted],
            ([], only) => vec![only],
            (listed, _) => listed.to_vec(),
        }
    }

    fn deadline(&self) -> Deadline<'_> {
        Deadline::new(Instant::now(), self.args.search.time_limit, &self.context.cancel)
    }

    fn add_size(&mut self, input: &Input, plan: &Plan, s: usize, t_values: &[usize]) -> Result<(), Failure> {
        let cancel = &self.context.cancel;
        if cancel.is_cancelled() {
            return Ok(());
        }
        let problems = t_values.iter().map(|&t| input.problem(s, Some(t))).collect::<Result<Vec<_>, _>>()?;
        let constraints = self.random_constraints(&problems)?;
        let (names, first_row) = (self.bound_names(), self.rows.len());
        let mut bounds = Bounds::new(&names);
        for problem in problems.into_iter().take_while(|_| !cancel.is_cancelled()) {
            let problem = Arc::new(problem.with_constraints(constraints.clone())?);
            let row = if self.args.solve {
                self.search(&problem)?
            } else {
                bounds.solve(&problem, self.threads, &self.deadline())
            };
            let (objective, gap) = (text::value(row["objective"].as_f64()), text::gap(row["gap"].as_f64()));
            tracing::info!("s = {s}, t = {}: objective {objective}, gap {gap}", problem.t());
            self.add_row(row);
        }
        if plan.direction == Direction::OverT {
            let unsolved = (1..=s.min(plan.rank)).filter(|t| !t_values.contains(t));
            self.rows.extend(unsolved.filter_map(|t| bounds.extrapolate(s, t)));
            self.rows[first_row..].sort_by_key(|row| row["t"].as_u64());
        }
        Ok(())
    }

    fn add_row(&mut self, row: Value) {
        self.rows.push(row);
        let due = self.saved.elapsed() > SAVE_EVERY || self.args.solve;
        if let Some(path) = self.args.csv.as_ref().filter(|path| due && !output::is_stream(path)) {
            table::write_csv(path, &self.rows).unwrap_or_else(|failure| tracing::warn!("{failure}"));
            self.saved = Instant::now();
        }
    }

    /// One system for all the problems of one s, so that they can be compared over t.
    fn random_constraints(&self, problems: &[Problem]) -> Result<Vec<Constraint>, Failure> {
        let (Some(count), Some(strictest)) = (self.args.random_constraints, problems.last()) else {
            return Ok(Vec::new());
        };
        let best_subset = |problem: &Problem| {
            root::engine(&Arc::new(problem.clone()), self.threads).best_subset(&self.deadline())
        };
        let best: Vec<_> = problems.iter().filter_map(best_subset).map(|found| found.subset).collect();
        if self.context.cancel.is_cancelled() {
            return Ok(Vec::new());
        }
        let (s, feasible) = (strictest.s(), |subset: &[usize]| strictest.incumbent(subset).is_some());
        let rows = random_constraints::generate(strictest.n(), count, self.args.seed, &best, feasible).ok_or_else(|| {
            Failure::input(format!("for s = {s}, no random constraints were found that cut off the best subset and leave another"))
        })?;
        if let Some(folder) = &self.args.save_constraints {
            output::make_folder(folder)?;
            output::write_whole(
                &folder.join(format!("s{s}.csv")),
                random_constraints::to_csv(&rows).as_bytes(),
            )?;
        }
        Ok(rows)
    }

    /// The result of `solve`, flat.
    fn search(&self, problem: &Arc<Problem>) -> Result<Value, Failure> {
        let cpu_time = || Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default();
        let (settings, cpu_before) = (self.args.search.settings(problem)?, cpu_time());
        let mut history = History::new(&settings);
        let observer = &mut |outcome: &Outcome| _ = history.record(outcome);
        let outcome =
            solve::with_threads(problem, &settings, Instant::now(), self.threads, self.context, observer)?;
        history.record(&outcome);
        result::warn_of_rounding(
            problem,
            outcome.incumbent.as_ref(),
            result::claimed_gap(&outcome, &settings),
        );
        let mut row = json!({ "s": problem.s(), "t": problem.t() });
        for (key, value) in result::to_json(&outcome, problem.as_ref().into(), Some(&history))
            .as_object()
            .into_iter()
            .flatten()
        {
            match value {
                Value::Object(statistics) => {
                    statistics.iter().for_each(|(key, value)| row[key] = value.clone())
                }
                _ => row[key] = value.clone(),
            }
        }
        row["cpu_seconds"] = cpu_time().saturating_sub(cpu_before).as_secs_f64().into();
        Ok(row)
    }

    fn report(&self, plan: &Plan) -> Result<(), Failure> {
        let (args, rows) = (self.args, &self.rows);
        let saved = args.csv.as_ref().map_or(Ok(()), |path| table::write_csv(path, rows));
        let printed = if self.context.json {
            output::print_json(&json!({ "n": plan.n, "rows": rows }))
        } else {
            output::print(&self.to_text())
        };
        let title = match args.random_constraints {
            Some(count) => format!("n = {}, {}", plan.n, text::count(count as u64, "random constraint")),
            None => format!("n = {}", plan.n),
        };
        let figure = figure::figure(title, rows, plan.direction, args.solve);
        saved.and(printed).and(args.plot.iter().try_for_each(|path| figure.save(path)))
    }

    fn to_text(&self) -> String {
        let names: Vec<String> = self.bound_names().into_iter().map(BoundName::name).collect();
        let mut columns = vec!["s", "t", "objective"];
        if self.args.solve {
            columns.extend(["gap", "status", "nodes", "seconds", "subset"]);
        } else {
            columns.extend(names.iter().map(String::as_str).chain(["gap"]));
        }
        if self.rows.iter().all(|row| row["solved"] != false) {
            return table::to_text(&self.rows, &columns, 6);
        }
        columns.push("solved");
        table::to_text(&self.rows, &columns, 6)
            + "\nWhere t was not solved, the bounds follow from concavity in t.\n"
    }
}
