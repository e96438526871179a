//! The PROBLEM options, and the input that they describe.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use gmesp_common::{Constraint, Covariance, Problem};
use gmesp_library::{Input as Content, Matrix, Reader};

use super::Failure;
use super::format::{FormatArgs, given};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct SizeArgs {
    /// How many variables to choose
    #[arg(short, value_name = "S", allow_negative_numbers = true)]
    pub s: usize,
    /// How many leading eigenvalues count [default: S; for a design, its rank]
    #[arg(short, value_name = "T", allow_negative_numbers = true)]
    pub t: Option<usize>,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemArgs {
    /// A text table, .mat, .npy, .npz, .mtx, .xlsx or .ods file, gzipped or not; - for standard input
    #[arg(value_name = "MATRIX", help_heading = None::<&str>)]
    pub matrix: PathBuf,
    /// What the file holds
    #[arg(long, value_name = "KIND", default_value = "covariance")]
    input: InputName,
    /// Use the correlation matrix
    #[arg(long)]
    standardize: bool,
    /// Keep the first K variables, and those columns of the constraints
    #[arg(long, value_name = "K")]
    leading: Option<usize>,
    /// Rows a1,...,an,b for a.x <= b (with <=, >= or = before b if you like), or a .mat file with A
    /// and b; may be repeated
    #[arg(long, value_name = "FILE")]
    constraints: Vec<PathBuf>,
    /// Variables that must be chosen: numbers from 1 or names, with commas between
    #[arg(long, value_name = "LIST")]
    force_in: Vec<String>,
    /// Variables that must not be chosen
    #[arg(long, value_name = "LIST")]
    force_out: Vec<String>,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum InputName {
    /// The matrix C
    Covariance,
    /// Candidate points as rows of A, with C = AA'
    Design,
    /// Observations as rows and variables as columns
    Samples,
}

/// Everything of a problem but s and t.
pub struct Input {
    pub covariance: Arc<Covariance>,
    pub matrix: Matrix,
    constraints: Vec<Constraint>,
    forced_in: Vec<usize>,
    forced_out: Vec<usize>,
    /// What was read. It waits for the first sound problem, so that a refusal stands alone.
    unlogged: Mutex<Vec<String>>,
}

impl ProblemArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.constraints.iter().chain([&self.matrix])
    }

    /// Reads and checks the files.
    pub fn load(&self) -> Result<Input, Failure> {
        if self.files().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Failure::input("only one file can come from standard input"));
        }
        let content = match self.input {
            InputName::Covariance => Content::Covariance,
            InputName::Design => Content::Design,
            InputName::Samples => Content::Samples,
        };
        let reader = self.format.reader().input(content).standardize(self.standardize);
        let reader = given(reader, self.leading, Reader::leading);
        let matrix = reader.read(&self.matrix).map_err(Failure::input)?;
        let mut lines = vec![matrix.description()];
        lines.extend(matrix.notes().iter().chain(matrix.warnings()).map(|note| format!("note: {note}")));
        let mut constraints = Vec::new();
        for path in &self.constraints {
            let read = reader.constraints(path, &matrix).map_err(Failure::input)?;
            lines.push(read.description().into());
            lines.extend(read.notes().iter().chain(read.warnings()).map(|note| format!("note: {note}")));
            constraints.extend_from_slice(read.rows());
        }
        let mut input = Input {
            covariance: matrix.checked().clone(),
            matrix,
            constraints,
            forced_in: Vec::new(),
            forced_out: Vec::new(),
            unlogged: Mutex::new(lines),
        };
        input.forced_in = input.resolve("--force-in", &self.force_in)?;
        input.forced_out = input.resolve("--force-out", &self.force_out)?;

        Ok(input)
    }
}

impl Input {
    /// The t that goes with s where none is given.
    pub fn default_t(&self, s: usize) -> usize {
        if self.matrix.input() == Content::Design { self.covariance.rank().max(1) } else { s }
    }

    /// The problem of that size, with its names, constraints and forced variables. The first one
    /// logs what was read.
    pub fn problem(&self, s: usize, t: Option<usize>) -> Result<Problem, Failure> {
        let default = self.default_t(s);
        if t.is_none() && (1..default).contains(&s) {
            return Err(self.refusal(format!(
                "s = {s} is below the design's rank, {default}, which is the default t: choose more points, or give -t"
            )));
        }
        let mut problem = Problem::new(self.covariance.clone(), s, t.unwrap_or(default));
        if let Some(names) = self.matrix.names() {
            problem = problem.and_then(|problem| problem.with_names(names.to_vec()));
        }
        let problem = problem
            .and_then(|problem| problem.with_constraints(self.constraints.clone()))
            .and_then(|problem| problem.with_forced(&self.forced_in, &self.forced_out))
            .map_err(|error| self.refusal(error))?;
        for line in self.unlogged.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            tracing::info!("{line}");
        }
        Ok(problem)
    }

    /// The variables that an option's lists mean.
    pub fn resolve(&self, option: &str, lists: &[String]) -> Result<Vec<usize>, Failure> {
        let resolve = |list: &String| self.matrix.variables(list);
        let lists = lists.iter().map(resolve).collect::<Result<Vec<_>, _>>();
        Ok(lists.map_err(|cause| self.refusal(format!("in {option}, {cause}")))?.concat())
    }

    /// Wrong input, with the matrix's file named.
    pub fn refusal(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::input(self.matrix.about(cause))
    }
}
