//! The problem's constraints, as inequalities of one form and size.

use gmesp_common::{Constraint, Problem, Sense, tolerance};

/// coefficients·x ≤ limit, which every subset that the problem admits meets despite rounding.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub coefficients: Vec<f64>,
    pub limit: f64,
    /// The constraint that it comes from.
    pub constraint: usize,
    /// What that constraint was multiplied by.
    pub factor: f64,
}

#[derive(Clone, Debug)]
pub struct Inequalities {
    pub rows: Vec<Inequality>,
}

impl Inequalities {
    /// The constraints as they were given.
    pub fn as_given(problem: &Problem) -> Self {
        Self::new(problem, |_, _, limit| limit)
    }

    /// With each limit lowered to a value that the left side can take. This is what refutes
    /// 2x_1 + 2x_2 + … = 7 without a search.
    pub fn tightened(problem: &Problem) -> Self {
        Self::new(problem, |constraint, sign, limit| {
            let Some((scale, step)) = lattice(&constraint.coefficients) else { return limit };
            let (magnitude, s) = (constraint.magnitude() * scale, problem.s() as f64);
            let origin = sign * s * (constraint.coefficients[0] * scale).round();
            let attained = origin + step * ((limit * magnitude - origin) / step + 1e-6).floor();
            limit.min(attained / magnitude + tolerance::CONSTRAINT)
        })
    }

    fn new(problem: &Problem, tighten: impl Fn(&Constraint, f64, f64) -> f64) -> Self {
        let rounding = 2.0 * f64::EPSILON * (problem.s() as f64 + 2.0).powi(2);
        let mut rows = Vec::new();
        for (index, constraint) in problem.constraints().iter().enumerate() {
            let signs: &[f64] = match constraint.sense {
                Sense::AtMost => &[1.0],
                Sense::AtLeast => &[-1.0],
                Sense::Equal => &[1.0, -1.0],
            };
            let magnitude = constraint.magnitude();
            for &sign in signs {
                let limit = sign * constraint.limit / magnitude + tolerance::CONSTRAINT + rounding;
                rows.push(Inequality {
                    coefficients: constraint.coefficients.iter().map(|a| sign * a / magnitude).collect(),
                    limit: tighten(constraint, sign, limit) + rounding,
                    constraint: index,
                    factor: sign / magnitude,
                });
            }
        }
        Self { rows }
    }
}

/// For coefficients with few decimals: the power of ten that makes them whole, and the greatest
/// common divisor of their differences then.
fn lattice(coefficients: &[f64]) -> Option<(f64, f64)> {
    let is_whole = |a: f64| a.abs() < 1e6 && (a - a.round()).abs() <= 2.0 * f64::EPSILON * a.abs();
    let scale = [1.0, 10.0, 100.0, 1000.0]
        .into_iter()
        .find(|scale| coefficients.iter().all(|a| is_whole(a * scale)))?;
    let mut divisor = 0;
    for a in coefficients {
        let mut other = ((a * scale).round() - (coefficients[0] * scale).round()).abs() as u64;
        while other != 0 {
            (divisor, other) = (other, divisor % other);
        }
    }
    (divisor > 0).then_some((scale, divisor as f64))
}
