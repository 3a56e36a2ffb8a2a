//! Forward-mode automatic differentiation with dual numbers. It is implemented here because it must
//! inline and run on SIMD lanes.

use super::{Lanes, Real, difference, each, scaled, sum};
use bytemuck::Zeroable;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value with its derivatives in `N` directions.
#[derive(Clone, Copy, Debug, Zeroable)]
pub struct Dual<T, const N: usize> {
    pub value: T,
    pub slope: [T; N],
}

impl<T: Real, const N: usize> Dual<T, N> {
    #[inline(always)]
    pub fn fixed(value: T) -> Self {
        Dual { value, slope: Zeroable::zeroed() }
    }

    #[inline(always)]
    pub fn variable(value: T, direction: usize) -> Self {
        Dual { value, slope: each!(k => T::constant(f64::from(k == direction))) }
    }

    #[inline(always)]
    pub fn variables(values: &[T; N]) -> [Self; N] {
        each!(k => Self::variable(values[k], k))
    }

    #[inline(always)]
    fn chain(self, value: T, derivative: T) -> Self {
        Dual { value, slope: scaled(&self.slope, derivative) }
    }
}

impl<T: Real> Dual<T, 1> {
    /// Seeds a directional derivative at `values`, in the direction `changes`.
    #[inline(always)]
    pub fn moving<const K: usize>(values: &[T; K], changes: &[T; K]) -> [Self; K] {
        each!(k => Dual { value: values[k], slope: [changes[k]] })
    }
}

macro_rules! operator {
    ($trait:ident<$other:ty>, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl<T: Real, const N: usize> $trait<$other> for Dual<T, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $result
            }
        }
    };
}

operator!(Add<Self>, add, |a, b| Dual { value: a.value + b.value, slope: sum(&a.slope, &b.slope) });
operator!(Sub<Self>, sub, |a, b| Dual { value: a.value - b.value, slope: difference(&a.slope, &b.slope) });
operator!(Mul<Self>, mul, |a, b| Dual {
    value: a.value * b.value,
    slope: each!(k => a.slope[k].mul_add(b.value, a.value * b.slope[k])),
});
operator!(Div<Self>, div, |a, b| a.mul(b.recip()));
operator!(Add<f64>, add, |a, b| Dual { value: a.value + b, ..a });
operator!(Sub<f64>, sub, |a, b| Dual { value: a.value - b, ..a });
operator!(Mul<f64>, mul, |a, b| a.chain(a.value * b, T::constant(b)));

impl<T: Real, const N: usize> Neg for Dual<T, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Dual { value: -self.value, slope: each!(k => -self.slope[k]) }
    }
}

impl<T: Real, const N: usize> Real for Dual<T, N> {
    const WIDTH: usize = T::WIDTH;
    const HAS_SLOPES: bool = true;

    #[inline(always)]
    fn lanes(self) -> Lanes {
        self.value.lanes()
    }

    #[inline(always)]
    fn of_lanes(lanes: &Lanes) -> Self {
        Self::fixed(T::of_lanes(lanes))
    }

    #[inline(always)]
    fn chained(self, [by_first, by_second]: [Self; 2], [first, second]: [Self; 2]) -> Self {
        let slope = each!(k => by_first.value.mul_add(first.slope[k], by_second.value * second.slope[k]));
        Dual { value: self.value, slope }
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self::fixed(T::constant(value))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, root.recip() * 0.5)
    }

    #[inline(always)]
    fn pow(self, exponent: f64) -> Self {
        let power = self.value.pow(exponent);
        self.chain(power, self.value.if_positive(power * exponent / self.value, T::zeroed()))
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Dual {
            value: self.value.if_positive(then.value, otherwise.value),
            slope: each!(k => self.value.if_positive(then.slope[k], otherwise.slope[k])),
        }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Dual {
            value: self.value.mul_add(factor.value, term.value),
            slope: each!(k => {
                self.slope[k].mul_add(factor.value, self.value.mul_add(factor.slope[k], term.slope[k]))
            }),
        }
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let reciprocal = self.value.recip();
        self.chain(reciprocal, -reciprocal.squared())
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self.chain(self.value.squared(), self.value + self.value)
    }
}
