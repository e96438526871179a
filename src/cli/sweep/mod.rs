//! `gmesp sweep`.

mod figure;
mod rows;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use gmesp::Solver;
use gmesp::sweep::{Ranges, Row, Sweep, SweepBuilder};
use serde_json::{Value, json};

use super::failure::STOPPED;
use super::problem::{Input, ProblemArgs};
use super::search::{self, BoundName, SearchArgs};
use super::warnings::Warnings;
use super::{Context, Failure, given, output, plot, result, table, text};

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
    if !args.solve && args.search.best.is_some() {
        return Err(Failure::input("--best takes a search, so it needs --solve"));
    }
    output::check_files(args.csv.iter().chain(&args.plot), args.problem.files())?;
    // The time limit is for each instance, so only a signal stops the loading.
    let threads = args.threads.unwrap_or(0);
    let input = match args.problem.load(|reader| reader.threads(threads).cancel_on(&context.cancel)) {
        Err(Failure::Stopped(stopped)) => {
            let warnings = Warnings::from(&[STOPPED.into()][..]);
            if context.json {
                output::print_json(&json!({ "n": stopped.n(), "rows": [], "warnings": warnings.all() }))?;
            }
            return Ok(context.exit_code());
        }
        input => input?,
    };
    let (sweep, solver) = (args.sweep(&input)?, args.search.solver(context).threads(threads));
    input.log();
    sweep.notes().iter().for_each(|note| tracing::info!("{note}"));

    let (n, warnings) = (input.matrix.n(), sweep.warnings().into());
    let mut table = Table { args: &args, context, n, rows: Vec::new(), warnings, saved: Instant::now() };
    let mut unsaved = Ok(());
    let swept = sweep.run_watched(&solver, |row| {
        if let Err(failure) = table.add(row) {
            unsaved = Err(failure);
            context.cancel.cancel();
        }
    });
    let swept = swept.map_err(Failure::from).and(unsaved);
    // The rows that were finished are worth having, whatever went wrong with the next.
    let reported =
        if swept.is_err() && table.rows.is_empty() { Ok(()) } else { table.report(&sweep, &solver) };
    swept.and(reported).map(|()| context.exit_code())
}

impl Args {
    fn sweep(&self, input: &Input) -> Result<Sweep, Failure> {
        let mut builder = Sweep::builder(input.builder(1)).s(self.s.clone());
        builder = given(builder, self.t.clone(), SweepBuilder::t);
        builder = builder.bounds(self.bounds.iter().map(|&name| name.into()));
        builder = builder.random_constraints(self.random_constraints.unwrap_or(0), self.seed);
        let sweep = if self.solve { builder.solve() } else { builder }.build()?;

        let panels: BTreeSet<_> =
            sweep.instances().map(|(s, t)| figure::panel(sweep.direction(), s, t)).collect();
        if !self.plot.is_empty() && panels.len() > MOST_PANELS {
            let panels = panels.len();
            return Err(Failure::input(format!(
                "--plot would need {panels} panels, and {MOST_PANELS} is the most"
            )));
        }
        self.save_constraints.as_deref().map_or(Ok(()), output::make_folder)?;
        Ok(sweep)
    }
}

/// The rows so far, ascending in s and t.
struct Table<'a> {
    args: &'a Args,
    context: &'a Context,
    n: usize,
    rows: Vec<Value>,
    warnings: Warnings,
    saved: Instant,
}

impl Table<'_> {
    /// Fails where the row's random constraints cannot be saved.
    fn add(&mut self, row: &Row) -> Result<(), Failure> {
        let is_new_size = self.rows.last().is_none_or(|last| last["s"] != row.s);
        let place = |json: &Value| (json["s"].as_u64(), json["t"].as_u64());
        let mut json = rows::to_json(row, self.n);
        if let Some(outcome) = row.outcome.as_ref().filter(|_| self.args.search.best.is_some()) {
            json["alternatives"] = result::alternatives(outcome, None);
        }
        self.rows.insert(self.rows.partition_point(|earlier| place(earlier) < place(&json)), json);
        self.warnings.show(&row.warnings);
        if row.solved {
            let (objective, gap) = (text::value(row.objective), text::gap(row.gap));
            tracing::info!("s = {}, t = {}: objective {objective}, gap {gap}", row.s, row.t);
        }

        let due = self.saved.elapsed() > SAVE_EVERY || self.args.solve;
        if let Some(path) = self.args.csv.as_ref().filter(|path| due && !output::is_stream(path)) {
            table::write_csv(path, &self.rows).unwrap_or_else(|failure| tracing::warn!("{failure}"));
            self.saved = Instant::now();
        }
        self.args.save_constraints.as_ref().filter(|_| is_new_size).map_or(Ok(()), |folder| {
            let content = rows::constraints_csv(&row.random_constraints);
            output::write_whole(&folder.join(format!("s{}.csv", row.s)), content.as_bytes())
        })
    }

    fn report(&self, sweep: &Sweep, solver: &Solver) -> Result<(), Failure> {
        let Self { args, n, rows, .. } = self;
        let saved = args.csv.as_ref().map_or(Ok(()), |path| table::write_csv(path, rows));
        let printed = if self.context.json {
            output::print_json(&json!({ "n": n, "rows": rows, "warnings": self.warnings.all() }))
        } else {
            output::print(&rows::to_text(rows, args.solve, &sweep.bounds(solver)))
        };
        let title = match args.random_constraints {
            Some(count) => format!("n = {n}, {}", text::count(count as u64, "random constraint")),
            None => format!("n = {n}"),
        };
        let figure = figure::figure(title, rows, sweep.direction(), args.solve);
        saved.and(printed).and(args.plot.iter().try_for_each(|path| figure.save(path)))
    }
}
