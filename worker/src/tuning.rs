//! Every threshold that steers the search, with its reason. None of them can make an answer wrong:
//! those that could are in `gmesp_common::tolerance`, and the margins for rounding stand in the
//! proofs that need them. `benchmark/run.py` and `benchmark/field.py` measure what a change does.

use std::ops::RangeInclusive;

/// The sizes at which the search changes its ways. Tests lower them, so that problems small enough
/// to enumerate take every path.
#[derive(Clone, Copy, Debug)]
pub struct Switches {
    /// With more rows than this a node is large: a dense eigenproblem takes over 10 ms, so DDGFact
    /// and its working set go first.
    pub large: usize,
    /// With more than this, one evaluation of any bound but DDGFact takes about a second.
    pub huge: usize,
    /// Beyond this many rows, even `--bound linx` gives way: its five matrices take 360 MB.
    pub linx: usize,
    /// DDGFact keeps a working set where the free rows exceed four times the picks by this many.
    pub working_set: usize,
    /// Tests turn the heuristics off, since a good incumbent hides a bad cut.
    pub heuristics: bool,
}

impl Default for Switches {
    fn default() -> Self {
        Self { large: 300, huge: 1200, linx: 3000, working_set: 100, heuristics: true }
    }
}

/// How many steps an ascent takes.
pub mod steps {
    use super::RangeInclusive;

    /// From a parent's warm start. Two children cost less than converging.
    pub const WARM: RangeInclusive<usize> = 3..=12;
    /// From nothing: the shift and the scalings need about 25 to settle, and the whole tree inherits them.
    pub const COLD: RangeInclusive<usize> = 25..=100;
    /// With `--exact-relaxations`; the paper's instances converge well before.
    pub const EXACT: RangeInclusive<usize> = 0..=1000;
    /// For weights that are only to be rounded.
    pub const FOR_ROUNDING: RangeInclusive<usize> = 0..=60;
    /// For `gmesp bound`, of a bound that converges.
    pub const ROOT_SMOOTH: RangeInclusive<usize> = 0..=5000;
    /// The others have kinks, where they only come near.
    pub const ROOT: RangeInclusive<usize> = 0..=300;
    /// And at a large root each of their steps is dear.
    pub const LARGE_ROOT: RangeInclusive<usize> = 0..=30;
}

/// The projected gradient ascent.
pub mod ascent {
    /// A relaxation is solved when its bound is within this of a point's value: a tenth of the gap
    /// that is promised.
    pub const CONVERGED: f64 = 1e-7;
    /// With no incumbent there is nothing to prune, so this is near enough to branch on.
    pub const NEAR_ENOUGH: f64 = 1e-3;
    /// A node is given up, and branched on, once its value is above the cutoff by this share of
    /// what separates the value from the bound.
    pub const HOPELESS: f64 = 0.2;

    /// How far a projected point may break a constraint, where only the cut matters.
    pub const ROUGH_PROJECTION: f64 = 1e-4;
    /// And where the point's value must be that of a feasible point.
    pub const FINE_PROJECTION: f64 = 1e-11;
    /// When converging, the simplex method prices the cut at every so many steps, as it costs more
    /// than a step.
    pub const REPRICE_EVERY: usize = 4;

    /// Steps of Barzilai and Borwein do not climb steadily, so a value is compared with the worst of
    /// this many before it.
    pub const MEMORY: usize = 8;
    /// What a smooth relaxation may lose against that: only rounding.
    pub const SMOOTH_LOSS: f64 = 1e-10;
    /// A tuned one changes under the ascent, so there only a fall off a cliff counts.
    pub const TUNED_LOSS: f64 = 3.0;
    /// The share of the predicted gain that a step must deliver, or the points could go round in a circle.
    pub const SUFFICIENT_GAIN: f64 = 1e-2;
    /// What is left of a step that is refused.
    pub const BACKTRACK: f64 = 0.3;

    /// The first step at a node, before any curvature is known.
    pub const FIRST_STEP: f64 = 4.0;
    /// The longest while parameters move too, and blur the curvature.
    pub const LONGEST_TUNED_STEP: f64 = 16.0;
    /// The longest where the curvature can be trusted.
    pub const LONGEST_SMOOTH_STEP: f64 = 1e4;
    /// One bad estimate of the curvature shrinks the step by no more than this factor.
    pub const FASTEST_SHRINKING: f64 = 1e-3;
    /// Less curvature than this is rounding.
    pub const LEAST_CURVATURE: f64 = 1e-24;
    /// No weight moves further in a step: the logarithm's slope changes too much over more.
    pub const LONGEST_MOVE: f64 = 0.5;
    /// A weight moves in proportion to itself, as suits a logarithm, plus this so that zeros can rise.
    pub const BASE_MOBILITY: f64 = 0.15;

    /// A working set pays where the free rows are this many times the picks, and some more.
    pub const WORKING_SET_RATIO: usize = 4;
    /// Half the picks and this many rows may join it at each step.
    pub const ENTERING_ROWS: usize = 20;
    /// Rows outside it start this far below zero, so that only the constraints pull them in.
    pub const OUTSIDE_WEIGHT: f64 = -0.2;
}

/// The race of several bounds at a node with no warm start.
pub mod race {
    /// The steps that every bound gets in the first round; each later round has twice as many.
    pub const FIRST_ROUND: usize = 10;
    /// A third round is for a close race with a long search ahead: a gap of at least this.
    pub const LONG_SEARCH_GAP: f64 = 1.0;
    /// A bound stays in the race while its gap is within this factor of the leader's.
    pub const WITHIN_REACH: f64 = 2.0;
    /// At a large node its steps are dearer.
    pub const WITHIN_REACH_IF_LARGE: f64 = 1.5;
    /// DDGFact's gap counts at this share, as its nodes cost far less.
    pub const DDGFACT_HANDICAP: f64 = 0.45;
    /// Linx needs no eigenproblem.
    pub const LINX_HANDICAP: f64 = 0.7;
}

/// DDGFact.
pub mod ddgfact {
    /// Single precision finds the eigenvectors while the spectrum spreads less than this; beyond,
    /// its error shows in the bound.
    pub const SINGLE_SPREAD: f64 = 3e3;
    /// Eigenvalues below this many times their noise have no direction worth keeping.
    pub const ABOVE_NOISE: f64 = 8.0;
    /// A design in raw units is rotated by Jacobi's method up to this width, where a step takes a second.
    pub const ROTATED_WIDTH: usize = 200;
}

/// The shifted bound.
pub mod shifted {
    /// Single precision steers while it costs the bound less than this.
    pub const TOLERABLE_NOISE: f64 = 0.03;
    /// Eigenvalues are raised by this many times their noise: the second where the first proves nothing.
    pub const RAISES: [f64; 2] = [3.0, 24.0];
    /// The first shift, as a share of λ_t: between DDGFact, at 0, and the spectral bound, at 1.
    pub const FIRST_SHIFT: f64 = 0.7;

    /// A floor under the weights rounds off the kinks where several vanish together, which speeds
    /// a node's first steps.
    pub const FLOOR: f64 = 0.015;
    /// The most that it adds to all weights together, since the cut is taken at the raised point.
    pub const FLOOR_MASS: f64 = 0.3;
    /// It stays for as many steps as most nodes take.
    pub const FLOOR_STEPS: usize = 8;
    /// Then it sinks by this factor a step.
    pub const FLOOR_DECAY: f64 = 0.9;
    /// Costs are divided by it, so it ends above the noise of single precision.
    pub const LEAST_FLOOR: f64 = 1e-3;
    /// Or of double precision.
    pub const LEAST_PRECISE_FLOOR: f64 = 1e-6;

    /// The first step in log μ at a child, whose best shift is near its parent's.
    pub const WARM_SHIFT_STEP: f64 = 0.01;
    /// And with no parent.
    pub const COLD_SHIFT_STEP: f64 = 0.1;
    /// The slope jumps at kinks, so only its sign is used: steps grow by this factor while it stays.
    pub const SHIFT_GROWTH: f64 = 1.3;
    /// They shrink by this one when it turns, which is enough to end a zigzag.
    pub const SHIFT_SHRINKING: f64 = 0.45;
    /// The weights cannot follow longer ones.
    pub const LONGEST_SHIFT_STEP: f64 = 0.3;
    /// What tuning the shift may still gain, for a unit of slope: a typical distance in log μ.
    pub const UNTUNED_SHIFT: f64 = 0.05;
    /// Scalings move by this share of their imbalance; all move at once, so more overshoots.
    pub const SCALING_STEP: f64 = 0.2;
    /// A greater imbalance, as at a floored weight, counts as this.
    pub const GREATEST_IMBALANCE: f64 = 0.3;
}

/// Linx and the complement.
pub mod determinant {
    /// Linx treats weights near 0 and near 1 alike, so all move by this for a unit of gradient.
    pub const LINX_MOBILITY: f64 = 0.3;
    /// What tuning its scalings may still gain, for a unit of squared imbalance.
    pub const LINX_UNTUNED: f64 = 0.2;
    /// An inverse is of use while its error costs the bound less than a tenth of the gap.
    pub const TOLERABLE_INVERSE_ERROR: f64 = 1e-7;
}

/// Shor's r-algorithm, for the Lagrangian spectral bound.
pub mod spectral {
    /// Its effort where it is to converge, in the steps of an ascent.
    pub const CONVERGING_STEPS: usize = 2500;
    /// Those steps are for this many constraints; more need more in proportion.
    pub const CONSTRAINTS: usize = 5;
    /// It takes four evaluations for every so many steps of an ascent, whose own are dearer.
    pub const STEPS_FOR_FOUR: usize = 5;
    /// The first step, in units of a constraint's range.
    pub const FIRST_STEP: f64 = 0.1;
    /// Steps grow by this factor from the third along one direction.
    pub const STEP_GROWTH: f64 = 1.2;
    /// The share by which space contracts across a kink; Shor advises between a half and two thirds.
    pub const CONTRACTION: f64 = 0.6;
    /// A step that could gain less than this ends it.
    pub const LEAST_GAIN: f64 = 1e-10;
}

/// Branching.
pub mod branching {
    /// Strong branching begins where the branchings so far, times the node's share of the tree, are
    /// this many. It then about pays for itself; used more freely it costs time.
    pub const STRONG_NODES: f64 = 300.0;
    /// How many of the best candidates it tries.
    pub const STRONG_CANDIDATES: usize = 10;
    /// In a product of two falls, a smaller one counts as this, so that the other still decides.
    pub const LEAST_FALL: f64 = 1e-6;
    /// The mean fall before any is seen.
    pub const FIRST_FALL: f64 = 1e-3;
    /// A bound further than this below the cutoff teaches no more: the child is pruned either way.
    pub const DEEPEST_FALL: f64 = 1.0;
    /// A weight that moved less counts as having moved this far, or its pseudocost would explode.
    pub const LEAST_DISTANCE: f64 = 0.05;
    /// A large root is bounded again while fixing leaves less than this share of it.
    pub const SHRUNK_ROOT: f64 = 0.75;
}

/// The heuristics.
pub mod heuristics {
    /// Every node is rounded for this many after a better subset is found, as more tend to follow.
    pub const EAGER_NODES: u64 = 30;
    /// After that, one node in this many is.
    pub const ROUND_EVERY: u64 = 4;
    /// One node in this many is rounded by an integer program, and the others by its first linear one.
    pub const PROGRAM_EVERY: u64 = 16;
    /// Linear programs that a first incumbent is worth.
    pub const THOROUGH_ROUNDING: usize = 2000;
    /// And that a try on the way is.
    pub const QUICK_ROUNDING: usize = 40;
    /// Nodes between two swap searches, which cost about as much as a few nodes.
    pub const SWAPS_EVERY: u64 = 30;
    /// Open nodes after which a search is long enough to be worth perturbations and every start.
    pub const LONG_SEARCH: u64 = 3000;
    /// From then on, a perturbation for every so many nodes.
    pub const PERTURB_EVERY: u64 = 300;
    /// Perturbations tried from the best subset of each start.
    pub const PERTURBATIONS: usize = 12;
    /// The multiplications that one start may use: some seconds, reached only by large problems.
    pub const WORK_LIMIT: f64 = 4e9;
    /// In a large problem, only this many of the best additions are tried as replacements.
    pub const SHORTLIST: usize = 150;
    /// Up to this order, the starts work on the whole matrix.
    pub const WHOLE_ORDER: usize = 200;
    /// Rounded subsets remembered, so that none is estimated twice: a megabyte.
    pub const REMEMBERED: usize = 1 << 16;
}
