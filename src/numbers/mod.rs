//! The number types over which formulas are generic: `f64`, SIMD lanes and dual numbers.
//!
//! Everything that a kernel calls is `#[inline(always)]`, because only code inlined into [`dispatch!`]
//! is compiled for the selected instruction set.

#[cfg(target_arch = "x86_64")]
pub mod avx;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
mod differences;
mod dispatch;
mod distinct;
mod dual;
mod edge_lanes;
mod eigen;
mod hash;
mod lanes;
mod lifting;
mod memory;
mod power;
mod row;
mod small;
mod spline;

pub use differences::{shifted, slope, slopes};
pub(crate) use dispatch::{dispatch, dispatch_edges};
pub use distinct::distinct;
pub use dual::Dual;
pub use edge_lanes::{EdgeLanes, JoinedBatches, MOST_BATCHES};
pub use eigen::{from_eigen, symmetric_eigen};
pub use hash::{StableHasher, rounded_bits, stable_hash};
pub use lanes::{Batched, Portable, Simd, Singles, in_lanes, span};
pub use lifting::lifted;
pub use memory::{prefetch, prefetch_whole, release_freed_memory};
pub use power::{logarithm, rough_pow};
pub use row::Row;
pub use small::{
    add_scaled, array_from, cofactor, cross, difference, dot, in_space, inverse, inverse_map, linear_ramp,
    norm, plate_length, scaled, smooth_step, sum, unrolled,
};
pub(crate) use small::{each, each_lane};
pub use spline::{BicubicSpline, KnotLine, SecondOrderJet};

use bytemuck::Zeroable;
use std::ops::{Add, Div, Mul, Neg, Sub};

pub const LANES: usize = 4;

/// One value for each edge of a batch, as stored.
pub type Lanes = [f64; LANES];

pub trait Real:
    Copy
    + Zeroable
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The lanes that hold a value.
    const WIDTH: usize;
    const HAS_SLOPES: bool = false;

    fn constant(value: f64) -> Self;
    /// The values, with no slopes.
    fn lanes(self) -> Lanes;
    fn of_lanes(lanes: &Lanes) -> Self;
    fn sqrt(self) -> Self;
    fn pow(self, exponent: f64) -> Self;
    fn if_positive(self, then: Self, otherwise: Self) -> Self;

    /// This value of a function that has these `derivatives` by its `arguments`, whose slopes it takes by the chain rule.
    #[inline(always)]
    fn chained(self, _derivatives: [Self; 2], _arguments: [Self; 2]) -> Self {
        self
    }

    /// `self * factor + term`, fused where that is faster.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::constant(1.0) / self
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    fn complement(self) -> Self {
        -self + 1.0
    }

    /// The absolute value, with derivative 0 at 0 for symmetry.
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.if_positive(self, (-self).if_positive(-self, Self::zeroed()))
    }

    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        (self - floor).if_positive(self, floor)
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        (self - ceiling).if_positive(ceiling, self)
    }
}

impl Real for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn lanes(self) -> Lanes {
        [self; LANES]
    }

    #[inline(always)]
    fn of_lanes(lanes: &Lanes) -> f64 {
        lanes[0]
    }

    #[inline(always)]
    fn constant(value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn pow(self, exponent: f64) -> f64 {
        let whole = exponent as i32;
        if f64::from(whole) == exponent { self.powi(whole) } else { self.powf(exponent) }
    }

    #[inline(always)]
    fn if_positive(self, then: f64, otherwise: f64) -> f64 {
        if self > 0.0 { then } else { otherwise }
    }

    #[inline(always)]
    fn at_least(self, floor: f64) -> f64 {
        if self > floor { self } else { floor }
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> f64 {
        if ceiling < self { ceiling } else { self }
    }
}
