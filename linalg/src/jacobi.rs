//! One-sided Jacobi rotations: slow, but small singular values keep their relative accuracy
//! however the rows and columns are scaled.

use super::Dense;
use super::simd::{dispatch, dot, vectors_mut};

/// The squared singular values, descending, one for each row. Destroys the matrix.
pub fn squared_singular_values(matrix: &mut Dense<f64>) -> Vec<f64> {
    let (rows, stride) = (matrix.rows(), matrix.stride());
    let threshold = f64::EPSILON * (matrix.columns() as f64).sqrt();
    dispatch!(simd => for _ in 0..40 {
        let mut rotated = false;
        for i in 0..rows {
            let (upper, rest) = matrix.all_mut()[i * stride..rows * stride].split_at_mut(stride);
            for lower in rest.chunks_exact_mut(stride) {
                let (a, b) = (&*vectors_mut(simd, upper), &*vectors_mut(simd, lower));
                let (aa, bb, ab): (f64, f64, f64) = (dot(simd, a, a), dot(simd, b, b), dot(simd, a, b));
                if ab.abs() <= threshold * aa.sqrt() * bb.sqrt() {
                    continue;
                }
                rotated = true;
                let ratio = (bb - aa) / (2.0 * ab);
                let tangent = ratio.signum() / (ratio.abs() + ratio.hypot(1.0));
                let cosine = 1.0 / tangent.hypot(1.0);
                let sine = cosine * tangent;
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
                }
            }
        }
        if !rotated {
            break;
        }
    });
    let mut squares: Vec<f64> =
        (0..rows).map(|i| matrix.row(i).iter().map(|entry| entry * entry).sum()).collect();
    squares.sort_by(|a, b| b.total_cmp(a));
    squares
}
