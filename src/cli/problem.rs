//! The PROBLEM options, and the input that they describe.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use gmesp_common::{Constraint, Covariance, Problem};
use gmesp_formats::{self as read, Content, Variables};

use super::format::FormatArgs;
use super::{Failure, text};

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
    pub variables: Variables,
    path: PathBuf,
    content: Content,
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
        let options = read::Options {
            content,
            standardize: self.standardize,
            leading: self.leading,
            ..self.format.matrix()
        };
        let data = read::matrix(&self.matrix, &options).map_err(Failure::input)?;
        let mut lines = vec![self.describe(&data)];
        lines.extend(data.notes.iter().map(|note| format!("note: {note}")));
        let mut constraints = Vec::new();
        for path in &self.constraints {
            let read = read::constraints(path, &data.variables, &self.format.constraints())
                .map_err(Failure::input)?;
            lines.push(format!(
                "{}: {}",
                read::file_name(path),
                text::count(read.rows.len() as u64, "constraint")
            ));
            lines.extend(read.notes.iter().map(|note| format!("note: {note}")));
            constraints.extend(read.rows);
        }
        let mut input = Input {
            covariance: Arc::new(data.covariance),
            variables: data.variables,
            path: self.matrix.clone(),
            content,
            constraints,
            forced_in: Vec::new(),
            forced_out: Vec::new(),
            unlogged: Mutex::new(lines),
        };
        input.forced_in = input.resolve("--force-in", &self.force_in)?;
        input.forced_out = input.resolve("--force-out", &self.force_out)?;

        Ok(input)
    }

    /// The run's first line: size, rank and names.
    fn describe(&self, data: &read::Data) -> String {
        const SHOWN: usize = 3;
        let ((rows, columns), n) = (data.shape, data.variables.kept());
        let what = match self.input {
            InputName::Covariance => format!("a {rows} x {columns} matrix"),
            InputName::Design => {
                format!("a design of {rows} points in {}", text::count(columns as u64, "column"))
            }
            InputName::Samples => format!("{rows} samples of {}", text::count(columns as u64, "variable")),
        };
        let kept = if n < data.variables.total() { format!(", the leading {n} kept") } else { String::new() };
        let scaled = if self.standardize { ", standardized" } else { "" };
        let names = match data.variables.names() {
            Some(names) => {
                let short = |name: &String| name.chars().take(40).collect::<String>();
                let shown: Vec<_> = names.iter().take(SHOWN).map(short).collect();
                format!("names {}{}", shown.join(", "), if n > SHOWN { ", ..." } else { "" })
            }
            None => "no names".into(),
        };
        let (file, rank) = (read::file_name(&self.matrix), data.covariance.rank());
        format!("{file}: {what}{kept}{scaled}, rank {rank}, {names}")
    }
}

impl Input {
    /// The t that goes with s where none is given.
    pub fn default_t(&self, s: usize) -> usize {
        if self.content == Content::Design { self.covariance.rank().max(1) } else { s }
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
        if let Some(names) = self.variables.names() {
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
        let resolve = |list: &String| self.variables.resolve_list(list);
        let lists = lists.iter().map(resolve).collect::<Result<Vec<_>, _>>();
        Ok(lists.map_err(|cause| self.refusal(format!("in {option}, {cause}")))?.concat())
    }

    /// Wrong input, with the matrix's file named.
    pub fn refusal(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::input(read::ReadError::new(&self.path, cause))
    }
}
