//! SIMD types that process four edges at a time, and their portable implementation.

use super::{Dual, LANES, Lanes, Real, each, each_lane};
use bytemuck::Zeroable;
use std::ops::Range;
use wide::{f32x8, f64x4};

/// The indices, one for each lane. The last fills any spare lanes.
#[inline(always)]
pub fn in_lanes(indices: Range<usize>) -> impl Iterator<Item = [usize; LANES]> {
    let end = indices.end;
    indices.step_by(LANES).map(
        #[inline(always)]
        move |first| each!(lane => (first + lane).min(end - 1)),
    )
}

/// The indices that [`in_lanes`] put into one set of lanes.
#[inline(always)]
pub fn span(four: [usize; LANES]) -> Range<usize> {
    four[0]..four[LANES - 1] + 1
}

/// A number with a value in each lane.
pub trait Batched: Real {
    fn load(lanes: &Lanes) -> Self;

    #[inline(always)]
    fn load_all<const N: usize>(lanes: &[Lanes; N]) -> [Self; N] {
        each!(k => Self::load(&lanes[k]))
    }
}

impl<V: Batched, const N: usize> Batched for Dual<V, N> {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        Dual::fixed(V::load(lanes))
    }
}

/// Eight numbers in single precision.
pub trait Singles: Copy + Zeroable {
    fn load(entries: &[f32; 8]) -> Self;
    fn store(self) -> [f32; 8];
    /// `self + factor × other`.
    fn plus(self, factor: f32, other: Self) -> Self;
}

pub trait Simd: Batched {
    type Singles: Singles;

    /// [`Real::mul_add`] for scalars among these lanes.
    fn scalar_mul_add(a: f64, factor: f64, term: f64) -> f64;
    fn store(self) -> Lanes;
    fn load_single(lanes: &[f32; LANES]) -> Self;
    fn store_single(self) -> [f32; LANES];
    fn transposed(square: [Self; LANES]) -> [Self; LANES];
    /// The first two lanes of each.
    fn first_halves(self, other: Self) -> Self;
    fn any_positive(self) -> bool;
    /// A positive number as m and e in m·2ᵉ, with m from √½ to √2.
    fn split_exponent(self) -> (Self, Self);
    /// The nearest whole number n, and 2ⁿ, which must be in range.
    fn nearest_power_of_two(self) -> (Self, Self);
}

/// Added to a number's bits, it carries into the exponent exactly if the mantissa is at least √2.
pub(super) const MANTISSA_SHIFT: u64 = 1.0_f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits();

/// Implements the operators of a [`Simd`] type from one expression for each.
macro_rules! operators {
    ($type:ty, |$a:ident, $b:ident| $($trait:ident $method:ident $result:expr),+) => {
        $(impl std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }

        impl std::ops::$trait<f64> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$trait::$method(self, Self::constant(other))
            }
        })+

        impl std::ops::Neg for $type {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                self * -1.0
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use operators;

/// Lanes for any processor. No operation has a loop: a kernel inlines thousands, and their loops are slow to compile.
#[derive(Clone, Copy, Zeroable)]
pub struct Portable(f64x4);

operators!(Portable, |a, b|
    Add add Portable(a.0 + b.0),
    Sub sub Portable(a.0 - b.0),
    Mul mul Portable(a.0 * b.0),
    Div div Portable(a.0 / b.0)
);

impl Real for Portable {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn lanes(self) -> Lanes {
        self.store()
    }

    #[inline(always)]
    fn of_lanes(lanes: &Lanes) -> Self {
        Self::load(lanes)
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        Portable(f64x4::splat(value))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Portable(self.0.sqrt())
    }

    fn pow(self, exponent: f64) -> Self {
        Self::load(&self.store().map(|x| x.pow(exponent)))
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Portable(self.0.simd_gt(f64x4::ZERO).select(then.0, otherwise.0))
    }
}

impl Batched for Portable {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        Portable(f64x4::from(*lanes))
    }
}

impl Singles for f32x8 {
    #[inline(always)]
    fn load(entries: &[f32; 8]) -> Self {
        f32x8::from(*entries)
    }

    #[inline(always)]
    fn store(self) -> [f32; 8] {
        self.to_array()
    }

    #[inline(always)]
    fn plus(self, factor: f32, other: Self) -> Self {
        self + other * factor
    }
}

impl Simd for Portable {
    type Singles = f32x8;

    #[inline(always)]
    fn scalar_mul_add(a: f64, factor: f64, term: f64) -> f64 {
        a * factor + term
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        self.0.to_array()
    }

    #[inline(always)]
    fn load_single(lanes: &[f32; LANES]) -> Self {
        Self::load(&each_lane!(k => lanes[k].into()))
    }

    #[inline(always)]
    fn store_single(self) -> [f32; LANES] {
        each_lane!(k => self.store()[k] as f32)
    }

    #[inline(always)]
    fn transposed(square: [Self; LANES]) -> [Self; LANES] {
        each_lane!(row => Self::load(&each_lane!(column => square[column].store()[row])))
    }

    #[inline(always)]
    fn first_halves(self, other: Self) -> Self {
        let ([a, b, ..], [c, d, ..]) = (self.store(), other.store());
        Self::load(&[a, b, c, d])
    }

    #[inline(always)]
    fn any_positive(self) -> bool {
        self.0.simd_gt(f64x4::ZERO).any()
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let exponents = self.store().map(|x| (x.to_bits().wrapping_add(MANTISSA_SHIFT) >> 52) as i64 - 1023);
        let mantissas =
            each!(k => f64::from_bits(self.store()[k].to_bits().wrapping_sub((exponents[k] << 52) as u64)));
        (Self::load(&mantissas), Self::load(&exponents.map(|exponent| exponent as f64)))
    }

    #[inline(always)]
    fn nearest_power_of_two(self) -> (Self, Self) {
        let whole = self.store().map(f64::round_ties_even);
        (Self::load(&whole), Self::load(&whole.map(|n| f64::from_bits(((n + 1023.0) as u64) << 52))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{Row, dispatch};

    #[inline(always)]
    fn formula<T: Real>(x: [T; 5]) -> [T; 5] {
        let root = (x[0].squared() + 1.0).sqrt();
        [
            root.pow(2.5) - root.pow(5.0) * 0.1,
            x[1] / root,
            -x[2].magnitude(),
            x[3].at_least(x[4]),
            x[0].mul_add(x[1], x[2]) - x[4],
        ]
    }

    #[inline(always)]
    fn formula_in_lanes<V: Simd>(rows: &[[f64; 5]; LANES]) -> [[f64; 5]; LANES] {
        let results = Row::of_columns(formula(Row::<V, 5>::columns(each!(lane => Row::read(&rows[lane])))));
        each!(lane => results[lane].to_array())
    }

    #[test]
    fn every_lane_computes_what_a_scalar_does() {
        let rows: [[f64; 5]; LANES] = each!(lane => each!(k => ((7 * lane + 3 * k) as f64).sin()));
        let best = dispatch!(V => formula_in_lanes::<V>(&rows));
        let portable = formula_in_lanes::<Portable>(&rows);
        for lane in 0..LANES {
            for (k, expected) in formula(rows[lane]).into_iter().enumerate() {
                assert!((best[lane][k] - expected).abs() < 1e-14);
                assert!((portable[lane][k] - expected).abs() < 1e-14);
            }
        }
    }
}
