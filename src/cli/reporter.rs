//! All that the user sees of one search: progress, files, the result and the exit status.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use gmesp::{Matrix, Outcome, Problem, Status};
use serde_json::Value;

use super::history::History;
use super::progress::Progress;
use super::result::{self, Shape};
use super::search::SearchArgs;
use super::warnings::Warnings;
use super::{Context, Failure, output, plot, summary, table};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Files")]
pub struct ReportArgs {
    /// Write the result here, and again with each better subset: CSV for a .csv file, else JSON
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw bound and incumbent against time, as .svg or .png
    #[arg(long, value_name = "FILE", value_parser = plot::file)]
    pub plot: Option<PathBuf>,
}

impl ReportArgs {
    /// Refuses files that could not be written, or that are among the command's `inputs`.
    pub fn check<'a>(&'a self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Failure> {
        output::check_files(self.output.iter().chain(&self.plot), inputs)
    }

    /// Reports a run that was stopped while its input was being loaded.
    pub fn finish_unloaded(
        &self,
        outcome: &Outcome,
        (shape, search): (Shape, &SearchArgs),
        context: &Context,
    ) -> Result<ExitCode, Failure> {
        Reporter::of_shape(self, context, (shape, search), &[])
            .finish(outcome, &summary::of_unloaded(outcome))
    }
}

/// Give [`Self::observe`] to the search as its watcher, and its result to [`Self::finish`].
pub struct Reporter<'a> {
    files: &'a ReportArgs,
    context: &'a Context,
    shape: Shape,
    /// `None` where loading was stopped.
    matrix: Option<Matrix>,
    lists_alternatives: bool,
    warnings: Warnings,
    progress: Progress,
    history: History,
}

impl<'a> Reporter<'a> {
    pub fn new(files: &'a ReportArgs, context: &'a Context, problem: &Problem, search: &SearchArgs) -> Self {
        let matrix = Some(problem.matrix().clone());
        Self { matrix, ..Self::of_shape(files, context, (problem.into(), search), &problem.warnings()) }
    }

    fn of_shape(
        files: &'a ReportArgs,
        context: &'a Context,
        (shape, search): (Shape, &SearchArgs),
        warnings: &[String],
    ) -> Self {
        let (warnings, progress, history) =
            (warnings.into(), Progress::new(&context.logging), History::default());
        Self {
            files,
            context,
            shape,
            matrix: None,
            lists_alternatives: search.best.is_some(),
            warnings,
            progress,
            history,
        }
    }

    fn to_json(&self, outcome: &Outcome) -> Value {
        result::of_search(outcome, self.shape, self.matrix.as_ref(), self.lists_alternatives)
    }

    /// Takes note of a moment of the search.
    pub fn observe(&mut self, outcome: &Outcome) {
        if outcome.status() != Status::Running {
            return;
        }
        self.warnings.show(outcome.warnings());
        let improved = self.history.record(outcome.into());
        // A pipe cannot be rewritten, so it gets only the final result.
        if let Some(path) = self.files.output.as_ref().filter(|path| improved && !output::is_stream(path))
            && let Err(failure) = save(path, &self.to_json(outcome))
        {
            tracing::warn!("{failure}");
        }
        self.progress.show(outcome, improved);
    }

    /// Prints the result, even where a file cannot be written.
    pub fn finish(self, outcome: &Outcome, summary: &str) -> Result<ExitCode, Failure> {
        let json = self.to_json(outcome);
        let Self { files, context, shape, mut warnings, mut progress, mut history, .. } = self;
        progress.show(outcome, history.record(outcome.into()));
        drop(progress);
        warnings.show(outcome.warnings());

        let saved = files.output.as_ref().map_or(Ok(()), |path| save(path, &json));
        let printed = if context.json { output::print_json(&json) } else { output::print(summary) };
        let drawn = files.plot.as_ref().map_or(Ok(()), |path| history.figure(shape.to_string()).save(path));
        saved.and(printed).and(drawn)?;
        result::exit_code(outcome, context)
    }
}

fn save(path: &Path, json: &Value) -> Result<(), Failure> {
    if output::has_extension(path, "csv") {
        table::write_csv(path, &result::to_rows(json))
    } else {
        output::write_whole(path, output::json_line(json).as_bytes())
    }
}
