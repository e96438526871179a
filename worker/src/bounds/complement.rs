//! For t = s: log det C\[S\] = log det C + log det C⁻¹\[rest\], bounded through the rows left out.

use gmesp_linalg::{Dense, Shape, eliminate, invert_factor, multiply_transposed, rounding_margin};

use super::{Block, Evaluated, Parameters, Relaxation, Shifted, log_product};
use crate::cut::Cut;

/// An inverse is of use while its error costs the bound less than this.
const TOLERABLE_ERROR: f64 = 1e-7;

#[derive(Clone, Debug, Default)]
pub struct Complement {
    inverse: Block,
    shifted: Shifted,
    factor: Dense<f64>,
    inverse_factor: Dense<f64>,
    left_out: Vec<f64>,
}

impl Complement {
    /// Inverts a block with no chosen rows. False where it is too near singular.
    pub fn prepare(&mut self, block: &Block) -> bool {
        let m = block.order();
        self.factor.copy_from(&block.matrix);
        (0..m).for_each(|i| self.factor[(i, i)] *= 1.0 + rounding_margin(m));
        if block.ones > 0 || !eliminate(&mut self.factor, m) {
            return false;
        }
        // From here the matrix is UᵀU exactly, which is no less than the block.
        invert_factor(&mut self.inverse_factor, &self.factor);
        let inverse = &mut self.inverse;
        multiply_transposed(
            &mut inverse.matrix,
            &self.inverse_factor,
            &self.inverse_factor,
            Shape::LowerLeft,
        );
        let unit_trace: f64 = (0..m).map(|i| inverse.matrix[(i, i)] * block.matrix[(i, i)]).sum();
        let error = rounding_margin(m) * (m as f64 * unit_trace).sqrt() * m as f64;
        (0..m).for_each(|i| inverse.matrix[(i, i)] *= 1.0 + rounding_margin(m));
        inverse.t = m - block.t;
        inverse.offset = block.offset + 2.0 * log_product((0..m).map(|i| self.factor[(i, i)])) + error;
        self.shifted.scaled = true;
        error < TOLERABLE_ERROR
    }
}

impl Relaxation for Complement {
    fn warm_start(&mut self) {
        self.shifted.warm_start();
    }

    fn cold_start(&mut self, _: &Block, parameters: &mut Parameters) {
        self.shifted.cold_start(&self.inverse, parameters);
    }

    fn evaluate(
        &mut self,
        _: &Block,
        parameters: &Parameters,
        x: &[f64],
        precise: bool,
        cut: &mut Cut,
    ) -> Option<Evaluated> {
        self.left_out.clear();
        self.left_out.extend(x.iter().map(|x| 1.0 - x));
        let evaluated = self.shifted.evaluate(&self.inverse, parameters, &self.left_out, precise, cut)?;
        cut.cover_rounding(cut.size());
        cut.constant += cut.costs.iter().sum::<f64>();
        cut.costs.iter_mut().for_each(|cost| *cost = -*cost);
        Some(evaluated)
    }

    fn tune(&mut self, parameters: &mut Parameters) {
        self.shifted.tune(parameters);
    }

    fn mobility(&self, x: f64) -> f64 {
        self.shifted.mobility(1.0 - x)
    }
}
