//! How much of a saved search still holds.

use std::sync::Arc;

use gmesp_common::{Form, Problem, Subproblem};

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
    /// Why the saved tree was given up, where it was: a clause about the release that saved it.
    pub doubt: Option<String>,
}

pub(super) fn resume(target: &Target) -> Result<Resumed, CheckpointFault> {
    let (problem, here) = (&target.problem, target.fingerprint());
    let belongs = |version: u32, saved: &Fingerprint| {
        let t = if version == 1 && lowered_t(problem, saved) { here.t } else { saved.t };
        Fingerprint { t, ..saved.clone() }.difference(here).map_or(Ok(()), |how| Err(OtherProblem(how)))
    };
    let Saved { version, fingerprint, mut snapshot } = format::read(target.file.open()?, belongs)?;
    if version == 1 {
        return migrate(problem, &fingerprint, snapshot);
    }
    if let Some(saved) = snapshot.ledger.incumbent.take() {
        let sound = snapshot.ledger.offer(Checked::new(problem, &saved)).is_ok()
            && (fingerprint == *here || (snapshot.ledger.value() - saved.value).abs() <= HARMLESS_SHIFT);
        if !sound {
            return Err(OtherProblem("its best subset has another objective here".into()));
        }
    }
    Ok(Resumed { snapshot, doubt: None })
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
    let saved = ledger.incumbent.take();
    if saved.as_ref().is_some_and(|saved| !problem.admits(&saved.subset)) {
        return Err(CheckpointFault::Damaged("its best subset is not feasible"));
    }
    ledger.incumbent = saved.as_ref().and_then(|saved| problem.incumbent(&saved.subset));
    let doubt = if fingerprint.t != problem.t() as u64 {
        Some(format!("which took the design's rank for {}", fingerprint.t))
    } else if saved.as_ref().is_some_and(|saved| (saved.value - ledger.value()).abs() > HARMLESS_SHIFT) {
        Some("which gave its best subset another objective".into())
    } else {
        first_release::weakness(problem).map(|weakness| format!("which could prune wrongly on {weakness}"))
    };
    if doubt.is_some() {
        ledger.discarded_bound = f64::NEG_INFINITY;
        ledger.statistics.root_bound = None;
        snapshot.open = vec![Arc::new(Subproblem::root(problem))];
    } else if let Some(saved) = saved.filter(|saved| saved.value != ledger.value()) {
        // The tree was pruned with that value.
        ledger.discard(saved.value);
    }
    Ok(Resumed { snapshot, doubt })
}
