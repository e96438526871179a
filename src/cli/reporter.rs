//! All that the user sees of one search: progress, files, the result and the exit status.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use gmesp_common::{Outcome, Problem, Settings, Status};
use serde_json::Value;

use super::history::History;
use super::progress::Progress;
use super::{Context, Failure, output, plot, result, table};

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
}

/// Give [`Self::observe`] to the search as its observer, and its result to [`Self::finish`].
pub struct Reporter<'a> {
    files: &'a ReportArgs,
    context: &'a Context,
    problem: &'a Problem,
    settings: &'a Settings,
    progress: Progress,
    history: History,
}

impl<'a> Reporter<'a> {
    pub fn new(
        files: &'a ReportArgs,
        context: &'a Context,
        problem: &'a Problem,
        settings: &'a Settings,
    ) -> Self {
        let (progress, history) = (Progress::new(&context.logging), History::new(settings));
        Self { files, context, problem, settings, progress, history }
    }

    /// Takes note of a moment of the search.
    pub fn observe(&mut self, outcome: &Outcome) {
        if outcome.status != Status::Running {
            return;
        }
        let improved = self.history.record(outcome);
        // A pipe cannot be rewritten, so it gets only the final result.
        if let Some(path) = self.files.output.as_ref().filter(|path| improved && !output::is_stream(path))
            && let Err(failure) =
                save(path, &result::to_json(outcome, self.problem.into(), Some(&self.history)))
        {
            tracing::warn!("{failure}");
        }
        self.progress.show(outcome, improved);
    }

    /// Prints the result, even where a file cannot be written.
    pub fn finish(self, outcome: &Outcome) -> Result<ExitCode, Failure> {
        let Self { files, context, problem, settings, mut progress, mut history } = self;
        progress.show(outcome, history.record(outcome));
        drop(progress);
        outcome.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        result::warn_of_rounding(problem, outcome.incumbent.as_ref(), result::claimed_gap(outcome, settings));

        let json = result::to_json(outcome, problem.into(), Some(&history));
        let saved = files.output.as_ref().map_or(Ok(()), |path| save(path, &json));
        let printed = if context.json {
            output::print_json(&json)
        } else {
            output::print(&result::summary(outcome, problem, settings))
        };
        let title = format!("n = {}, s = {}, t = {}", problem.n(), problem.s(), problem.t());
        let drawn = files.plot.as_ref().map_or(Ok(()), |path| history.figure(title).save(path));
        saved.and(printed).and(drawn)?;
        if outcome.has_unsaved_work() {
            // Not a signal's exit status, which tells a scheduler that the search can go on.
            return Err(Failure::other(
                "the checkpoint was not written, so the search cannot go on from where it stopped",
            ));
        }
        Ok(if outcome.status == Status::Interrupted { context.exit_code() } else { ExitCode::SUCCESS })
    }
}

fn save(path: &Path, json: &Value) -> Result<(), Failure> {
    if output::has_extension(path, "csv") {
        table::write_csv(path, &result::to_rows(json))
    } else {
        output::write_whole(path, output::json_line(json).as_bytes())
    }
}
