//! How much of a saved search still holds.

use std::sync::Arc;

use gmesp_common::{Form, Problem, Ranking, Subproblem};

use super::Target;
use super::fingerprint::Fingerprint;
use super::format::{self, Saved};
use crate::CheckpointFault::{self, OtherProblem};
use crate::first_release;
use crate::search::{Checked, Snapshot};

/// The saved bounds hold only if the objective has moved by far less than the gap of a proof.
const HARMLESS_SHIFT: f64 = 1e-7;

pub(super) struct Resumed {
    pub snapshot: Snapshot,
    /// Why the saved tree was given up, where it was: what to say of the checkpoint.
    pub doubt: Option<String>,
}

/// The saved search, as a start for one that seeks so many of the `best` subsets.
pub(super) fn resume(target: &Target, best: usize) -> Result<Resumed, CheckpointFault> {
    let (problem, here) = (&target.problem, target.fingerprint());
    let belongs = |version: u32, saved: &Fingerprint| {
        let t = if version == 1 && lowered_t(problem, saved) { here.t } else { saved.t };
        Fingerprint { t, ..saved.clone() }.difference(here).map_or(Ok(()), |how| Err(OtherProblem(how)))
    };
    let Saved { version, fingerprint, snapshot } = format::read(target.file.open()?, belongs)?;
    let Resumed { mut snapshot, mut doubt } = match version {
        1 => migrate(problem, &fingerprint, snapshot)?,
        _ => Resumed { snapshot: check_subsets(problem, fingerprint == *here, snapshot)?, doubt: None },
    };
    let sought = snapshot.ledger.ranking.places();
    if sought < best {
        restart(problem, &mut snapshot);
        doubt = Some(format!("is from a search that kept only the best {sought}, not {best}"));
    }
    Ok(Resumed { snapshot, doubt })
}

/// Evaluates the saved subsets again.
fn check_subsets(
    problem: &Problem,
    is_exact: bool,
    mut snapshot: Snapshot,
) -> Result<Snapshot, CheckpointFault> {
    let ledger = &mut snapshot.ledger;
    let empty = Ranking::new(ledger.ranking.places());
    let saved = std::mem::replace(&mut ledger.ranking, empty);
    let is_sound = saved.entries().iter().all(|entry| ledger.offer(Checked::new(problem, entry)).is_ok())
        && (is_exact
            || saved.best().is_none_or(|best| (ledger.value() - best.value).abs() <= HARMLESS_SHIFT));
    if !is_sound {
        return Err(OtherProblem("its best subset has another objective here".into()));
    }
    if saved.threshold() > ledger.ranking.threshold() {
        // The tree was pruned with that value.
        ledger.discard(saved.threshold());
    }
    Ok(snapshot)
}

/// Gives up the tree, and keeps the subsets.
fn restart(problem: &Problem, snapshot: &mut Snapshot) {
    snapshot.ledger.discarded_bound = f64::NEG_INFINITY;
    snapshot.ledger.statistics.root_bound = None;
    snapshot.open = vec![Arc::new(Subproblem::root(problem))];
}

/// A design's t is its rank by default, so the same command has a greater t now where the first
/// release took the rank for less.
fn lowered_t(problem: &Problem, saved: &Fingerprint) -> bool {
    let covariance = problem.covariance();
    let Form::Factor(design) = covariance.form() else { return false };
    let (saved_t, t) = (saved.t as usize, problem.t());
    (1..t).contains(&saved_t) && t == covariance.rank() && first_release::may_have_rank(design, saved_t)
}

/// Keeps the tree of a version-1 file unless the first release may have pruned it wrongly.
fn migrate(
    problem: &Problem,
    fingerprint: &Fingerprint,
    mut snapshot: Snapshot,
) -> Result<Resumed, CheckpointFault> {
    let ledger = &mut snapshot.ledger;
    let saved = std::mem::replace(&mut ledger.ranking, Ranking::new(1)).best().cloned();
    if saved.as_ref().is_some_and(|saved| !problem.admits(&saved.subset)) {
        return Err(CheckpointFault::Damaged("its best subset is not feasible"));
    }
    if let Some(checked) = saved.as_ref().and_then(|saved| problem.incumbent(&saved.subset)) {
        ledger.ranking.insert(checked);
    }
    let doubt = if fingerprint.t != problem.t() as u64 {
        Some(format!("which took the design's rank for {}", fingerprint.t))
    } else if saved.as_ref().is_some_and(|saved| (saved.value - ledger.value()).abs() > HARMLESS_SHIFT) {
        Some("which gave its best subset another objective".into())
    } else {
        first_release::weakness(problem).map(|weakness| format!("which could prune wrongly on {weakness}"))
    };
    if doubt.is_some() {
        restart(problem, &mut snapshot);
    } else if let Some(saved) = saved.filter(|saved| saved.value != ledger.value()) {
        // The tree was pruned with that value.
        ledger.discard(saved.value);
    }
    Ok(Resumed { snapshot, doubt: doubt.map(|clause| format!("is from an earlier gmesp, {clause}")) })
}
