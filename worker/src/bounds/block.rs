//! The part of the matrix that a node works on.

use gmesp_common::{Form, Problem};
use gmesp_linalg::{Dense, eliminate, rounding_margin};

use super::log_product;
use crate::node::Node;

/// A node's subproblem in the same form as the whole: the objective of a subset is at most
/// `offset` plus its objective here.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The semidefinite matrix of the rows, chosen ones first; or, for `is_factor`, its factor
    /// with one column for each row.
    pub matrix: Dense<f64>,
    pub is_factor: bool,
    /// How many of the rows are chosen.
    pub ones: usize,
    pub t: usize,
    pub offset: f64,
    live: Vec<usize>,
    spare: Dense<f64>,
}

impl Block {
    /// The number of rows.
    pub fn order(&self) -> usize {
        self.matrix.columns()
    }

    /// The weight of a row, given those of the free rows.
    pub fn weight(&self, x: &[f64], row: usize) -> f64 {
        if row < self.ones { 1.0 } else { x[row - self.ones] }
    }

    /// Takes the node's rows of C, raised by what rounding may have lost.
    pub fn load_matrix(&mut self, problem: &Problem, node: &Node) {
        self.begin(problem, node, false);
        problem.covariance().gather(&self.live, &self.live, &mut self.matrix);
        let raise = 1.0 + problem.covariance().slack() + rounding_margin(self.live.len());
        (0..self.live.len()).for_each(|i| self.matrix[(i, i)] *= raise);
    }

    /// For t = s: removes the chosen rows by a Schur complement. The margin on the diagonal covers
    /// the rounding. Does nothing where those rows are singular.
    pub fn condition(&mut self) {
        let (ones, free) = (self.ones, self.order() - self.ones);
        if ones == 0 {
            return;
        }
        self.spare.copy_from(&self.matrix);
        if eliminate(&mut self.spare, ones) {
            self.offset += 2.0 * log_product((0..ones).map(|i| self.spare[(i, i)]));
            self.matrix.reset(free, free);
            (0..free).for_each(|i| self.matrix.row_mut(i).copy_from_slice(&self.spare.row(ones + i)[ones..]));
            self.matrix.mirror_upper();
            (self.ones, self.t) = (0, self.t - ones);
        }
    }

    /// Takes the node's rows of a design. Where t is its width, the objective is a determinant, so
    /// the columns can be brought to one size; powers of two round nothing.
    pub fn load_factor(&mut self, problem: &Problem, node: &Node) {
        let Form::Factor(factor) = problem.covariance().form() else {
            return self.load_matrix(problem, node);
        };
        self.begin(problem, node, true);
        self.matrix.reset(factor.ncols(), self.live.len());
        for (l, column) in factor.as_slice().chunks_exact(factor.nrows()).enumerate() {
            let row = self.matrix.row_mut(l);
            row.iter_mut().zip(&self.live).for_each(|(entry, &i)| *entry = column[i]);
            let greatest = row.iter().fold(0.0, |most, entry| entry.abs().max(most));
            if self.t == factor.ncols() && greatest.is_normal() {
                let unit = f64::from_bits(greatest.to_bits() & (0x7ff << 52));
                row.iter_mut().for_each(|entry| *entry *= 1.0 / unit);
                self.offset += 2.0 * unit.ln();
            }
        }
    }

    fn begin(&mut self, problem: &Problem, node: &Node, is_factor: bool) {
        (self.is_factor, self.ones, self.t, self.offset) = (is_factor, node.chosen.len(), problem.t(), 0.0);
        self.live.clear();
        self.live.extend(node.live().map(|row| row.variable));
    }

    /// A row's variance.
    pub fn variance(&self, row: usize) -> f64 {
        if self.is_factor {
            (0..self.matrix.rows()).map(|l| self.matrix[(l, row)].powi(2)).sum()
        } else {
            self.matrix[(row, row)]
        }
    }
}
