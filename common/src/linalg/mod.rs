//! Dense linear algebra.

use nalgebra::DMatrix;

/// The eigenvalues of a finite symmetric matrix, descending.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Vec<f64> {
    eigen(matrix).0
}

/// The eigenvalues of a finite symmetric matrix, descending, and its eigenvectors as columns.
pub fn eigen(matrix: &DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let found = matrix.clone().symmetric_eigen();
    let mut order: Vec<usize> = (0..matrix.nrows()).collect();
    order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
    (order.iter().map(|&l| found.eigenvalues[l]).collect(), found.eigenvectors.select_columns(&order))
}
