//! The sources at one node.

use crate::gas::join;
use crate::numbers::{Real, dot, each};

/// ∫ φᵢ (0, force, heat), and mᵢ (0, gravity, 0), which the density multiplies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeSource<const M: usize> {
    pub fixed: [f64; M],
    pub for_density: [f64; M],
}

impl<const M: usize> NodeSource<M> {
    pub const NONE: Self = NodeSource { fixed: [0.0; M], for_density: [0.0; M] };

    #[inline(always)]
    pub fn force<T: Real, const D: usize>(&self, density: T) -> [T; D] {
        each!(d => density * self.for_density[1 + d] + self.fixed[1 + d])
    }

    /// Gᵢ, for gas of this density and velocity.
    #[inline(always)]
    pub fn gain<T: Real, const D: usize>(&self, density: T, velocity: &[T; D]) -> [T; M] {
        let force = self.force(density);
        join::<T, D, M>(T::zeroed(), force, dot(&force, velocity) + self.heat())
    }

    #[inline(always)]
    pub fn heat(&self) -> f64 {
        self.fixed[M - 1]
    }
}
