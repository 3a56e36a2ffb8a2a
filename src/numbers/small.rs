//! Arithmetic on short arrays.

use super::Real;
use bytemuck::Zeroable;

/// `each!(k => expression)` is `array::from_fn`, but sure to be inlined.
macro_rules! each {
    ($index:pat => $value:expr) => {
        $crate::numbers::array_from(
            #[inline(always)]
            |$index| $value,
        )
    };
}
pub(crate) use each;

/// `each!` for the four lanes, with no loop. The compiler leaves a long loop body rolled, and its arrays in memory.
macro_rules! each_lane {
    ($lane:ident => $value:expr) => {
        $crate::numbers::unrolled(
            #[inline(always)]
            |$lane| $value,
        )
    };
}
pub(crate) use each_lane;

#[inline(always)]
pub fn unrolled<T>(mut value: impl FnMut(usize) -> T) -> [T; 4] {
    [value(0), value(1), value(2), value(3)]
}

#[inline(always)]
pub fn array_from<T: Zeroable, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let mut array: [T; N] = Zeroable::zeroed();
    // A plain loop: this is inlined thousands of times, and iterators would add much compile time.
    let mut k = 0;
    while k < N {
        array[k] = value(k);
        k += 1;
    }
    array
}

#[inline(always)]
pub fn dot<T: Real, const N: usize>(a: &[T; N], b: &[T; N]) -> T {
    let mut total = a[0] * b[0];
    for k in 1..N {
        total = a[k].mul_add(b[k], total);
    }
    total
}

/// A point or vector of the mesh's dimension, in space.
pub fn in_space<const D: usize>(x: &[f64; D]) -> [f64; 3] {
    each!(d => if d < D { x[d] } else { 0.0 })
}

pub fn cross(a: &[f64; 3], b: &[f64; 3]) -> [f64; 3] {
    each!(d => a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3])
}

#[inline(always)]
pub fn norm<const N: usize>(a: &[f64; N]) -> f64 {
    dot(a, a).sqrt()
}

#[inline(always)]
pub fn sum<T: Real, const N: usize>(a: &[T; N], b: &[T; N]) -> [T; N] {
    each!(k => a[k] + b[k])
}

#[inline(always)]
pub fn difference<T: Real, const N: usize>(a: &[T; N], b: &[T; N]) -> [T; N] {
    each!(k => a[k] - b[k])
}

#[inline(always)]
pub fn scaled<T: Real, const N: usize>(a: &[T; N], factor: T) -> [T; N] {
    each!(k => a[k] * factor)
}

#[inline(always)]
pub fn add_scaled<T: Real, const N: usize>(total: &mut [T; N], factor: T, a: &[T; N]) {
    *total = each!(k => factor.mul_add(a[k], total[k]));
}

/// The inverse and the determinant of a map of the plane or of space, by cofactors: much faster than [`inverse`].
#[inline(always)]
pub fn inverse_map<const D: usize>(a: [[f64; D]; D]) -> ([[f64; D]; D], f64) {
    let cofactors: [[f64; D]; D] = each!(row => each!(column => cofactor(&a, row, column)));
    let determinant = dot(&a[0], &cofactors[0]);
    let factor = 1.0 / determinant;
    (each!(row => each!(column => cofactors[column][row] * factor)), determinant)
}

/// In two or three dimensions.
#[inline(always)]
pub fn cofactor<const D: usize>(a: &[[f64; D]; D], row: usize, column: usize) -> f64 {
    let entry = |down: usize, across: usize| a[(row + down) % D][(column + across) % D];
    match D {
        2 if row == column => entry(1, 1),
        2 => -entry(1, 1),
        _ => entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1),
    }
}

/// The inverse and the determinant, by Gauss–Jordan elimination with row pivoting.
///
/// A singular matrix gives a determinant of 0 or NaN, and an inverse that is not finite.
#[inline(always)]
pub fn inverse<const N: usize>(mut a: [[f64; N]; N]) -> ([[f64; N]; N], f64) {
    let mut b: [[f64; N]; N] = each!(r => each!(c => f64::from(r == c)));
    let mut determinant = 1.0;
    for k in 0..N {
        for r in k + 1..N {
            // The margin keeps this branch predictable, and costs no accuracy that matters.
            if a[r][k].abs() > 8.0 * a[k][k].abs() {
                a.swap(r, k);
                b.swap(r, k);
                determinant = -determinant;
            }
        }
        determinant *= a[k][k];
        let factor = 1.0 / a[k][k];
        let (pivot_a, pivot_b) = (scaled(&a[k], factor), scaled(&b[k], factor));
        for r in 0..N {
            let multiple = -a[r][k];
            add_scaled(&mut a[r], multiple, &pivot_a);
            add_scaled(&mut b[r], multiple, &pivot_b);
        }
        (a[k], b[k]) = (pivot_a, pivot_b);
    }
    (b, determinant)
}

/// The length of a uniform plate whose points have this variance. Unlike an extent, it changes smoothly with a shape.
pub fn plate_length(variance: f64) -> f64 {
    (12.0 * variance).max(0.0).sqrt()
}

/// Rises from 0 at `start` to 1 at `end`.
pub fn linear_ramp(x: f64, [start, end]: [f64; 2]) -> f64 {
    ((x - start) / (end - start)).clamp(0.0, 1.0)
}

/// Rises from 0 at `start` to 1 at `end`, with two continuous derivatives.
#[inline(always)]
pub fn smooth_step<T: Real>(x: T, [start, end]: [f64; 2]) -> T {
    let t = ((x - start) * (1.0 / (end - start))).at_least(T::zeroed()).at_most(T::constant(1.0));
    t.squared() * t * ((t * 6.0 - 15.0) * t + 10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_inverses_agree<const D: usize>() {
        let map: [[f64; D]; D] = each!(row => each!(column => ((3 * row + column) as f64).powi(2).sin()));
        let ((by_cofactors, determinant), (by_elimination, expected)) = (inverse_map(map), inverse(map));
        assert!((determinant / expected - 1.0).abs() < 1e-14);
        for (found, expected) in by_cofactors.iter().zip(&by_elimination) {
            assert!(norm(&difference(found, expected)) < 1e-14 * norm(expected));
        }
    }

    #[test]
    fn cofactors_and_elimination_give_one_inverse() {
        assert_inverses_agree::<2>();
        assert_inverses_agree::<3>();
    }
}
