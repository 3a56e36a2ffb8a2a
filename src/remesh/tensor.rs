//! Symmetric tensors. In 2D their last row and column are zero.

use super::simplex::Point;
use crate::numbers::{dot, each, from_eigen, symmetric_eigen};

/// The entries xx, xy, yy, xz, yz and zz, which is the order of Mmg's files.
pub type Tensor = [f64; 6];
pub type Matrix3 = [Point; 3];

pub const IDENTITY: Tensor = [1.0, 0.0, 1.0, 0.0, 0.0, 1.0];

const ENTRIES: [[usize; 2]; 6] = [[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]];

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
pub fn squared_length(metric: &Tensor, v: &Point) -> f64 {
    dot(&full(metric).map(|row| dot(&row, v)), v)
}

/// A B A, for symmetric A and B.
pub fn sandwich(a: &Tensor, b: &Tensor) -> Tensor {
    let (a, b) = (full(a), full(b));
    let ab: Matrix3 = each!(r => each!(c => dot(&a[r], &b[c])));
    ENTRIES.map(|[r, c]| dot(&ab[r], &a[c]))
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

    pub fn smallest(self) -> f64 {
        -self.map(|value| -value).largest()
    }

    /// The intersection of this metric with another, which may be singular: no size is above that of either.
    pub fn intersection(self, other: &Tensor) -> Spectrum {
        let relative = sandwich(&self.map(|value| value.sqrt().recip()).tensor(), other);
        let raised = Spectrum::of(&relative, self.dimension).map(|value| value.max(1.0)).tensor();
        Spectrum::of(&sandwich(&self.map(f64::sqrt).tensor(), &raised), self.dimension)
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
        let found = Spectrum::of(&metric(4.0, 100.0), 2).intersection(&metric(9.0, 0.0)).tensor();
        assert!(found.iter().zip(metric(9.0, 100.0)).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }
}
