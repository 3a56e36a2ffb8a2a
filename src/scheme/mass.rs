//! The time derivative, with the mass matrix that the detector lumps at extrema.

use super::equations::Equations;
use crate::numbers::{Real, add_scaled, difference, scaled};

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// (1 − αᵢⱼ) mᵢⱼ.
    #[inline(always)]
    pub(super) fn consistent_mass<T: Real>(&self, node: usize, link: usize, alpha: impl Fn(usize) -> T) -> T {
        let (geometry, j) = (self.geometry(), self.geometry().neighbour[link] as usize);
        let h = 0.5 * (geometry.size[node] + geometry.size[j]);
        self.parameters.settings.join_detectors(alpha(node), alpha(j), h).complement() * geometry.m_ij[link]
    }

    /// mᵢ u̇ᵢ + Σⱼ (1 − αᵢⱼ) mᵢⱼ (u̇ⱼ − u̇ᵢ), a form that conserves whatever α is.
    #[inline(always)]
    pub(super) fn mass_row<T: Real>(
        &self,
        node: usize,
        rate: impl Fn(usize) -> [T; M],
        alpha: impl Fn(usize) -> T,
    ) -> [T; M] {
        let own = rate(node);
        let mut row = scaled(&own, T::constant(self.geometry().mass[node]));
        for link in self.geometry().links(node) {
            let other = rate(self.geometry().neighbour[link] as usize);
            add_scaled(&mut row, self.consistent_mass(node, link, &alpha), &difference(&other, &own));
        }
        row
    }
}
