//! Symmetric tensors. In 2D their last row and column are zero.

use super::simplex::Point;
use crate::numbers::{dot, each, from_eigen, inverse_map, symmetric_eigen};

/// The entries xx, xy, yy, xz, yz and zz.
pub type Tensor = [f64; 6];
pub type Matrix3 = [Point; 3];

pub const IDENTITY: Tensor = [1.0, 0.0, 1.0, 0.0, 0.0, 1.0];

const ENTRIES: [[usize; 2]; 6] = [[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]];

#[inline(always)]
pub fn full(tensor: &Tensor) -> Matrix3 {
    let &[xx, xy, yy, xz, yz, zz] = tensor;
    [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
}

pub fn symmetric_part(matrix: &Matrix3) -> Tensor {
    ENTRIES.map(|[r, c]| 0.5 * (matrix[r][c] + matrix[c][r]))
}

/// v vᵀ.
pub fn outer_square(v: &Point) -> Tensor {
    ENTRIES.map(|[r, c]| v[r] * v[c])
}

/// vᵀ M v.
#[inline(always)]
pub fn squared_length(&[xx, xy, yy, xz, yz, zz]: &Tensor, &[x, y, z]: &Point) -> f64 {
    x * (xx * x + 2.0 * (xy * y + xz * z)) + y * (yy * y + 2.0 * yz * z) + zz * z * z
}

/// Within the mesh's own dimensions.
#[inline(always)]
pub fn determinant(&[xx, xy, yy, xz, yz, zz]: &Tensor, dimension: usize) -> f64 {
    let plane = xx * yy - xy * xy;
    if dimension == 2 { plane } else { zz * plane - xx * yz * yz + xz * (2.0 * xy * yz - yy * xz) }
}

/// By Sylvester's criterion.
pub fn is_positive_definite(tensor: &Tensor, dimension: usize) -> bool {
    tensor[0] > 0.0 && (2..=dimension).all(|minor| determinant(tensor, minor) > 0.0)
}

/// The intersection of a metric with another, which may be singular: no size is above that of either.
pub fn intersection(&[xx, xy, yy, xz, yz, zz]: &Tensor, other: &Tensor, dimension: usize) -> Tensor {
    // Cholesky's factor maps the first metric to the identity.
    let first = [xx, xy, xz].map(|entry| entry / xx.sqrt());
    let pivot = (yy - first[1] * first[1]).sqrt();
    let mixed = (yz - first[1] * first[2]) / pivot;
    let last = if dimension == 2 { 1.0 } else { (zz - first[2] * first[2] - mixed * mixed).sqrt() };
    let factor = [[first[0], 0.0, 0.0], [first[1], pivot, 0.0], [first[2], mixed, last]];
    let relative = Spectrum::of(&congruent(&inverse_map(factor).0, other), dimension);
    congruent(&factor, &relative.map(|value| value.max(1.0)).tensor())
}

/// A B Aᵀ.
pub fn congruent(a: &Matrix3, b: &Tensor) -> Tensor {
    let b = full(b);
    let ab: Matrix3 = each!(r => each!(c => dot(&a[r], &b[c])));
    ENTRIES.map(|[r, c]| dot(&ab[r], &a[c]))
}

/// A B A, for symmetric A and B.
pub fn sandwich(a: &Tensor, b: &Tensor) -> Tensor {
    congruent(&full(a), b)
}

/// The eigenvalues and eigenvectors of a tensor, within the mesh's own dimensions.
#[derive(Clone, Copy)]
pub struct Spectrum {
    values: Point,
    vectors: Matrix3,
    dimension: usize,
}

impl Spectrum {
    pub fn of(tensor: &Tensor, dimension: usize) -> Spectrum {
        let (values, vectors) = symmetric_eigen(full(tensor));
        Spectrum { values, vectors, dimension }
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Spectrum {
        let values = each!(k => if k < self.dimension { function(self.values[k]) } else { 0.0 });
        Spectrum { values, ..self }
    }

    pub fn tensor(self) -> Tensor {
        symmetric_part(&from_eigen(self.values, &self.vectors))
    }

    pub fn determinant(self) -> f64 {
        self.values[..self.dimension].iter().product()
    }

    pub fn largest(self) -> f64 {
        self.values[..self.dimension].iter().copied().fold(f64::MIN, f64::max)
    }

    /// The eigenvector of the largest eigenvalue.
    pub fn principal_direction(self) -> Point {
        self.vectors
            [(0..self.dimension).max_by(|&a, &b| self.values[a].total_cmp(&self.values[b])).unwrap_or(0)]
    }

    pub fn smallest(self) -> f64 {
        -self.map(|value| -value).largest()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_intersection_takes_the_smaller_size_in_each_direction() {
        let (along, across) = ([0.6, 0.8, 0.0], [-0.8, 0.6, 0.0]);
        let metric = |a: f64, b: f64| -> Tensor {
            each!(k => a * outer_square(&along)[k] + b * outer_square(&across)[k])
        };
        let found = intersection(&metric(4.0, 100.0), &metric(9.0, 0.0), 2);
        assert!(found.iter().zip(metric(9.0, 100.0)).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }
}
