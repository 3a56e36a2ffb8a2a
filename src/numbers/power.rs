//! Powers and logarithms from polynomials, which vectorise.

use super::{Real, Simd};
use std::f64::consts::LN_2;

/// `base^exponent` for a positive base, to a relative 1e-11 or so.
#[inline(always)]
pub fn rough_pow<V: Simd>(base: V, exponent: f64) -> V {
    let (mantissa, binary_exponent) = base.split_exponent();
    // ln m = 2 artanh s, where |s| < 0.172.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let series = polynomial(s.squared(), [1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0]);
    let logarithm = (s * series).mul_add(V::constant(2.0 / LN_2), binary_exponent) * exponent;
    let (whole, scale) =
        logarithm.at_least(V::constant(-1022.0)).at_most(V::constant(1023.0)).nearest_power_of_two();
    let factorials = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40_320.0, 362_880.0];
    polynomial((logarithm - whole) * LN_2, factorials) * scale
}

/// The natural logarithm, to round-off. That of a number below the least normal one, or of NaN, is the least's.
#[inline(always)]
pub fn logarithm<V: Simd>(x: V) -> V {
    let (mantissa, binary_exponent) = x.at_least(V::constant(f64::MIN_POSITIVE)).split_exponent();
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let series = polynomial(s.squared(), [1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0, 19.0]);
    (s + s).mul_add(series, binary_exponent * LN_2)
}

/// Σ xᵏ / `divisors[k]`.
#[inline(always)]
fn polynomial<T: Real, const N: usize>(x: T, divisors: [f64; N]) -> T {
    let mut total = T::constant(1.0 / divisors[N - 1]);
    for k in (0..N - 1).rev() {
        total = total.mul_add(x, T::constant(1.0 / divisors[k]));
    }
    total
}

#[cfg(test)]
mod tests {
    use super::{logarithm, rough_pow};
    use crate::numbers::{Batched, Portable, Simd, dispatch};

    #[test]
    fn it_agrees_with_the_exact_power_over_the_whole_range() {
        for (step, exponent) in (-900..900).zip([-0.9, -0.6, 0.0, 1.4, 3.0].into_iter().cycle()) {
            let bases = [1.0, 1.07, 1.15, 1.2].map(|factor| factor * 1.259_f64.powi(step));
            let logarithms = dispatch!(V => logarithm(V::load(&bases)).store());
            assert!(
                bases.iter().zip(logarithms).all(|(x, found)| (found - x.ln()).abs() <= 5e-16 * x.ln().abs())
            );
            let best = dispatch!(V => rough_pow(V::load(&bases), exponent).store());
            for found in [best, rough_pow(Portable::load(&bases), exponent).store()] {
                assert!(
                    bases
                        .iter()
                        .zip(found)
                        .all(|(base, found)| (found / base.powf(exponent) - 1.0).abs() < 2e-11)
                );
            }
        }
    }
}
