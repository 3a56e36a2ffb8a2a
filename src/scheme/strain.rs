//! The strain sensor β of the `roe` scheme.
//!
//! Roe's diffusion breeds carbuncles at very strong shocks and negative states near vacuum. Where the
//! velocity changes by about the speed of sound across one cell, β turns it into nearly scalar diffusion
//! of first order. Everywhere else β is exactly 0.

use super::Scheme;
use super::diffusion::smooth_or;
use crate::numbers::{Real, dot, each};

/// The changes of velocity across a cell, over the speed of sound, at which β starts and reaches 1.
const EXPANSION: [f64; 2] = [0.3, 1.0];
const COMPRESSION: [f64; 2] = [0.8, 2.0];

/// Rises from 0 at `start` to 1 at `end`, with two continuous derivatives.
#[inline(always)]
fn ramp<T: Real>(x: T, [start, end]: [f64; 2]) -> T {
    let t = ((x - start) * (1.0 / (end - start))).at_least(T::zeroed()).at_most(T::constant(1.0));
    t.squared() * t * ((t * 6.0 - 15.0) * t + 10.0)
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    #[inline(always)]
    pub(super) fn strain_sensor<T: Real>(&self, node: usize, u: &[T; M], gradient: &[[T; M]; D]) -> T {
        let width = 2.0 * self.geometry.mass[node] * self.row_scale[node];
        let mut divergence = -dot(&self.gas.velocity(u), &each!(d => gradient[d][0]));
        for (d, along) in gradient.iter().enumerate() {
            divergence = divergence + along[1 + d];
        }
        let strain = divergence * width / (self.gas.pressure(u) * u[0] * self.gas.gamma).sqrt();
        smooth_or(ramp(strain, EXPANSION) + ramp(-strain, COMPRESSION), T::constant(self.blend.scalar))
    }

    /// The node's α, from the detector proper, the strain sensor and the blend.
    #[inline(always)]
    pub(super) fn alpha<T: Real>(&self, bare_detector: T, beta: T) -> T {
        smooth_or(smooth_or(bare_detector, beta), T::constant(self.blend.low_order))
    }
}
