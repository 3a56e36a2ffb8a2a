//! The strain sensor β of the `roe` scheme.
//!
//! Roe's diffusion produces carbuncles at very strong shocks and negative states near vacuum. Where the
//! velocity changes by about the speed of sound across one cell, β turns it into nearly scalar diffusion
//! of first order. Everywhere else β is exactly 0.

use super::equations::Equations;
use super::smooth::{smooth_or, smooth_step};
use crate::numbers::{Real, dot, each};
use crate::tuning::scheme::{COMPRESSION_STRAIN, EXPANSION_STRAIN};

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    #[inline(always)]
    pub(super) fn strain_sensor<T: Real>(&self, node: usize, u: &[T; M], gradient: &[[T; M]; D]) -> T {
        let width = 2.0 * self.geometry().mass[node] * self.discretisation.row_scale[node];
        let mut divergence = -dot(&self.parameters.gas.velocity(u), &each!(d => gradient[d][0]));
        for (d, along) in gradient.iter().enumerate() {
            divergence = divergence + along[1 + d];
        }
        let strain =
            divergence * width / (self.parameters.gas.pressure(u) * u[0] * self.parameters.gas.gamma).sqrt();
        smooth_or(
            smooth_step(strain, EXPANSION_STRAIN) + smooth_step(-strain, COMPRESSION_STRAIN),
            T::constant(self.parameters.homotopy.scalar),
        )
    }

    /// The node's α, from the shock detector, the strain sensor and the homotopy.
    #[inline(always)]
    pub(super) fn alpha<T: Real>(&self, detector: T, beta: T) -> T {
        smooth_or(smooth_or(detector, beta), T::constant(self.parameters.homotopy.low_order))
    }
}
