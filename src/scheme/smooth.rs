//! Differentiable replacements for absolute values, maxima and switches.

use crate::numbers::Real;

/// The probabilistic sum of two weights in [0, 1].
///
/// It is at least their maximum, which preserves bounds, and it is a polynomial, which Newton needs.
#[inline(always)]
pub fn smooth_or<T: Real>(a: T, b: T) -> T {
    a + b - a * b
}

/// The paper's |x|₁, never below |x|.
#[inline(always)]
pub fn abs_from_above<T: Real>(x: T, epsilon: T) -> T {
    x.mul_add(x, epsilon).sqrt()
}

/// The paper's max_σ, never below the maximum.
#[inline(always)]
pub fn smooth_max<T: Real>(a: T, b: T, sigma: T) -> T {
    (abs_from_above(a - b, sigma) + a + b) * 0.5
}

/// The paper's Z, which levels off smoothly at 1.
#[inline(always)]
pub fn smooth_saturation<T: Real>(x: T) -> T {
    (x - 1.0).if_positive(T::constant(1.0), (((x * 2.0 - 5.0) * x + 3.0) * x + 1.0) * x)
}
