//! The relaxations. Each turns a point x into a certified cut; `docs/bounds.md` has the proofs.

mod block;
mod complement;
mod design;
mod factorization;
mod linx;
mod shifted;
mod spectral;

pub use block::Block;
pub use complement::Complement;
pub use design::Design;
pub use factorization::Factorization;
pub use linx::Linx;
pub use shifted::Shifted;
pub use spectral::Spectral;

use crate::cut::Cut;

/// A way to bound a node. The numbers are stored in warm starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Factorization = 1,
    Shifted = 2,
    /// The shifted bound, with a scale factor for each row.
    Scaled = 3,
    /// The same on the inverse, for the rows left out.
    Complement = 4,
    Linx = 5,
    Spectral = 6,
}

impl Method {
    pub fn from_code(code: u8) -> Option<Self> {
        let all =
            [Self::Factorization, Self::Shifted, Self::Scaled, Self::Complement, Self::Linx, Self::Spectral];
        all.into_iter().find(|&method| method as u8 == code)
    }

    /// How many scale factors it keeps for each row.
    pub fn scalings(self) -> usize {
        match self {
            Self::Factorization | Self::Shifted | Self::Spectral => 0,
            Self::Scaled | Self::Complement => 1,
            Self::Linx => 2,
        }
    }
}

/// What a relaxation is free to choose. Every choice gives a valid bound.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub log_shift: f64,
    /// Logarithms of scale factors, for each row of the block.
    pub scalings: Vec<[f64; 2]>,
}

/// What an evaluation tells beside its cut.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evaluated {
    /// A guess at how far tuning the parameters may still lower the value.
    pub untuned: f64,
    /// About how much lower the cut would be, had double precision steered it.
    pub noise: f64,
}

/// A concave function of the free weights that is nowhere below the objective.
pub trait Relaxation {
    /// Begins a node whose parameters come from its parent.
    fn warm_start(&mut self) {}

    /// Sets the parameters for a node with no warm start.
    fn cold_start(&mut self, _block: &Block, _parameters: &mut Parameters) {}

    /// Writes the cut at `x`, which may be any point of the box. Single precision may choose the
    /// cut unless `precise`, but double precision always proves it. `None` where it cannot.
    fn evaluate(
        &mut self,
        block: &Block,
        parameters: &Parameters,
        x: &[f64],
        precise: bool,
        cut: &mut Cut,
    ) -> Option<Evaluated>;

    /// Takes a step in the parameters, from the last evaluation.
    fn tune(&mut self, _parameters: &mut Parameters) {}

    /// How far a weight moves for a unit of gradient.
    fn mobility(&self, x: f64) -> f64 {
        x + 0.15
    }

    /// Whether it has no parameters and costs less where weights are zero: true of DDGFact.
    fn is_plain(&self) -> bool {
        false
    }
}

/// The ι and δ of Γ_t, for leading eigenvalues (descending, not negative) and the sum of all.
fn water_level(leading: &[f64], total: f64, t: usize) -> (usize, f64) {
    let (mut kept, mut tail) = (0, total);
    while kept + 1 < t && kept < leading.len() && tail < leading[kept] * (t - kept) as f64 {
        tail -= leading[kept];
        kept += 1;
    }
    (kept, tail.max(0.0) / (t - kept) as f64)
}

/// A sum of logarithms, at the price of a few.
fn log_product(factors: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0);
    for factor in factors {
        if !(1e-100..1e100).contains(&product) {
            (sum, product) = (sum + f64::ln(product), 1.0);
        }
        if (1e-200..1e200).contains(&factor) { product *= factor } else { sum += factor.ln() }
    }
    sum + product.ln()
}
