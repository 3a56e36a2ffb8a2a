//! Eigenvalues of small symmetric matrices.

use super::Real;
use super::small::each;

/// The eigenvalues and the unit eigenvectors of a symmetric matrix, by cyclic Jacobi rotations.
pub fn symmetric_eigen<const N: usize>(mut a: [[f64; N]; N]) -> ([f64; N], [[f64; N]; N]) {
    const MOST_SWEEPS: usize = 8;
    let mut vectors: [[f64; N]; N] = each!(r => each!(c => f64::from(r == c)));
    for _ in 0..MOST_SWEEPS {
        let mut has_rotated = false;
        for q in 1..N {
            for p in 0..q {
                has_rotated |= annihilate(&mut a, &mut vectors, [p, q]);
            }
        }
        if !has_rotated {
            break;
        }
    }
    (each!(k => a[k][k]), vectors)
}

/// Rotates the entry in row `p` and column `q` to 0. False if it is round-off already.
#[inline(always)]
fn annihilate<const N: usize>(
    a: &mut [[f64; N]; N],
    vectors: &mut [[f64; N]; N],
    [p, q]: [usize; 2],
) -> bool {
    if a[p][q].squared() <= f64::EPSILON.squared() * (a[p][p] * a[q][q]).abs() {
        return false;
    }
    let cotangent = 0.5 * (a[q][q] - a[p][p]) / a[p][q];
    let tangent = 1.0_f64.copysign(cotangent) / (cotangent.abs() + (cotangent.squared() + 1.0).sqrt());
    let cosine = 1.0 / (tangent.squared() + 1.0).sqrt();
    let rotate = |x: f64, y: f64| (cosine * (x - tangent * y), cosine * (y + tangent * x));
    (a[p][p], a[q][q]) = (a[p][p] - tangent * a[p][q], a[q][q] + tangent * a[p][q]);
    (a[p][q], a[q][p]) = (0.0, 0.0);
    for k in 0..N {
        (vectors[p][k], vectors[q][k]) = rotate(vectors[p][k], vectors[q][k]);
        if k != p && k != q {
            (a[p][k], a[q][k]) = rotate(a[p][k], a[q][k]);
            (a[k][p], a[k][q]) = (a[p][k], a[q][k]);
        }
    }
    true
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
