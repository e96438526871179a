//! A relaxation of the greatest minor, applied to a problem that is equivalent to the node.

use std::marker::PhantomData;

use gmesp_linalg::Dense;

use crate::certificate::Cut;
use crate::relaxation::block::{MatrixBlock, MinorBlock};
use crate::relaxation::concave::{Evaluated, Parameters, Relaxation};

#[derive(Clone, Debug, Default)]
pub struct OnMinor<B, R> {
    inner: R,
    left_out: Vec<f64>,
    block: PhantomData<B>,
}

impl<B: MinorBlock, R: Relaxation<Block = MatrixBlock>> Relaxation for OnMinor<B, R> {
    type Block = B;

    fn warm_start(&mut self) {
        self.inner.warm_start();
    }

    fn cold_start_work(order: usize) -> f64 {
        R::cold_start_work(order)
    }

    fn cold_start(&mut self, block: &B, parameters: &mut Parameters) {
        self.inner.cold_start(block.minor(), parameters);
    }

    fn evaluate(
        &mut self,
        block: &B,
        parameters: &Parameters,
        x: &[f64],
        precise: bool,
        cut: &mut Cut,
    ) -> Option<Evaluated> {
        if !B::IS_COMPLEMENT {
            return self.inner.evaluate(block.minor(), parameters, x, precise, cut);
        }
        self.left_out.clear();
        self.left_out.extend(x.iter().map(|x| 1.0 - x));
        let evaluated = self.inner.evaluate(block.minor(), parameters, &self.left_out, precise, cut)?;
        cut.cover_rounding(cut.size());
        cut.constant += cut.costs.iter().sum::<f64>();
        cut.costs.iter_mut().for_each(|cost| *cost = -*cost);
        Some(evaluated)
    }

    fn curvature(&mut self, block: &B, rows: &[usize], out: &mut Dense<f32>) -> bool {
        self.inner.curvature(block.minor(), rows, out)
    }

    fn tune(&mut self, parameters: &mut Parameters) {
        self.inner.tune(parameters);
    }

    fn mobility(x: f64) -> f64 {
        R::mobility(if B::IS_COMPLEMENT { 1.0 - x } else { x })
    }
}
