//! Eigenvalues of small symmetric matrices.

use super::Real;
use super::small::each;

/// The eigenvalues and the unit eigenvectors of a symmetric matrix, by cyclic Jacobi rotations.
pub fn symmetric_eigen<const N: usize>(mut a: [[f64; N]; N]) -> ([f64; N], [[f64; N]; N]) {
    const MOST_SWEEPS: usize = 8;
    let mut vectors: [[f64; N]; N] = each!(r => each!(c => f64::from(r == c)));
    for (p, q) in (0..MOST_SWEEPS).flat_map(|_| (0..N).flat_map(|q| (0..q).map(move |p| (p, q)))) {
        if a[p][q].squared() <= f64::EPSILON.squared() * (a[p][p] * a[q][q]).abs() {
            continue;
        }
        let cotangent = 0.5 * (a[q][q] - a[p][p]) / a[p][q];
        let tangent = cotangent.signum() / (cotangent.abs() + (cotangent.squared() + 1.0).sqrt());
        let cosine = 1.0 / (tangent.squared() + 1.0).sqrt();
        let rotate = |x: f64, y: f64| (cosine * (x - tangent * y), cosine * (y + tangent * x));
        for k in 0..N {
            (a[p][k], a[q][k]) = rotate(a[p][k], a[q][k]);
            (vectors[p][k], vectors[q][k]) = rotate(vectors[p][k], vectors[q][k]);
        }
        for row in &mut a {
            (row[p], row[q]) = rotate(row[p], row[q]);
        }
        (a[p][q], a[q][p]) = (0.0, 0.0);
    }
    (each!(k => a[k][k]), vectors)
}

/// The symmetric matrix with these eigenvalues and eigenvectors.
pub fn from_eigen<const N: usize>(values: [f64; N], vectors: &[[f64; N]; N]) -> [[f64; N]; N] {
    each!(r => each!(c => (0..N).map(|k| values[k] * (vectors[k][r] * vectors[k][c])).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotated_thin_tensor_gives_back_its_eigenvalues() {
        let axes = [[2.0, 1.0, 2.0], [-2.0, 2.0, 1.0], [1.0, 2.0, -2.0]].map(|axis| axis.map(|x| x / 3.0));
        let matrix = from_eigen([1e-8, 1.0, 5.0], &axes);
        let (mut values, vectors) = symmetric_eigen(matrix);
        let again = from_eigen(values, &vectors);
        assert!(matrix.as_flattened().iter().zip(again.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-14));
        values.sort_by(f64::total_cmp);
        assert!(values.iter().zip([1e-8, 1.0, 5.0]).all(|(found, known)| (found - known).abs() < 1e-14));
    }
}
