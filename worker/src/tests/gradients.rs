//! Each cut is the tangent of its relaxation.

use super::cuts::relaxations;
use super::instances::{self, Kind};
use super::{between, for_seeds, one_of};

#[test]
fn costs_agree_with_finite_differences() {
    const STEP: f64 = 1e-5;
    for_seeds(60, |rng| {
        let kind = one_of(rng, &[Kind::Generic, Kind::Huge, Kind::Tiny, Kind::Design]);
        let problem = instances::of_kind(rng, kind);
        let (node, _) = instances::node(rng, &problem);
        for (name, mut relaxation) in relaxations(&problem, &node) {
            if name.starts_with("complement") && problem.covariance().rank() < problem.n() {
                // The inverse is then that of the rounding margins: a valid cut, but not a smooth one.
                continue;
            }
            let mut parameters = relaxation.cold_parameters();
            parameters.scalings.iter_mut().flatten().for_each(|scaling| *scaling += 0.2 * rng.f64());
            let mut cut_at = |x: &[f64]| relaxation.cut(&parameters, x, true).unwrap();
            let x: Vec<f64> = node.free.iter().map(|_| between(rng, 0.1, 0.9)).collect();
            for (i, cost) in cut_at(&x).costs.into_iter().enumerate() {
                let [above, below] = [STEP, -STEP].map(|step| {
                    let mut moved = x.clone();
                    moved[i] += step;
                    cut_at(&moved).at(&moved)
                });
                let slope = (above - below) / (2.0 * STEP);
                assert!(
                    (cost - slope).abs() < 1e-4 * (1.0 + cost.abs()),
                    "{kind:?}, {name}: {cost} for {slope}"
                );
            }
        }
    });
}
