//! What is remembered of a search's course.

use gmesp_common::{Outcome, Settings};

use super::plot::{Figure, Panel, Series};

/// With this many moments kept, every other one is dropped: a run of days takes no more memory.
const MOST_MOMENTS: usize = 4096;

/// Bound and incumbent over time, and how the incumbent came about.
pub struct History {
    /// Whether subsets found at the root can be told from later ones: the root must be in this run,
    /// and a job of its own, as it is with exact relaxations.
    sees_root: bool,
    moments: Vec<Moment>,
    /// The least time between two moments with the same incumbent.
    spacing: f64,
    best: Option<f64>,
    at_root: Option<f64>,
    improvements: u64,
}

struct Moment {
    seconds: f64,
    bound: Option<f64>,
    objective: Option<f64>,
}

impl History {
    /// To be called before the search, which may itself write the checkpoint.
    pub fn new(settings: &Settings) -> Self {
        let resumed = settings.checkpoint.as_ref().is_some_and(|path| path.exists());
        let sees_root = settings.exact_relaxations && !resumed;
        Self { sees_root, moments: Vec::new(), spacing: 0.0, best: None, at_root: None, improvements: 0 }
    }

    /// Takes note of a moment, and says whether its subset is better than any before.
    pub fn record(&mut self, outcome: &Outcome) -> bool {
        let objective = outcome.incumbent.as_ref().map(|incumbent| incumbent.value);
        let improved = objective > self.best;
        if improved {
            self.best = objective;
            if outcome.statistics.nodes == 0 {
                self.at_root = objective;
            } else {
                self.improvements += 1;
            }
        }
        let seconds = outcome.elapsed.as_secs_f64();
        // The last moment is always the latest one, and gives way unless it is due itself.
        if let [.., before, last] = &self.moments[..]
            && last.seconds - before.seconds < self.spacing
            && last.objective == before.objective
        {
            self.moments.pop();
        }
        if self.moments.len() >= MOST_MOMENTS {
            self.moments = self.moments.drain(..).step_by(2).collect();
            self.spacing = 2.0 * seconds / MOST_MOMENTS as f64;
        }
        self.moments.push(Moment { seconds, bound: outcome.bound, objective });
        improved
    }

    /// The objective of the best subset known at the root.
    pub fn heuristic_objective(&self) -> Option<f64> {
        self.at_root.filter(|_| self.sees_root)
    }

    /// How often a better subset was found below the root.
    pub fn improvements(&self) -> Option<u64> {
        self.sees_root.then_some(self.improvements)
    }

    /// Bound and incumbent against time.
    pub fn figure(&self, title: String) -> Figure {
        let steps = |label, value: fn(&Moment) -> Option<f64>| {
            Series::new(label, self.moments.iter().filter_map(|at| Some((at.seconds, value(at)?)))).steps()
        };
        let series = vec![steps("bound", |at| at.bound), steps("incumbent", |at| at.objective)];
        Figure::single(Panel { title, ..Panel::new("time (seconds)", "objective", series) })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use gmesp_common::{Incumbent, Statistics, Status};

    use super::*;

    fn moment(nodes: u64, value: f64) -> Outcome {
        Outcome {
            status: Status::Running,
            incumbent: Some(Incumbent { subset: vec![0], value }),
            bound: Some(9.0),
            open_nodes: 1,
            explored: 0.0,
            elapsed: Duration::from_millis(100 * nodes),
            statistics: Statistics { nodes, ..Statistics::default() },
            warnings: Vec::new(),
            checkpoint_error: None,
        }
    }

    #[test]
    fn only_subsets_found_below_the_root_count_as_improvements() {
        let mut history = History::new(&Settings { exact_relaxations: true, ..Settings::default() });
        let course = [(0, 1.0), (0, 2.0), (5, 2.0), (9, 3.0)];
        assert_eq!(
            course.map(|(nodes, value)| history.record(&moment(nodes, value))),
            [true, true, false, true]
        );
        assert_eq!((history.heuristic_objective(), history.improvements()), (Some(2.0), Some(1)));
    }

    #[test]
    fn a_long_run_keeps_few_moments_spread_over_all_of_it() {
        let mut history = History::new(&Settings::default());
        for nodes in 0..=100_000 {
            history.record(&moment(nodes, 1.0));
        }
        assert!(history.moments.len() <= MOST_MOMENTS);
        assert_eq!(history.moments.last().unwrap().seconds, 10_000.0);
        assert!(history.moments.windows(2).all(|pair| pair[1].seconds - pair[0].seconds < 20.0));
    }
}
